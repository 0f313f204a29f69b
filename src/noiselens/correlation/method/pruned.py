"""A few bins of a long Fourier transform, without the others.

Cut a window into blocks. Within one block, the waves of a narrow band are all sums of a few shapes. So it is
enough to take each block's share of each shape, and to transform these much shorter series. The shapes are
kept down to single precision's rounding, so what lies outside the band leaks no more than in a plain FFT.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy.fft

from noiselens.base.numerics.waves import phasor

TOLERANCE = 1e-7
LONGEST_BLOCK = 512
# Measured times, as shares of the plain FFT's: to read the window, and for each shape the product with it,
# its transform if that were as long, and its part in the sum if all bins were wanted.
READ_COST, PRODUCT_COST, SHORT_COST, SUM_COST = 0.17, 0.005, 0.75, 0.45


class _Plan(NamedTuple):
    """`shapes` is (shape, sample), and `weights` (shape, bin).

    `places` are the bins in the short transform. Those that are `mirrored` there come out as conjugates.
    """

    shapes: np.ndarray
    weights: np.ndarray
    places: np.ndarray
    mirrored: np.ndarray


def band_spectra(windows: np.ndarray, bins: slice) -> np.ndarray:
    """`rfft(windows)[:, bins]` of (window, sample) in single precision."""
    plan = _plan(windows.shape[1], bins.start, min(bins.stop, windows.shape[1] // 2 + 1))
    if plan is None:
        return scipy.fft.rfft(windows)[:, bins]
    series = plan.shapes @ windows.reshape(len(windows), -1, plan.shapes.shape[1]).transpose(0, 2, 1)
    spectra = scipy.fft.rfft(series).take(plan.places, axis=2)
    spectra *= plan.weights
    total = spectra.sum(axis=1)
    return np.conjugate(total, out=total, where=plan.mirrored)


@lru_cache(maxsize=16)
def _plan(length: int, first: int, stop: int) -> _Plan | None:
    """None where the plain FFT is as quick."""
    share = (stop - first) / length

    def cost(block: int) -> float:
        cycles = 2 * share * block
        shapes = cycles + 6 + 2.5 * np.log1p(cycles)
        return READ_COST + shapes * (PRODUCT_COST + SHORT_COST / block + SUM_COST * share)

    block = min((n for n in range(1, LONGEST_BLOCK + 1) if length % n == 0), key=cost)
    if share <= 0 or cost(block) > 0.85:
        return None
    angle = 2 * np.pi * np.outer(np.linspace(first, stop - 1, 32 + int(8 * share * block)), np.arange(block))
    _, sizes, shapes = np.linalg.svd(np.r_[np.cos(angle / length), np.sin(angle / length)], False)
    shapes, bins = shapes[sizes > TOLERANCE * sizes[0]].astype("f4"), np.arange(first, stop)
    runs = np.array_split(bins, 1 + len(bins) * block // (1 << 20))
    weights = np.hstack([shapes @ phasor(np.outer(np.arange(block), -run / length)) for run in runs])
    places = bins % (short := length // block)
    mirrored = places > short // 2
    np.conjugate(weights, out=weights, where=mirrored)
    return _Plan(shapes, weights, np.minimum(places, short - places), mirrored)
