"""What is read off a model: the depth of a velocity, and the model in two-way time."""

import numpy as np

from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.base.wording import significant
from noiselens.tomography.method.grid import NodeGrid
from noiselens.tomography.method.ground import Medium


def surface_depth_m(medium: Medium) -> Floats:
    """Depth of the surface at each column of nodes, (y, x)."""
    return medium.ground.depth_at(medium.grid.points()[:, 0])


def with_water(medium: Medium) -> Floats:
    """The nodes' velocities, with the water's in place of the ground's above the sea floor."""
    water = medium.ground.water
    if water is None:
        return medium.velocity_m_s
    return np.where(medium.ground.in_water(medium.grid.points()), water.velocity_m_s, medium.velocity_m_s)


def iso_velocity_depth(medium: Medium, velocity_m_s: float) -> tuple[Floats, Mask]:
    """The least depth under the surface at which a velocity is reached, and where it is; both (y, x).

    Where it is never reached, the depth is the bottom of the grid.
    """
    depth_m, column_m_s = _buried_columns(medium)
    reached = column_m_s >= velocity_m_s
    below = reached.argmax(axis=0)[None]
    above = (below - 1).clip(min=0)
    (z0, z1), (v0, v1) = (
        [np.take_along_axis(a, i, 0)[0] for i in (above, below)] for a in (depth_m, column_m_s)
    )
    share = np.divide(velocity_m_s - v0, v1 - v0, out=np.zeros_like(v0), where=v1 > v0)
    found = reached.any(axis=0)
    return np.where(found, z0 + share * (z1 - z0), medium.grid.depth_m[-1]), np.asarray(found)


def two_way_time_s(medium: Medium) -> Floats:
    """Vertical two-way time (depth, y, x) from the water level, or on land from the surface."""
    depth_m, column_m_s = _buried_columns(medium)
    ratio = column_m_s[1:] / column_m_s[:-1] - 1
    # The integral of dz / v over a linear gradient is dz ln(v1 / v0) / (v1 - v0).
    factor = np.divide(np.log1p(ratio), ratio, out=np.ones_like(ratio), where=np.abs(ratio) > 1e-12)
    time_s = np.zeros(medium.grid.shape)
    time_s[1:] = np.cumsum(np.diff(depth_m, axis=0) * factor / column_m_s[:-1], axis=0)
    if (water := medium.ground.water) is not None:
        wet_m = np.minimum(medium.grid.depth_m[:, None, None], surface_depth_m(medium)) - water.level_depth_m
        time_s += wet_m.clip(min=0) / water.velocity_m_s
    return 2 * time_s


def velocity_in_time(medium: Medium, time_s: Floats) -> Floats:
    """The model as (time, y, x). Past the grid's bottom it keeps its last value."""
    node_s, column_m_s = two_way_time_s(medium), _buried_columns(medium)[1]
    times, values = (a.reshape(a.shape[0], -1).T for a in (node_s, column_m_s))
    columns = [np.interp(time_s, own_s, own) for own_s, own in zip(times, values, strict=True)]
    velocity_m_s = np.array(columns).T.reshape(time_s.size, *node_s.shape[1:])
    if (water := medium.ground.water) is None:
        return velocity_m_s
    floor_s = 2 * (surface_depth_m(medium) - water.level_depth_m) / water.velocity_m_s
    return np.where(time_s[:, None, None] < floor_s, water.velocity_m_s, velocity_m_s)


def middle_velocity_m_s(sampled_m_s: Floats) -> float:
    """Midway between the slow and the fast ground, leaving out the extreme twentieths, to two digits."""
    return significant(np.quantile(sampled_m_s, [0.05, 0.95]).mean(), 2)


def at_depth(grid: NodeGrid, field: Floats, depth_m: Floats) -> Floats:
    """A field's values on a surface given at each column, (y, x)."""
    points = grid.points()[:, 0]
    points[0] = depth_m
    return grid.interpolate(field, points)


def _buried_columns(medium: Medium) -> tuple[Floats, Floats]:
    """Depths and velocities of the nodes, with those above the surface moved down onto it."""
    points = medium.grid.points()
    points[0] = np.maximum(points[0], surface_depth_m(medium))
    return points[0], medium.grid.interpolate(medium.velocity_m_s, points)


def in_ground(medium: Medium) -> Mask:
    """The nodes under the land surface or the sea floor."""
    return medium.grid.points()[0] >= surface_depth_m(medium) - 1e-6 * medium.grid.spacing_m
