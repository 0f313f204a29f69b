"""First-arrival fields by fast marching, and the paths that run down their gradient."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates

from noiselens.base.numerics.arrays import Floats, Integers
from noiselens.errors import optional
from noiselens.tomography.method import kernels
from noiselens.tomography.method.grid import NodeGrid
from noiselens.tomography.method.ground import Ground

# Fast marching only has to find the right branch, since bending then supplies the accuracy.
# These sizes keep one solution near a tenth of a second.
MOST_NODES_3D = 120_000
MOST_NODES_2D = 30_000


def first_arrival_times(velocity_m_s: Floats, steps_m: Floats, origin: Integers) -> Floats:
    """Solve |grad T| = 1 / v from the node `origin` of an even grid, to second order.

    The factored form T = distance * tau has no error from the singularity at the source.
    Axes of one node are left out of the solution.
    """
    solver = optional("eikonalfm", "tomography")
    active = np.array(velocity_m_s.shape) > 1
    factor = solver.factored_fast_marching(
        np.ascontiguousarray(velocity_m_s.squeeze()), origin[active].tolist(), steps_m[active].tolist(), 2
    )
    away_m = [(np.arange(n) - at) * step for n, at, step in zip(velocity_m_s.shape, origin, steps_m)]
    squares = sum(axis**2 for axis in np.ix_(*away_m))
    return np.asarray(factor.reshape(velocity_m_s.shape) * np.sqrt(squares))


@dataclass(frozen=True)
class MarchingModel:
    """A model on an even grid, with its water and air filled in. `corner_m` and `steps_m` are (3, 1)."""

    velocity_m_s: Floats
    corner_m: Floats
    steps_m: Floats

    @classmethod
    def sample(
        cls, grid: NodeGrid, velocity_m_s: Floats, ground: Ground, share: float = 1.0
    ) -> "MarchingModel":
        """With this `share` of the usual number of nodes."""
        extents_m = np.array([np.ptp(axis) for axis in grid.axes])
        cell_m = np.array([np.diff(grid.depth_m).min() * 1.5, grid.spacing_m, grid.spacing_m])
        cells = extents_m / cell_m
        active = cells > 0
        budget = MOST_NODES_3D if active.all() else MOST_NODES_2D
        refinement = min(4.0 if active.all() else 2.0, (budget / cells[active].prod()) ** (1 / active.sum()))
        refinement *= share ** (1 / active.sum())
        counts = np.where(active, np.maximum(np.ceil(cells * refinement), 3) + 1, 1).astype(int)
        even = NodeGrid(*(np.linspace(a[0], a[-1], n) for a, n in zip(grid.axes, counts, strict=True)))
        steps_m = np.where(active, extents_m / np.maximum(counts - 1, 1), 1.0)

        points = even.points()
        slowness = 1 / grid.interpolate(velocity_m_s, points)
        floor_m = ground.depth_at(points[:, :1])
        height = (floor_m - points[0]) / steps_m[0]
        # Air is merely slow, and starts a cell up, so that a coarse grid does not cut paths along a slope.
        slowness = np.where(height > 1, 2 * slowness.max(), slowness)
        if ground.water is not None:
            wet = (height + 0.5).clip(0, 1) * (floor_m > ground.water.level_depth_m)
            slowness += wet * (1 / ground.water.velocity_m_s - slowness)
        return cls(1 / slowness, points[:, 0, 0, :1], steps_m[:, None])

    def paths(self, origins: Floats, origin_of: Integers, ends: Floats) -> Floats:
        """Paths (3, vertex, ray) from ends (3, ray) to origins (3, n), padded by repeating the origin.

        `origin_of` is each ray's origin. In a model of one node across, the paths keep the y of their ends.
        """
        last = np.array(self.velocity_m_s.shape)[:, None] - 1
        active = last[:, 0] > 0
        nodes = np.rint((origins - self.corner_m) / self.steps_m).clip(0, last).astype(np.intp)
        times_s = np.array(
            [first_arrival_times(self.velocity_m_s, self.steps_m[:, 0], node) for node in nodes.T], np.float32
        )
        # A ray's direction in units of cells is the gradient per cell over the squared step.
        pulls = np.zeros((3, *times_s.shape), np.float32)
        for axis in np.flatnonzero(active):
            pulls[axis] = np.gradient(times_s, axis=axis + 1) / -float(self.steps_m[axis, 0] ** 2)
        starts = ((ends - self.corner_m) / self.steps_m).clip(0, last)
        cells = kernels.fastest(descend)(pulls, origin_of, starts, nodes[:, origin_of])

        paths = self.corner_m[:, None] + cells * self.steps_m[:, None]
        paths[~active] = ends[~active, None]
        arrived = (cells == cells[:, -1:]).all(axis=0)
        paths = np.where(arrived, origins[:, None, origin_of], paths)
        paths[:, 0] = ends
        return paths


def descend(pulls: Floats, origin_of: Integers, starts: Floats, goals: Integers) -> Floats:
    """Trails (3, vertex, ray) along directions (3, origin, depth, y, x), by the midpoint rule and in cells.

    Each ends within a cell and a half of its goal, and repeats its last vertex at least once.
    """
    last = np.array(pulls.shape[2:])[:, None] - 1

    def advance(position: Floats, at: Floats, origin: Integers, cells: float) -> Floats:
        pull = np.array(
            [map_coordinates(f, [origin, *at], np.float64, order=1, mode="nearest") for f in pulls]
        )
        step = cells * pull / np.maximum(np.linalg.norm(pull, axis=0), 1e-300)
        return np.asarray((position + step).clip(0, last))

    position, trail = starts, [starts]
    for _ in range(2 * int(last.sum())):
        moving = np.linalg.norm(position - goals, axis=0) > 1.5
        if not moving.any():
            break
        here, own, position = position[:, moving], origin_of[moving], position.copy()
        position[:, moving] = advance(here, advance(here, here, own, 0.5), own, 1.0)
        trail.append(position)
    return np.stack([*trail, position], axis=1)
