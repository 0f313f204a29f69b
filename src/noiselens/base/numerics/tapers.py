"""Ramps that rise smoothly from 0 at 0 to 1 at 1, and are level beyond."""

import numpy as np


def cosine_ramp(place: np.ndarray) -> np.ndarray:
    """Half a Hann window, in single precision."""
    return np.sin(np.float32(np.pi / 2) * place.astype("f4").clip(0, 1)) ** 2


def cubic_ramp(place: np.ndarray) -> np.ndarray:
    """Within 1 % of `cosine_ramp`, and cheaper on whole gathers."""
    place = place.clip(0, 1)
    return place * place * (3 - 2 * place)
