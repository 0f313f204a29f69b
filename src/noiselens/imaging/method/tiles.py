"""Cut a wide image into overlapping tiles.

A focused matrix holds every pair of image points, but its energy lies within a few focus widths of the
diagonal. So a tile with a margin of that size holds all that its core needs, and the work grows with the
number of points and not with its square.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from noiselens.base.geometry import Grid

MARGIN_WIDTHS = 1.5
DARK = 1e-3  # of the brightest core's mean intensity


@dataclass(frozen=True)
class Tile:
    """Rows and columns of the whole grid: those that are focused, and the `core` of them that is kept."""

    span: tuple[slice, slice]
    core: tuple[slice, slice]

    @property
    def inner(self) -> tuple[slice, ...]:
        """The core, counted within the tile."""
        return tuple(slice(c.start - s.start, c.stop - s.start) for c, s in zip(self.core, self.span))

    def grid(self, whole: Grid) -> Grid:
        return Grid(whole.x_m[self.span[1]], whole.y_m[self.span[0]])

    def points(self, whole: Grid) -> np.ndarray:
        return np.arange(whole.size).reshape(whole.shape)[self.span].ravel()


def needed_margin(grid: Grid, width_m: float) -> int:
    """In points, for a focus of this full width."""
    return int(np.ceil(MARGIN_WIDTHS * width_m / grid.steps_m.min()))


def plan_tiles(grid: Grid, side: int, margin: int, centre_m: np.ndarray) -> list[Tile]:
    """Tiles of one size, whose cores cover the grid once. The first lies under `centre_m` (east, north).

    A margin is held to a quarter of the side, at which each point is focused four times.
    """
    middles = (int(np.abs(axis - at).argmin()) for axis, at in zip((grid.y_m, grid.x_m), centre_m[::-1]))
    runs = (_runs(count, side, min(margin, side // 4), middle) for count, middle in zip(grid.shape, middles))
    return [Tile((rows[0], columns[0]), (rows[1], columns[1])) for rows, columns in product(*runs)]


def are_dark(tiles: Sequence[Tile], intensity: np.ndarray) -> np.ndarray:
    means = np.array([intensity[tile.core].mean() for tile in tiles])
    return means < DARK * means.max()


def _runs(count: int, side: int, margin: int, middle: int) -> list[tuple[slice, slice]]:
    """Spans and cores along one axis. A core at the grid's edge needs no margin there."""
    side, stride = min(side, count), side - 2 * margin
    first = int(np.clip(middle - side // 2, 0, count - side))
    starts = np.unique(np.clip(first + stride * np.arange(-count, count), 0, count - side))
    # A tile that the edge has pushed inwards leaves its neighbour's core whole.
    cuts = np.where(starts[1:] > first, starts[:-1] + side - margin, starts[1:] + margin)
    ends = [0, *cuts.tolist(), count]
    runs = [(slice(at, at + side), slice(*ends[n : n + 2])) for n, at in enumerate(starts.tolist())]
    return sorted(runs, key=lambda run: abs(run[0].start - first))
