"""The medium from which an inversion starts: its surface, its grid and its velocities."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter

from noiselens.base.numerics.arrays import Floats, Integers
from noiselens.errors import UserError
from noiselens.tomography.method import layout
from noiselens.tomography.method.grid import NodeGrid
from noiselens.tomography.method.ground import (
    Ground,
    Medium,
    Water,
    sea_floor_positions,
    surface_positions,
    surface_through,
)
from noiselens.tomography.method.profile import fit_profile
from noiselens.tomography.method.survey import Survey

SURFACE_SAMPLES_A_CELL = 4
SAMPLES_A_NODE = 9
MOST_NODES = 5_000_000


@dataclass(frozen=True)
class Unit:
    """A layer whose velocity runs linearly from its top to its base.

    `top` is a depth, or points (3, n) of an interface. The first unit reaches up to the surface, and
    the last down to the bottom of the grid. Where a top rises above an earlier one, it crops out.
    """

    top: float | Floats
    top_velocity_m_s: float
    base_velocity_m_s: float


@dataclass(frozen=True)
class GridSize:
    """What is None follows from the survey. A given depth step is kept all the way down."""

    spacing_m: float | None = None
    depth_step_m: float | None = None
    max_depth_m: float | None = None


def starting_medium(
    survey: Survey,
    is_line: bool,
    size: GridSize | None = None,
    surface: Floats | None = None,
    water: Water | None = None,
    units: Sequence[Unit] = (),
) -> Medium:
    """Lay out the grid and fill it from `units`, or else from the 1-D model that fits the picks.

    `surface` holds points (3, n) of the land surface or sea floor. Without them it is drawn through
    the sources and receivers.
    """
    size = size or GridSize()
    spacing_m = size.spacing_m or layout.node_spacing_m(survey, is_line)
    columns = np.prod(np.ptp(survey.positions[2 if is_line else 1 :], axis=1) / spacing_m + 2)
    _require_few(3 * columns, "spacing_m")
    y_m, x_m = layout.map_axes(survey, spacing_m, is_line)
    ground = _ground(survey, is_line, y_m, x_m, surface, water)
    profile = fit_profile(survey, ground)

    depths_m = survey.positions[0]
    relief_m = float(ground.depth_m.max())
    # Lateral changes send some rays deeper than the 1-D model does.
    reach_m = max(1.3 * profile.reach_m, survey.distance_m.max() / 8, depths_m.max() - relief_m + spacing_m)
    top_m, bottom_m = min(depths_m.min(), ground.depth_m.min()), size.max_depth_m or relief_m + reach_m
    if bottom_m <= max(depths_m.max(), relief_m):
        raise UserError(
            f"tomography.max_depth_m: is {bottom_m:g}, but the surface or the instruments reach a depth of "
            f"{max(depths_m.max(), relief_m):g} m"
        )
    if size.depth_step_m:
        _require_few(columns * (bottom_m - top_m) / size.depth_step_m, "depth_step_m")
    step_m = size.depth_step_m or max(spacing_m / layout.CELL_ASPECT, float(np.ptp(ground.depth_m)) / 40)
    growth = 0.0 if size.depth_step_m else layout.DEPTH_GROWTH
    depth_m = layout.depth_axis(top_m, relief_m, bottom_m, step_m, growth)
    _require_few(columns * depth_m.size, "spacing_m")
    grid = NodeGrid(depth_m, y_m, x_m)
    if units:
        return Medium(grid, from_units(grid, ground, units), ground)

    points = grid.points()
    surface_m = ground.depth_at(points[:, 0])
    if surface is None and water is None:
        # Velocity need not follow every bump under an instrument; the picks can add that.
        surface_m = gaussian_filter(surface_m, 2.0, mode="nearest")
    return Medium(grid, profile.at(points[0] - surface_m), ground)


def from_units(grid: NodeGrid, ground: Ground, units: Sequence[Unit]) -> Floats:
    """Velocities (depth, y, x) of a stack of units.

    A node next to an interface takes the mean slowness of the depths nearest to it, so that the
    interface keeps its place and its delay.
    """
    columns = grid.points()[:, 0]
    surface_m = ground.depth_at(columns)
    tops_m = [surface_m]
    for unit in units[1:]:
        top = unit.top
        top_m = surface_through(top, columns[1], columns[2]) if isinstance(top, np.ndarray) else top
        tops_m.append(np.maximum(top_m, surface_m))
    bases_m = [*tops_m[1:], np.full(surface_m.shape, grid.depth_m[-1])]

    def sample(shift: float) -> tuple[Floats, Integers]:
        """The velocity and the unit's number, this share of a step under each node."""
        index = np.arange(grid.depth_m.size)
        depth_m = np.maximum(np.interp(index + shift, index, grid.depth_m)[:, None, None], surface_m)
        velocity_m_s, number = np.empty(grid.shape), np.zeros(grid.shape, np.intp)
        for n, (unit, top_m, base_m) in enumerate(zip(units, tops_m, bases_m, strict=True)):
            share = ((depth_m - top_m) / np.maximum(base_m - top_m, 1e-12)).clip(0, 1)
            own = unit.top_velocity_m_s + share * (unit.base_velocity_m_s - unit.top_velocity_m_s)
            velocity_m_s = np.where(depth_m >= top_m, own, velocity_m_s)
            number[depth_m >= top_m] = n
        return velocity_m_s, number

    shifts = (np.arange(SAMPLES_A_NODE) + 0.5) / SAMPLES_A_NODE - 0.5
    mean_m_s = SAMPLES_A_NODE / sum(1 / sample(shift)[0] for shift in shifts)
    return np.where(sample(shifts[0])[1] == sample(shifts[-1])[1], sample(0)[0], mean_m_s)


def _require_few(nodes: float, key: str) -> None:
    if nodes > MOST_NODES:
        raise UserError(
            f"tomography.{key}: gives some {nodes:,.0f} nodes or more, past the limit of {MOST_NODES:,}. "
            "Is it in metres?"
        )


def _ground(
    survey: Survey, is_line: bool, y_m: Floats, x_m: Floats, points: Floats | None, water: Water | None
) -> Ground:
    if points is None:
        points = sea_floor_positions(survey, water, is_line) if water else surface_positions(survey, is_line)
    y_m, x_m = (np.linspace(a[0], a[-1], SURFACE_SAMPLES_A_CELL * (a.size - 1) + 1) for a in (y_m, x_m))
    return Ground(y_m, x_m, surface_through(points, y_m[:, None], x_m), water)
