"""Stack the image along the plane that fits best at each voxel.

A reflector keeps its phase from one resolution cell to the next, and clutter does not. So this stack lifts a
reflector over its floors, and lowers a point.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from noiselens.base.geometry import Grid
from noiselens.base.numerics.waves import phasor, power
from noiselens.findings.method.volume import Volume, ratio

WINDOW_CELLS = 0.7  # the standard deviation of the stack's weights
DIPS_EACH_WAY = 3  # one window's resolution apart, which reaches most of the dips that the array can see


@dataclass(frozen=True, eq=False)
class Planes:
    """`halves` and `floors` are as in `Volume`. `tilt_per_m` (depth, y, x, 2) is the phase's slope in cycles,
    along north and east. `samples` counts the independent values on which the floors' level rests.
    """

    halves: np.ndarray
    floors: np.ndarray
    tilt_per_m: np.ndarray
    samples: float

    @cached_property
    def image(self) -> np.ndarray:
        return self.halves.mean(axis=(0, 1))


def window(axis_m: np.ndarray, width_m: float, tilt_per_m: float = 0.0) -> np.ndarray:
    """Gaussian weights (output, input) that undo a slope of phase. They add up to one in the middle."""
    apart_m = axis_m - axis_m[:, None]
    weight = np.exp(-0.5 * (apart_m / width_m) ** 2)
    return weight / weight.sum(axis=1).max() * phasor(-tilt_per_m * apart_m)


def stacked(
    values: np.ndarray, grid: Grid, width_m: float, tilt_per_m: tuple[float, ...] = (0, 0)
) -> np.ndarray:
    """(..., y, x), summed under a window."""
    return window(grid.y_m, width_m, tilt_per_m[0]) @ values @ window(grid.x_m, width_m, tilt_per_m[1]).T


def share_of_point(volume: Volume, widths_m: np.ndarray, voxel: tuple[int, ...]) -> float:
    """What the stack keeps of a point's amplitude.

    `widths_m` are those of the point's intensity, along east and north.
    """
    at, row, column = voxel
    kept = 1.0
    for axis_m, own, width_m in zip((volume.grid.x_m, volume.grid.y_m), (column, row), widths_m):
        weight = window(axis_m, WINDOW_CELLS * volume.cell_m[at])[own].real
        kept *= weight @ np.exp(-(((axis_m - axis_m[own]) / (2 * width_m)) ** 2))
    return kept


def _tilts(grid: Grid, width_m: float) -> list[tuple[float, ...]]:
    """Flat first. The grid must sample each."""
    steps = np.arange(-DIPS_EACH_WAY, DIPS_EACH_WAY + 1)
    along = [steps[np.abs(steps) <= np.pi * width_m / step_m] for step_m in grid.steps_m]
    within = sorted((own for own in product(*along) if np.hypot(*own) <= DIPS_EACH_WAY), key=np.linalg.norm)
    return [tuple(np.array(own) / (2 * np.pi * width_m)) for own in within]


def _floors(volume: Volume) -> tuple[np.ndarray, float]:
    """What a stack leaves of each floor, measured on the difference of the halves."""
    grid, widths_m = volume.grid, WINDOW_CELLS * volume.cell_m
    differences = volume.differences
    floors, left = np.empty(volume.floors.shape), np.zeros(2)
    for index, width_m in enumerate(widths_m):
        north, east = (power(window(axis_m, width_m)) for axis_m in (grid.y_m, grid.x_m))
        # As if the points were independent, up to a factor that grows with their number in a cell.
        in_cell = np.prod((volume.cell_m[index] / 2 / grid.steps_m).clip(1, grid.shape))
        floors[:, index] = in_cell * north @ volume.floors[:, index] @ east.T
        left += ratio(power(stacked(differences[:, index], grid, width_m)), floors[:, index]).sum(axis=(1, 2))
    before = ratio(power(differences), volume.floors).sum(axis=(1, 2, 3))
    spans_m = np.ptp(grid.y_m), np.ptp(grid.x_m)
    windows = np.prod([1 + span_m / (2 * np.sqrt(np.pi) * widths_m) for span_m in spans_m], axis=0)
    samples = float(volume.novelty @ windows)
    return floors * ratio(left, before)[:, None, None, None], samples


def stack_planes(volume: Volume) -> Planes:
    """A dipping plane must beat the flat one by more than the best of so many tries would by chance."""
    floors, samples = _floors(volume)
    halves, tilt_per_m = np.zeros_like(volume.halves), np.zeros((*volume.image.shape, 2), "f4")
    for index, width_m in enumerate(WINDOW_CELLS * volume.cell_m):
        tilts, best = _tilts(volume.grid, width_m), np.full(volume.grid.shape, -np.inf)
        toll = 2 * np.log(len(tilts)) * floors[:, index].max(axis=0)
        for tilt in tilts:
            own = stacked(volume.halves[:, :, index], volume.grid, width_m, tilt)
            score = power(own.mean(axis=(0, 1))) - any(tilt) * toll
            better = score > best
            best[better], tilt_per_m[index, better] = score[better], tilt
            halves[:, :, index, better] = own[..., better]
    return Planes(halves, floors, tilt_per_m, samples)
