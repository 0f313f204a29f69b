"""The grid that a survey's geometry calls for."""

import numpy as np

from noiselens.base.geometry import length_and_width_m
from noiselens.base.numerics.arrays import Floats
from noiselens.base.wording import significant
from noiselens.tomography.method.grid import even_axis
from noiselens.tomography.method.survey import Survey

MOST_COLUMNS_3D = 2500
MOST_COLUMNS_2D = 400
FEWEST_CELLS_ALONG = 16
CELL_ASPECT = 4.0  # Velocity changes much faster with depth than sideways.
DEPTH_GROWTH = 0.12  # Resolution fades with depth, so the nodes may part by this share of it.


def position_spacing_m(positions: Floats, is_line: bool) -> float:
    """Mean distance between distinct positions (3, n), over the line or area that they span."""
    distinct = np.unique(positions[1:], axis=1)
    count = distinct.shape[1]
    if is_line:
        return float(np.ptp(distinct[1]) / max(count - 1, 1))
    sides_m = length_and_width_m(distinct.T)
    return float(max(np.sqrt(sides_m.prod() / count), sides_m.max() / count))


def node_spacing_m(survey: Survey, is_line: bool) -> float:
    """Half the geometric mean of the source and receiver spacings, within limits on the grid's size."""
    width_m, length_m = np.ptp(survey.positions[1:], axis=1)
    longest_m = max(width_m, length_m, survey.distance_m.max())
    spacings_m = [position_spacing_m(end, is_line) or longest_m for end in (survey.sources, survey.receivers)]
    finest_m = length_m / MOST_COLUMNS_2D if is_line else np.sqrt(width_m * length_m / MOST_COLUMNS_3D)
    spacing_m = max(min(np.sqrt(np.prod(spacings_m)) / 2, longest_m / FEWEST_CELLS_ALONG), finest_m)
    return significant(spacing_m, 2)


def map_axes(survey: Survey, spacing_m: float, is_line: bool) -> tuple[Floats, Floats]:
    """Nodes in y and x, reaching at least half a cell beyond every position."""
    _, y, x = survey.positions
    y_m, x_m = (even_axis(a.min() - spacing_m / 2, a.max() + spacing_m / 2, spacing_m) for a in (y, x))
    return np.array([y.mean()]) if is_line else y_m, x_m


def depth_axis(top_m: float, relief_m: float, bottom_m: float, step_m: float, growth: float) -> Floats:
    """Nodes a step apart down through the relief, then parting by `growth` times the depth under it."""
    depths_m = [step_m * np.floor(top_m / step_m + 1e-9)]
    while depths_m[-1] < bottom_m - 1e-9 * step_m or len(depths_m) < 3:
        depths_m.append(depths_m[-1] + max(step_m, growth * (depths_m[-1] - relief_m)))
    return np.array(depths_m)
