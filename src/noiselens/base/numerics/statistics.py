"""Running means, and measures of scatter and of likeness."""

import numpy as np


def similarity(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Correlation coefficient along the last axis; zero where a trace is empty."""
    a, b = a.astype(float), b.astype(float)
    return (a * b).sum(axis=-1) / (np.linalg.norm(a, axis=-1) * np.linalg.norm(b, axis=-1)).clip(1e-300)


def robust_deviation(values: np.ndarray) -> float:
    """The standard deviation of a zero-mean normal law with the same median absolute value."""
    return 1.4826 * float(np.median(np.abs(values)))


def running_mean(values: np.ndarray, width: int) -> np.ndarray:
    """Centred mean along the last axis, over fewer samples near the ends."""
    count = values.shape[-1]
    total = np.zeros((*values.shape[:-1], count + 1))
    np.cumsum(values, axis=-1, dtype=float, out=total[..., 1:])
    first, last = (np.clip(np.arange(count) + shift, 0, count) for shift in (-(width // 2), width // 2 + 1))
    return ((total.take(last, axis=-1) - total.take(first, axis=-1)) / (last - first)).astype(values.dtype)
