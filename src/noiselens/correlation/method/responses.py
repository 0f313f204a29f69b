"""The array's response matrix over the imaged band."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from noiselens.base.geometry import Stations
from noiselens.base.numerics.waves import phasor


class Mix(NamedTuple):
    """A data set: weights of the signal and of the noise, and optionally of each (station, station) pair."""

    signal: int
    noise: int
    pairs: np.ndarray | None = None

    @property
    def key(self) -> tuple[int, int, int]:
        return self.signal, self.noise, 0 if self.pairs is None else hash(self.pairs.tobytes())


FULL, NULL = Mix(1, 0), Mix(0, 1)
HALVES = Mix(1, 1), Mix(1, -1)  # their noises are independent of each other
ALL = slice(None), slice(None)


@dataclass(frozen=True)
class Band:
    low_hz: float
    high_hz: float

    @property
    def centre_hz(self) -> float:
        return (self.low_hz + self.high_hz) / 2

    @property
    def width_hz(self) -> float:
        return self.high_hz - self.low_hz


@dataclass(frozen=True, eq=False)
class Responses:
    """The array's reflection matrix at the surface: what each station records from each other.

    `spectra` is (part, frequency, station, station), symmetric and zero on the diagonal. Part 0 is the full
    stack. Part 1 is a difference of its halves: it has no signal, and as much noise. Both are divided by
    `scale`, which keeps their powers within single precision in any units. `derived` holds what was computed
    from them and may be wanted again, until they change.
    """

    stations: Stations
    band: Band
    frequency_hz: np.ndarray
    spectra: np.ndarray
    scale: float = 1.0
    derived: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def at(
        self, index: int, mix: Mix = FULL, delay_s: np.ndarray | None = None, block: tuple[slice, slice] = ALL
    ) -> np.ndarray:
        """The matrix at one frequency, or a block of it, with each station's one-way delay taken out."""
        matrix = mixed(self.spectra[:, index], mix, block)
        if mix.pairs is not None:
            matrix = matrix * mix.pairs[block]
        if delay_s is None:
            return matrix
        rows, columns = (phasor(self.frequency_hz[index] * delay_s[side]) for side in block)
        matrix = matrix * columns
        matrix *= rows[:, None]
        return matrix

    def remove_delays(self, delay_s: np.ndarray) -> None:
        """Take each station's delay out. In place, since the spectra are most of a job's memory."""
        self.derived.clear()
        for index, frequency_hz in enumerate(self.frequency_hz):
            advance = phasor(frequency_hz * delay_s)
            self.spectra[:, index] *= np.outer(advance, advance)


def mixed(parts: np.ndarray | list[np.ndarray], mix: Mix, where: Any = ...) -> np.ndarray:
    """The full stack, a half or the null, of anything that is linear in the two parts, `where` given."""
    if not mix.signal or not mix.noise:
        return parts[mix.noise][where]
    return (np.add if mix.noise > 0 else np.subtract)(parts[0][where], parts[1][where])
