"""Smooth along an axis."""

import numpy as np


def running_mean(values: np.ndarray, width: int) -> np.ndarray:
    """Centred mean along the last axis, over fewer samples near the ends."""
    count = values.shape[-1]
    total = np.zeros((*values.shape[:-1], count + 1))
    np.cumsum(values, axis=-1, dtype=float, out=total[..., 1:])
    first, last = (np.clip(np.arange(count) + shift, 0, count) for shift in (-(width // 2), width // 2 + 1))
    return ((total[..., last] - total[..., first]) / (last - first)).astype(values.dtype)
