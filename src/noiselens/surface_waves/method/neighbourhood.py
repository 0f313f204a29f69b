"""The neighbourhood algorithm (Sambridge 1999): a direct search of the unit cube."""

from collections.abc import Callable

import numpy as np

from noiselens.base.numerics.arrays import Floats, Integers

BATCH = 50
CELLS = 25
"""Each batch is drawn in the cells of this many best models: enough to keep several valleys alive."""


def search(
    misfit: Callable[[Floats], float], dimensions: int, models: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Every point tried (model, dimension) and its misfit, in the order tried.

    A fifth of the points are uniform. The rest are drawn, batch by batch, uniformly within the Voronoi
    cells of the best points so far. Only the misfits' ranks matter, so they may be infinite.
    """
    points = rng.random((min(max(models // 5, BATCH), models), dimensions))
    misfits = np.array([misfit(point) for point in points])
    while len(points) < models:
        best = misfits.argsort(kind="stable")[:CELLS]
        # Cells are measured in units of the best points' range, as in Wathelet (2008), or the
        # well-determined axes would soon stop counting.
        scale = np.maximum(np.ptp(points[best], axis=0), 1e-3)
        cells = np.resize(best, min(BATCH, models - len(points)))
        drawn = draw_in_cells(points / scale, cells, 1 / scale, rng) * scale
        points = np.vstack([points, drawn])
        misfits = np.r_[misfits, [misfit(point) for point in drawn]]
    return points, misfits


def draw_in_cells(points: Floats, cells: Integers, upper: Floats, rng: np.random.Generator) -> Floats:
    """One random point in each listed Voronoi cell of `points`, within the box from zero to `upper`.

    A Gibbs walk from the cell's own point, one axis at a time. Moving by s along an axis changes the
    excess of the squared distance to point j over that to the cell's point k by -2 s (x_j - x_k), and
    the cell ends where the first excess reaches zero (Sambridge 1999, eq. 19).
    """
    position = points[cells].copy()
    norms = (points**2).sum(axis=1)
    excess = np.maximum(norms[cells, None] + norms - 2 * position @ points.T, 0)
    for axis in rng.permutation(points.shape[1]):
        rate = 2 * (points[:, axis] - points[cells, axis][:, None])
        closing = rate / np.maximum(excess, 1e-300)
        ahead = np.minimum(1 / np.maximum(closing.max(axis=1), 1e-12), upper[axis] - position[:, axis])
        behind = np.maximum(1 / np.minimum(closing.min(axis=1), -1e-12), -position[:, axis])
        step = behind + (ahead - behind) * rng.random(len(cells))
        position[:, axis] += step
        excess -= step[:, None] * rate
    return position
