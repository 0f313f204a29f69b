"""What rays travel through: the velocities of the solid ground, its top, and the air or water above."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.tomography.method.grid import NodeGrid
from noiselens.tomography.method.survey import Survey

# How steeply a position must lie under the other end's positions to count as buried. The denser
# end draws the relief better, so it takes stronger evidence to overrule it.
BURIED_SLOPE_SPARSE = 0.1
BURIED_SLOPE_DENSE = 0.5
BOREHOLE_SLOPE = 2.0


@dataclass(frozen=True)
class Water:
    velocity_m_s: float
    level_depth_m: float


@dataclass(frozen=True)
class Ground:
    """Depth of the land surface or sea floor, (y, x), on axes of its own."""

    y_m: Floats
    x_m: Floats
    depth_m: Floats
    water: Water | None = None

    def depth_and_slope(self, points: Floats) -> tuple[Floats, Floats]:
        """The surface's depth (...) at the map positions of points, and its gradient (3, ...)."""
        return NodeGrid(np.zeros(1), self.y_m, self.x_m).value_and_gradient(self.depth_m, points)

    def depth_at(self, points: Floats) -> Floats:
        if self.y_m.size == 1:
            return np.asarray(np.interp(points[2], self.x_m, self.depth_m[0]))
        return self.depth_and_slope(points)[0]

    def in_water(self, points: Floats) -> Mask:
        """Points above a submerged surface."""
        if self.water is None:
            return np.zeros(points.shape[1:], dtype=bool)
        floor_m, level_m = self.depth_at(points), self.water.level_depth_m
        # An instrument on the sea floor misses the gridded floor by a little.
        return np.asarray((floor_m > level_m) & (floor_m - points[0] > 0.02 * (floor_m - level_m)))


def surface_through(points: Floats, y_m: Floats, x_m: Floats) -> Floats:
    """Depth at (y_m, x_m) of a surface through points (3, n): linear between them, level beyond."""
    wanted = np.stack(np.broadcast_arrays(y_m, x_m), axis=-1)
    try:
        triangles = Delaunay(points[1:].T)
    except (QhullError, ValueError):  # The points lie on a line.
        axis = 1 + int(np.ptp(points[1:], axis=1).argmax())
        order = points[axis].argsort()
        return np.asarray(np.interp(wanted[..., axis - 1], points[axis, order], points[0, order]))
    from scipy.interpolate import LinearNDInterpolator  # Slow to load, and a line does without it.

    inside = LinearNDInterpolator(triangles, points[0])(wanted)
    nearest = points[0, KDTree(points[1:].T).query(wanted)[1]]
    return np.where(np.isnan(inside), nearest, inside)


def surface_positions(survey: Survey, is_line: bool) -> Floats:
    """The sources and receivers (3, n) that seem to stand on the surface, not in a hole or under water."""
    flatten = np.array([[1.0], [0.0 if is_line else 1.0], [1.0]])
    ends = [_borehole_tops(np.unique(end * flatten, axis=1)) for end in (survey.sources, survey.receivers)]
    sparse, dense = sorted(ends, key=lambda end: end.shape[1])
    exposed = []
    for own, other, slope in ((sparse, dense, BURIED_SLOPE_SPARSE), (dense, sparse, BURIED_SLOPE_DENSE)):
        cover_m = own[0] - surface_through(other, own[1], own[2])
        exposed.append(own[:, cover_m <= slope * KDTree(other[1:].T).query(own[1:].T)[0]])
    points = np.hstack(exposed)
    return _borehole_tops(points if points.size else np.hstack(ends))


def sea_floor_positions(survey: Survey, water: Water, is_line: bool) -> Floats:
    """The receivers, taken to stand on the sea floor or on land, and the sources on land."""
    on_land = survey.sources[:, survey.sources[0] < water.level_depth_m]
    flatten = np.array([[1.0], [0.0 if is_line else 1.0], [1.0]])
    return np.unique(np.hstack([survey.receivers, on_land]) * flatten, axis=1)


def _borehole_tops(points: Floats) -> Floats:
    """Drop the points that lie almost straight under one of their nearest neighbours on the map."""
    count = min(points.shape[1], 64)
    distance_m, neighbour = KDTree(points[1:].T).query(points[1:].T, k=list(range(1, count + 1)))
    under = points[0, :, None] - points[0, neighbour] > BOREHOLE_SLOPE * distance_m
    return points[:, ~under.any(axis=1)]


@dataclass(frozen=True)
class Medium:
    """Velocities of the ground on nodes, (depth, y, x), and the surface that bounds it."""

    grid: NodeGrid
    velocity_m_s: Floats
    ground: Ground
