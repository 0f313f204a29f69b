"""The array's response matrix over the imaged band."""

from dataclasses import dataclass
from typing import NamedTuple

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
    `scale`, which keeps their powers within single precision in any units.
    """

    stations: Stations
    band: Band
    frequency_hz: np.ndarray
    spectra: np.ndarray
    scale: float = 1.0

    def at(self, index: int, mix: Mix = FULL, delay_s: np.ndarray | None = None) -> np.ndarray:
        """The matrix at one frequency, with each station's one-way delay taken out."""
        matrix = mixed(self.spectra[:, index], mix)
        if mix.pairs is not None:
            matrix = matrix * mix.pairs
        if delay_s is None:
            return matrix
        advance = phasor(self.frequency_hz[index] * delay_s)
        matrix = matrix * advance
        matrix *= advance[:, None]
        return matrix

    def remove_delays(self, delay_s: np.ndarray) -> None:
        """Take each station's delay out. In place, since the spectra are most of a job's memory."""
        for index, frequency_hz in enumerate(self.frequency_hz):
            advance = phasor(frequency_hz * delay_s)
            self.spectra[:, index] *= np.outer(advance, advance)


def mixed(parts: np.ndarray, mix: Mix) -> np.ndarray:
    """The full stack, a half or the null, of anything that is linear in the two parts."""
    if not mix.signal or not mix.noise:
        return parts[mix.noise]
    return parts[0] + parts[1] if mix.noise > 0 else parts[0] - parts[1]
