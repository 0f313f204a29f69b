"""How sharp the focus is, and how sharp it could be."""

from dataclasses import dataclass

import numpy as np

from noiselens.base.geometry import Grid
from noiselens.base.numerics.waves import power

ROWS_AT_ONCE = 512
# Of a perfect point's RPSF width; a perfect mirror has 0.77. Far below a small array each point is lit from
# its own directions. A plane-wave law can then move all echoes to one place, which sharpens the focus.
SHARPEST = 0.72


def smooth(values: np.ndarray, grid: Grid, length_m: float) -> np.ndarray:
    """A Gaussian mean of (point, ...) over the grid, with this standard deviation."""
    north, east = (np.exp(-0.5 * ((axis[:, None] - axis) / length_m) ** 2) for axis in grid.lengths_m)
    north, east = (kernel / kernel.sum(axis=1, keepdims=True) for kernel in (north, east))
    planes = east @ values.reshape(*grid.shape, -1)
    return (north @ planes.reshape(len(north), -1)).reshape(values.shape)


@dataclass(frozen=True, eq=False)
class Spread:
    """The reflection point spread function: mean |R|^2 against the offset from input to output point.

    `image` is on `offset_grid` and 1 at zero offset. Widths are full, at half that height, and are
    capped by the grid's size.
    """

    image: np.ndarray
    width_m: float
    local_width_m: np.ndarray


def offset_grid(grid: Grid) -> Grid:
    """Offsets of up to half the grid's size."""
    north, east = (
        np.arange(-(n // 2), n // 2 + 1) * (step if n > 1 else 0.0)
        for n, step in zip(grid.shape, grid.steps_m)
    )
    return Grid(east, north)


def measure_spread(focused: np.ndarray, grid: Grid, cell_m: float) -> Spread:
    """Touma et al. (2023, eq. 16). A local width averages over about three resolution cells `cell_m`."""
    if grid.size == 1:
        return Spread(np.ones((1, 1)), 0.0, np.zeros(1))
    offsets = offset_grid(grid)
    # Each offset's place in the image; those beyond it share one more place.
    cells = [
        np.rint((axis[:, None] - axis) / step).astype(np.int32) + size // 2
        for axis, step, size in zip(grid.lengths_m, grid.steps_m, offsets.shape)
    ]
    north, east = (np.where((c >= 0) & (c < n), c, offsets.size) for c, n in zip(cells, offsets.shape))
    radius_m = np.hypot(*offsets.xy_m.T)
    ring_of = np.unique(np.rint(2 * radius_m / grid.steps_m.min()), return_inverse=True)[1]
    ring_m = np.bincount(ring_of, radius_m) / np.bincount(ring_of)
    ring_of, rings = np.r_[ring_of, len(ring_m)], len(ring_m) + 1

    image, by_ring = np.zeros((2, offsets.size + 1)), np.zeros((grid.size, 2, rings))
    for start in range(0, grid.size, ROWS_AT_ONCE):
        rows = np.arange(start, min(start + ROWS_AT_ONCE, grid.size))
        row, column = np.divmod(rows, grid.shape[1])
        place = np.minimum(north[row, :, None] * offsets.shape[1] + east[column, None], offsets.size)
        ring = ring_of[place].reshape(len(rows), -1) + rings * np.arange(len(rows))[:, None]
        for index, weights in enumerate((power(focused[rows]).ravel(), None)):
            image[index] += np.bincount(place.ravel(), weights, offsets.size + 1)
            by_ring[rows, index] = np.bincount(ring.ravel(), weights, rings * len(rows)).reshape(-1, rings)

    def width_m(sums: np.ndarray) -> np.ndarray:
        return _full_width(sums[:, 0, :-1] / sums[:, 1, :-1].clip(1e-12), ring_m)

    mean = (image[0] / image[1].clip(1))[:-1]
    return Spread(
        (mean / (mean[offsets.size // 2] or 1)).reshape(offsets.shape),
        float(width_m(by_ring.sum(axis=0, keepdims=True))[0]),
        width_m(smooth(by_ring, grid, cell_m)),
    )


def _full_width(profiles: np.ndarray, radius_m: np.ndarray) -> np.ndarray:
    """Twice the radius at which each row first falls to half its first value."""
    excess = profiles - profiles[:, :1] / 2
    outer = (excess < 0).argmax(axis=1)
    rows = np.arange(len(profiles))
    before, after = excess[rows, outer - 1], excess[rows, outer]
    share = np.divide(before, before - after, out=np.zeros(len(rows)), where=outer > 0)
    return 2 * (radius_m[outer - 1] + share * (radius_m[outer] - radius_m[outer - 1]))
