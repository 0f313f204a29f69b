"""Find the peaks of a sampled intensity, and place them between the samples."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

FULL_WIDTH = 2.355  # of a Gaussian at half its height, in standard deviations
LONG_RUN = 5  # samples. Fewer are taken as aimed at a target

Index = tuple[np.ndarray, ...]


class Crest(NamedTuple):
    """Along one axis: where each peak lies, and by what factor it is higher than its sample.

    `is_placed` says that the sample has a neighbour. `is_outside` says that it is the last of a long run, so
    that it may be the flank of something beyond.
    """

    place_m: np.ndarray
    gain: np.ndarray
    is_placed: np.ndarray
    is_outside: np.ndarray


def highest_along_depth(level: np.ndarray, joined: np.ndarray) -> np.ndarray:
    """The largest of (depth, ...) over each depth and the neighbours that it is `joined` to."""
    highest, above = level.copy(), np.flatnonzero(joined)
    highest[above] = np.maximum(highest[above], level[above + 1])
    highest[above + 1] = np.maximum(highest[above + 1], level[above])
    return highest


def is_peak(level: np.ndarray, joined: np.ndarray) -> np.ndarray:
    """Which voxels of (depth, y, x) have no higher neighbour."""
    return level == highest_along_depth(ndimage.maximum_filter(level, (1, 3, 3), mode="nearest"), joined)


def crest(
    level: np.ndarray,
    index: Index,
    axis: int,
    axis_m: np.ndarray,
    width_m: np.ndarray,
    joined: np.ndarray | None = None,
) -> Crest:
    """Fit a Gaussian to each sample of `level` and its neighbours along an axis.

    With one neighbour only, or no curvature, the Gaussian has the standard deviation `width_m`.
    """
    at = index[axis]
    links = np.r_[False, np.ones(len(axis_m) - 1, bool) if joined is None else joined, False]
    has = np.array([links[at], links[at + 1]])
    beside = at + np.array([[-1], [1]]) * has
    step_m = axis_m[beside] - axis_m[at]
    own, *others = (np.log(level[(*index[:axis], row, *index[axis + 1 :])] + 1e-30) for row in (at, *beside))
    slope = np.divide(np.array(others) - own, step_m, out=np.zeros(step_m.shape), where=has)
    span_m = step_m[1] - step_m[0]
    bend = np.divide(2 * (slope[0] - slope[1]), span_m, out=np.zeros(len(at)), where=has.all(axis=0))
    bend = np.where(bend > 0, bend, width_m**-2.0)
    offset_m = (slope / bend + step_m / 2).sum(axis=0) / has.sum(axis=0).clip(1)
    # Between two samples a peak stays between them. Beyond the last, the fit holds for a width or two.
    limits_m = np.where(has, step_m, np.array([[-2], [2]]) * width_m)
    offset_m = offset_m.clip(*limits_m)
    run = np.cumsum(~links[:-1])
    is_outside = ~has.all(axis=0) & (np.bincount(run)[run[at]] >= LONG_RUN)
    gain = np.exp(np.minimum(bend, width_m**-2.0) * offset_m**2 / 2)
    return Crest(axis_m[at] + offset_m, gain, has[0] | has[1], is_outside)
