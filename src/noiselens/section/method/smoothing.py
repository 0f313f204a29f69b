"""Lateral smoothing by discrete splines, as Nishitsuji et al. (2016) apply to their sections."""

import numpy as np
import scipy.fft


def _gain(traces: int, wavelength: float) -> np.ndarray:
    """Of each cosine, under a penalty on second differences that halves `wavelength`, given in traces."""
    roughness = np.sin(np.pi * np.arange(traces) / (2 * traces)) / np.sin(np.pi / max(wavelength, 2))
    return 1 / (1 + roughness**4)


def smoothed(section: np.ndarray, wavelength: float) -> np.ndarray:
    return scipy.fft.idct(scipy.fft.dct(section) * _gain(section.shape[1], wavelength))


def cross_validated_wavelength(section: np.ndarray, longest: float) -> float:
    """The wavelength up to `longest` with the least generalised cross-validation score."""
    power = (scipy.fft.dct(section, norm="ortho") ** 2).sum(axis=0)
    trials = np.geomspace(2, max(longest, 2), 30)
    removed = 1 - np.array([_gain(section.shape[1], wavelength) for wavelength in trials])
    return float(trials[np.argmin(removed**2 @ power / removed.mean(axis=1) ** 2)])
