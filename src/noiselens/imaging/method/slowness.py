"""From which directions the energy comes, before and after redatuming."""

import numpy as np
from scipy import fft

from noiselens.base.geometry import Grid
from noiselens.base.numerics.waves import phasor, power


def array_slowness_power(
    spectra: np.ndarray, frequency_hz: np.ndarray, xy_m: np.ndarray, slowness_s_m: np.ndarray
) -> np.ndarray:
    """Power of (frequency, source, station) against (north, east) slowness (Touma et al. 2023, eq. 1)."""
    total = np.zeros(len(slowness_s_m) ** 2)
    for hz, gathers in zip(frequency_hz, spectra):
        east, north = (phasor(hz * np.outer(along_m, slowness_s_m)) for along_m in xy_m.T)
        total += power(gathers @ (north[:, :, None] * east[:, None]).reshape(len(xy_m), -1)).sum(axis=0)
    return (total / (total.max() or 1)).reshape(len(slowness_s_m), -1)


def wavenumber_axes(grid: Grid) -> list[np.ndarray]:
    """The grid's wavenumbers along north and east, in cycles a metre."""
    return [fft.fftshift(fft.fftfreq(count)) / step for count, step in zip(grid.shape, grid.steps_m)]


def focused_spectra(focused: np.ndarray, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """Mean power against the output wavenumber (eq. 9), and against the sum of both (supplement S3).

    The second tells the scattering regime: a mirror keeps to zero, and small scatterers spread evenly.
    Both are on `wavenumber_axes`, with a peak of 1.
    """
    dual = fft.fft2(focused.reshape(-1, *grid.shape))
    output = power(dual).sum(axis=0, dtype=float)
    far = power(fft.fft2(dual.reshape(*grid.shape, *grid.shape), axes=(0, 1), overwrite_x=True))
    by_sum = np.zeros(grid.shape)
    for north in range(grid.shape[0]):
        rows = np.roll(far[north], north, axis=1)
        for east in range(grid.shape[1]):
            by_sum += np.roll(rows[east], east, axis=1)
    output, by_sum = (fft.fftshift(values / (values.max() or 1)) for values in (output, by_sum))
    return output, by_sum
