"""Phases and intensities of complex wavefields."""

import numpy as np


def phasor(cycles: np.ndarray) -> np.ndarray:
    """exp(2 pi i cycles) in single precision."""
    angle = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    result = np.empty(angle.shape, np.complex64)
    result.real, result.imag = np.cos(angle), np.sin(angle)
    return result


def power(values: np.ndarray) -> np.ndarray:
    return values.real**2 + values.imag**2


def gain_db(after: np.ndarray, before: np.ndarray) -> float:
    """How much brighter one complex image is than another, by their mean intensity."""
    new, old = (power(image).mean(dtype=float) for image in (after, before))
    return float(10 * np.log10(new / old)) if new > 0 and old > 0 else 0.0
