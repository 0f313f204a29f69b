"""The nodes on which local velocities are sought: along a line array, or a grid under an areal one."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay, KDTree

from noiselens.base.geometry import Grid, forms_line, principal_axes
from noiselens.base.numerics.arrays import Floats, Integers
from noiselens.base.numerics.interpolation import linear_weights

MAX_LINE_NODES = 400
MAX_MAP_NODES = 1600


def _hat_weights(axis: Floats, values: Floats) -> list[tuple[Integers, Floats]]:
    """The two nodes around each value on an even axis, with their weights in linear interpolation."""
    position = np.interp(values, axis, np.arange(len(axis)))
    lower = np.minimum(position.astype(int), len(axis) - 2)
    return [(lower, 1 - (position - lower)), (lower + 1, position - lower)]


def _even_axis(values: Floats, step: float) -> Floats:
    return np.linspace(values.min(), values.max(), max(int(np.ceil(np.ptp(values) / step)) + 1, 2))


@dataclass(frozen=True)
class Mesh:
    """Even `axes` in metres: (distance,) along `direction` for a line, or (y, x) for a map.

    `nodes_m` (node, 2) holds x and y of the nodes, in C order. Those of a line follow its bends.
    """

    axes: tuple[Floats, ...]
    nodes_m: Floats
    origin_m: Floats
    direction: Floats

    @classmethod
    def under(cls, xy_m: Floats, step_m: float, line: bool | None = None) -> "Mesh":
        """Cover these stations with nodes `step_m` apart, or wider apart if they would be too many."""
        centre, direction = xy_m.mean(axis=0), principal_axes(xy_m)[0]
        origin = centre + direction * ((xy_m - centre) @ direction).min()
        along = (xy_m - origin) @ direction
        order = along.argsort()
        if forms_line(xy_m, may_bend=True) if line is None else line:
            distance = _even_axis(along, max(step_m, np.ptp(along) / (MAX_LINE_NODES - 1.001)))
            nodes = np.column_stack([np.interp(distance, along[order], column[order]) for column in xy_m.T])
            return cls((distance,), nodes, origin, direction)
        while True:
            x, y = (_even_axis(column, step_m) for column in xy_m.T)
            if len(x) * len(y) <= MAX_MAP_NODES:
                return cls((y, x), np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2), centre, direction)
            step_m *= 1.03

    @property
    def is_line(self) -> bool:
        return len(self.axes) == 1

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis) for axis in self.axes)

    @property
    def step_m(self) -> float:
        return max(float(axis[1] - axis[0]) for axis in self.axes)

    def coordinates(self, xy_m: Floats) -> Floats:
        """Positions (point, axis) of points on the mesh's own axes."""
        return ((xy_m - self.origin_m) @ self.direction)[:, None] if self.is_line else xy_m[:, ::-1]

    @property
    def node_coordinates(self) -> Floats:
        return np.stack(np.meshgrid(*self.axes, indexing="ij"), axis=-1).reshape(-1, len(self.axes))

    def interpolation(self, xy_m: Floats) -> sparse.csr_array:
        """Matrix (point, node) of linear interpolation; points outside take the edge's value."""
        return self._interpolation(self.coordinates(xy_m))

    def _interpolation(self, coordinates: Floats) -> sparse.csr_array:
        corners = _hat_weights(self.axes[0], coordinates[:, 0])
        if not self.is_line:
            across = _hat_weights(self.axes[1], coordinates[:, 1])
            corners = [(i * self.shape[1] + j, u * v) for i, u in corners for j, v in across]
        rows = np.tile(np.arange(len(coordinates)), len(corners))
        columns, weights = (np.concatenate(parts) for parts in zip(*corners, strict=True))
        return sparse.csr_array((weights, (rows, columns)), shape=(len(coordinates), len(self.nodes_m)))

    def ray_lengths(self, start_m: Floats, end_m: Floats) -> sparse.csr_array:
        """Matrix G (path, node) in metres: time = G slowness on straight rays. Rows sum to the distance."""
        length_m = np.linalg.norm(end_m - start_m, axis=1)
        counts = np.ceil(4 * length_m / self.step_m).astype(int) + 1
        path = np.repeat(np.arange(len(counts)), counts)
        fraction = (np.arange(len(path)) - (counts.cumsum() - counts)[path] + 0.5) / counts[path]
        points = start_m[path] + fraction[:, None] * (end_m - start_m)[path]
        total = sparse.csr_array(((length_m / counts)[path], (path, np.arange(len(path)))))
        return sparse.csr_array(total @ self.interpolation(points))

    def neighbours(self, xy_m: Floats) -> Integers:
        """Indices (segment, 2) of adjacent stations: consecutive on a line, else a triangulation's edges."""
        if self.is_line:
            order = self.coordinates(xy_m)[:, 0].argsort()
            edges = np.column_stack([order[:-1], order[1:]])
        else:
            triangles = Delaunay(xy_m - xy_m.mean(axis=0), qhull_options="QJ").simplices
            edges = np.unique(np.sort(triangles[:, [0, 1, 1, 2, 0, 2]].reshape(-1, 2), axis=1), axis=0)
        return np.asarray(edges[np.any(xy_m[edges[:, 0]] != xy_m[edges[:, 1]], axis=1)])

    def thinned(self, limit: int) -> list[Integers]:
        """Indices along each axis of at most `limit` evenly spread nodes, the ends among them."""
        counts = list(self.shape)
        while np.prod(counts) > limit and max(counts) > 2:
            steps = [np.ptp(axis) / count if count > 2 else np.inf for axis, count in zip(self.axes, counts)]
            counts[int(np.argmin(np.array(steps)))] -= 1
        return [
            np.linspace(0, size - 1, count).round().astype(int) for size, count in zip(self.shape, counts)
        ]

    def nodes_of(self, kept: list[Integers]) -> Integers:
        """The flat indices of the nodes that `thinned` keeps."""
        return np.ravel_multi_index(np.ix_(*kept), self.shape).ravel()

    def as_grid(self, margin_m: float, most: int) -> Grid:
        """A map's own nodes, or a box with a margin around a line and at most so many points along a side."""
        if not self.is_line:
            return Grid(*self.axes[::-1])
        ends_m = zip(self.nodes_m.min(axis=0) - margin_m, self.nodes_m.max(axis=0) + margin_m)
        return Grid(*(np.linspace(a, b, min(int((b - a) / self.step_m) + 2, most)) for a, b in ends_m))

    def spread(self, kept: list[Integers]) -> Floats:
        """Matrix (node, kept node) of linear interpolation from the nodes that `thinned` keeps."""
        matrices = [linear_weights(axis, axis[index]) for axis, index in zip(self.axes, kept)]
        return matrices[0] if self.is_line else np.asarray(np.kron(*matrices))

    def within(self, radius_m: float) -> sparse.csr_array:
        """Matrix (node, node) that is one where two nodes are no further apart than the radius."""
        tree = KDTree(self.node_coordinates)
        close = tree.sparse_distance_matrix(tree, radius_m, output_type="ndarray")
        return sparse.csr_array((np.ones(len(close)), (close["i"], close["j"])))
