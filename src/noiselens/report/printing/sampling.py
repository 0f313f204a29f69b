"""A volume's values between its voxels."""

from collections.abc import Callable, Sequence

import numpy as np

LOBES = 3
OVERSHOOT = 1.2  # a peak midway between two samples of a well-sampled image is no higher than this over them


def _weights(offset: np.ndarray, kernel: str) -> dict[int, np.ndarray]:
    if kernel == "nearest":
        return {0: offset < 0.5, 1: offset >= 0.5}
    if kernel == "linear":
        return {0: 1 - offset, 1: offset}
    lanczos = {n: np.sinc(offset - n) * np.sinc((offset - n) / LOBES) for n in range(1 - LOBES, LOBES + 1)}
    total = sum(lanczos.values())
    return {n: weight / total for n, weight in lanczos.items()}


def between(
    take: Callable[[np.ndarray], np.ndarray], axis: np.ndarray, wanted: np.ndarray, kernel: str
) -> np.ndarray:
    """Values at `wanted` on an axis, where `take(indices)` gives those at its points.

    `kernel` is `nearest`, `linear` or `band`. The last is a windowed sinc, for amplitudes. It is held near
    the two samples on either side, so that it cannot ring and draw a side lobe that the image does not have.
    """
    index = np.interp(wanted, axis, np.arange(len(axis)))
    first = np.floor(index).astype(int)
    weights = _weights(index - first, kernel)
    samples = {n: take((first + n).clip(0, len(axis) - 1)) for n in weights}
    values = np.asarray(sum(weight * samples[n] for n, weight in weights.items()))
    if kernel != "band":
        return values
    low, high = np.minimum(samples[0], samples[1]), np.maximum(samples[0], samples[1])
    return np.asarray(values.clip(low / OVERSHOOT**4, high * OVERSHOOT))


def on_map(
    plane: np.ndarray, axes: Sequence[np.ndarray], wanted: Sequence[np.ndarray], kernel: str
) -> np.ndarray:
    """A plane (y, x) on finer axes (y, x)."""
    rows = between(lambda n: plane[:, n], axes[1], wanted[1], kernel)
    return between(lambda n: rows.T[:, n], axes[0], wanted[0], kernel).T


def on_curtain(
    volume: np.ndarray, axes: Sequence[np.ndarray], depth_m: np.ndarray, xy_m: np.ndarray, kernel: str
) -> np.ndarray:
    """A volume (depth, y, x) as (depth_m, point) under the points `xy_m`."""

    def row(j: np.ndarray) -> np.ndarray:
        return between(lambda i: volume[:, j, i], axes[2], xy_m[:, 0], kernel)

    columns = between(row, axes[1], xy_m[:, 1], kernel)
    return between(lambda n: columns.T[:, n], axes[0], depth_m, kernel).T
