"""A 3-D velocity model as the imaging takes it: flat layers, and the time that its changes add to them.

The layers carry the diffraction and the amplitudes. The excess time, a difference of two eikonal
solutions, moves each station's phase at each image point.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates

from noiselens.base.geometry import Grid
from noiselens.base.layers import Layer
from noiselens.base.numerics.arrays import Floats
from noiselens.base.numerics.interpolation import linear_weights
from noiselens.tomography.method.eikonal import first_arrival_times
from noiselens.tomography.method.grid import NodeGrid

MEAN_LAYERS = 20
MOST_COLUMNS = 2000  # Of those averaged into layers.
DEPTH_CELLS = 24
SAMPLES_A_CELL = 8
# Each station has a solution of its own. Together they may take this many nodes, some 20 s.
NODES_IN_ALL = 3e7
NODES_A_STATION = (3e4, 2.5e5)

Chart = Callable[[Floats, Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Volume:
    """Velocity (depth, y, x), linear between nodes and constant beyond the outer ones.

    `chart` takes the survey's y and x to the grid's, where those differ. `beneath`, if given, are the
    layers that take over under the deepest node.
    """

    grid: NodeGrid
    velocity_m_s: Floats
    chart: Chart = lambda y_m, x_m: (y_m, x_m)
    beneath: Sequence[Layer] = ()

    def slowness(self, depth_m: Floats, y_m: Floats, x_m: Floats) -> Floats:
        """The slowness (depth, ...) under map positions (...)."""
        y, x = self.chart(*np.broadcast_arrays(y_m, x_m))
        plan = NodeGrid(np.zeros(1), self.grid.y_m, self.grid.x_m)
        index, share = plan.corners(np.array([np.zeros_like(y), y, x]))
        levels = self.velocity_m_s.reshape(self.grid.depth_m.size, -1)
        columns = sum(levels[:, corner] * weight for corner, weight in zip(index, share))
        slowness = 1 / np.tensordot(linear_weights(depth_m, self.grid.depth_m), columns, 1)
        if self.beneath:
            below = depth_m > self.grid.depth_m[-1]
            slowness.T[..., below] = layered_slowness(self.beneath, depth_m[below])
        return slowness

    def cells_across(self, y_m: Floats, x_m: Floats) -> int:
        """The most nodes that lie between map positions, along either axis."""
        pairs = zip(self.chart(y_m, x_m), (self.grid.y_m, self.grid.x_m))
        return max(int(np.ptp(np.searchsorted(axis, at))) for at, axis in pairs)

    def covers(self, y_m: Floats, x_m: Floats) -> Floats:
        """Whether map positions lie within the outer nodes. An axis of one node has no edge."""
        pairs = zip(self.chart(y_m, x_m), (self.grid.y_m, self.grid.x_m))
        inside = [
            (axis.size == 1) | (abs(at - at.clip(*axis[[0, -1]])) <= 1e-6 * np.ptp(axis))
            for at, axis in pairs
        ]
        return np.asarray(inside[0] & inside[1])


def levels_above(node_depths_m: Floats, depth_m: float) -> int:
    """How many levels of nodes shape the model down to a depth."""
    slack_m = 1e-9 * np.abs(node_depths_m).max()
    return min(int(np.searchsorted(node_depths_m, depth_m - slack_m)) + 1, node_depths_m.size)


def layered_slowness(layers: Sequence[Layer], depth_m: Floats) -> Floats:
    index = np.searchsorted([layer.top_m for layer in layers[1:]], depth_m, side="right")
    return np.asarray(1 / np.array([layer.velocity_m_s for layer in layers])[index])


def mean_layers(volume: Volume, xy_m: Floats, depth_m: float) -> tuple[Layer, ...]:
    """Layers down to a depth that keep the mean vertical time under map positions (n, 2)."""
    base_m = min(depth_m, float(volume.grid.depth_m[-1])) if volume.beneath else depth_m
    layers = []
    if base_m > 0:
        x_m, y_m = xy_m[:: -(-len(xy_m) // MOST_COLUMNS)].T
        count = MEAN_LAYERS * _samples(volume, MEAN_LAYERS)
        slowness = volume.slowness((np.arange(count) + 0.5) * base_m / count, y_m, x_m)
        speeds_m_s = 1 / slowness.reshape(MEAN_LAYERS, -1).mean(axis=1)
        layers = [Layer(n * base_m / MEAN_LAYERS, float(speed)) for n, speed in enumerate(speeds_m_s)]
    if base_m < depth_m:
        layers.append(Layer(max(base_m, 0.0), float(1 / layered_slowness(volume.beneath, np.array(base_m)))))
        layers += [layer for layer in volume.beneath if layers[-1].top_m < layer.top_m < depth_m]
    speeds = [np.inf, *(layer.velocity_m_s for layer in layers)]
    return tuple(layer for layer, above in zip(layers, speeds) if abs(above / layer.velocity_m_s - 1) > 1e-9)


def excess_times_s(
    volume: Volume, layers: Sequence[Layer], stations: Floats, grid: Grid, depth_m: float
) -> Iterator[Floats]:
    """For each of the stations (3, n), as depth, y and x: the first arrival (y, x) at a depth through the
    volume, less that through the layers. Only the ground between the two depths is used.
    """
    points = grid.xy_m.T[::-1].reshape(2, *grid.shape)
    across = volume.cells_across(*np.hstack([stations[1:], points.reshape(2, -1)]))
    # More than two steps to a cell of the model would add nothing.
    useful = (DEPTH_CELLS + 1) * (2 * across) ** 2
    nodes = np.clip(min(NODES_IN_ALL / stations.shape[1], useful), *NODES_A_STATION)
    for top_m, *station_m in stations.T:
        if top_m >= depth_m:
            yield np.zeros(grid.shape)
            continue
        height_m, away_m = depth_m - top_m, points - np.reshape(station_m, (2, 1, 1))
        low_m, high_m = away_m.min(axis=(1, 2)).clip(max=0), away_m.max(axis=(1, 2)).clip(min=0)
        # Rays may swing out of the box that holds their ends.
        margin_m = 0.1 * max(height_m, *(high_m - low_m))
        step_m = np.sqrt(np.prod(high_m - low_m + 2 * margin_m) * (DEPTH_CELLS + 1) / nodes)
        first = np.floor((low_m - margin_m) / step_m).astype(np.intp)
        last = np.ceil((high_m + margin_m) / step_m).astype(np.intp)
        y_m, x_m = (at + step_m * np.arange(a, b + 1) for at, a, b in zip(station_m, first, last))

        # Each level takes the mean slowness around it, so that a thin layer keeps its delay.
        samples = _samples(volume, DEPTH_CELLS)
        levels = np.arange(DEPTH_CELLS + 1)[:, None] + (np.arange(samples) + 0.5) / samples - 0.5
        depths_m = top_m + height_m / DEPTH_CELLS * (DEPTH_CELLS - abs(DEPTH_CELLS - abs(levels.ravel())))
        slowness = volume.slowness(depths_m, y_m[:, None], x_m).reshape(-1, samples, y_m.size, x_m.size)
        steps_m = np.array([height_m / DEPTH_CELLS, step_m, step_m])
        through_s = first_arrival_times(1 / slowness.mean(axis=1), steps_m, np.r_[0, -first])[-1]

        # The layers are solved with the same steps, so that most of the solver's error cancels.
        cells = np.hypot(*np.meshgrid(*(np.arange(a, b + 1) for a, b in zip(first, last)), indexing="ij"))
        radii = np.arange(int(cells.max()) + 2)
        flat = layered_slowness(layers, depths_m).reshape(-1, samples).mean(axis=1)
        section_m_s = np.repeat(1 / flat[:, None, None], radii.size, axis=2)
        radial_s = first_arrival_times(section_m_s, steps_m, np.zeros(3, np.intp))[-1, 0]
        # Time over distance is smooth where time itself has a sharp apex.
        flat_s = np.interp(cells, radii, radial_s / np.hypot(radii * step_m, height_m))
        flat_s *= np.hypot(cells * step_m, height_m)
        yield map_coordinates(through_s - flat_s, away_m / step_m - first[:, None, None], order=1)


def _samples(volume: Volume, cells: int) -> int:
    """An even number of samples to a cell, enough to meet every level of the model."""
    return max(SAMPLES_A_CELL, 2 * -(-volume.grid.depth_m.size // cells))


def top_speed_m_s(volume: Volume) -> float:
    """The inverse of the mean slowness at depth zero."""
    return 1 / float(volume.slowness(np.zeros(1), *volume.grid.points()[1:, 0]).mean())
