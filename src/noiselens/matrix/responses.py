"""The array's response matrix over the imaged band."""

from dataclasses import dataclass

import numpy as np

from noiselens.geometry import Stations

# Weights of the signal and of the noise. The two halves' noises are independent of each other.
Mix = tuple[int, int]
FULL: Mix = (1, 0)
NULL: Mix = (0, 1)
HALVES: tuple[Mix, Mix] = ((1, 1), (1, -1))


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
    """`spectra` is (part, frequency, station, station), symmetric and zero on the diagonal.

    Part 0 is the full stack. Part 1 is a difference of its halves: it has no signal, and as much noise.
    Both are divided by `scale`, which keeps their powers within single precision in any units.
    """

    stations: Stations
    band: Band
    frequency_hz: np.ndarray
    spectra: np.ndarray
    scale: float = 1.0

    def at(self, index: int, mix: Mix = FULL, delay_s: np.ndarray | None = None) -> np.ndarray:
        """The matrix at one frequency, with each station's one-way delay taken out."""
        matrix = mixed(self.spectra[:, index], mix)
        if delay_s is None:
            return matrix
        advance = phasor(self.frequency_hz[index] * delay_s)
        matrix = matrix * advance
        matrix *= advance[:, None]
        return matrix

    def remove_delays(self, delay_s: np.ndarray) -> None:
        """In place, since the spectra are most of a job's memory."""
        for index, frequency_hz in enumerate(self.frequency_hz):
            advance = phasor(frequency_hz * delay_s)
            self.spectra[:, index] *= np.outer(advance, advance)


def mixed(parts: np.ndarray, mix: Mix) -> np.ndarray:
    """The full stack, a half or the null, of anything that is linear in the two parts."""
    if 0 in mix:
        return parts[mix[1]]
    return parts[0] + parts[1] if mix[1] > 0 else parts[0] - parts[1]


def phasor(cycles: np.ndarray) -> np.ndarray:
    """exp(2 pi i cycles) in single precision."""
    angle = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    result = np.empty(angle.shape, np.complex64)
    result.real, result.imag = np.cos(angle), np.sin(angle)
    return result


def power(values: np.ndarray) -> np.ndarray:
    return values.real**2 + values.imag**2
