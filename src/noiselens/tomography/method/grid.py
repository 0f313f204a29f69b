"""A rectilinear grid of nodes, between which a field varies linearly."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from noiselens.base.numerics.arrays import Floats, Integers


@dataclass(frozen=True)
class NodeGrid:
    """Ascending axes, not necessarily even. Along an axis of one node, a field is constant.

    Beyond the outer nodes a field keeps their values.
    """

    depth_m: Floats
    y_m: Floats
    x_m: Floats

    @property
    def axes(self) -> tuple[Floats, Floats, Floats]:
        return self.depth_m, self.y_m, self.x_m

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.depth_m.size, self.y_m.size, self.x_m.size

    @property
    def spacing_m(self) -> float:
        """The finest horizontal distance between nodes; infinite if there is only one column."""
        return float(min(np.diff(axis).min(initial=np.inf) for axis in (self.y_m, self.x_m)))

    def points(self) -> Floats:
        """Positions of the nodes, (3, depth, y, x)."""
        return np.array(np.meshgrid(*self.axes, indexing="ij"))

    def interpolate(self, field: Floats, points: Floats) -> Floats:
        """Values at points (3, ...) of a field given on the nodes."""
        return self.value_and_gradient(field, points)[0]

    def value_and_gradient(self, field: Floats, points: Floats) -> tuple[Floats, Floats]:
        """Values (...) and gradients (3, ...) per metre of the interpolated field."""
        first, strides, fractions, slopes = self.locate(points)
        flat = field.ravel()

        def blend(index: Integers, axis: int) -> list[Floats]:
            """The value, then its derivatives along this axis and the following ones."""
            if axis == 3:
                return [flat.take(index)]
            low = blend(index, axis + 1)
            if not strides[axis]:
                return [low[0], np.zeros_like(low[0]), *low[1:]]
            rises = [high - a for a, high in zip(low, blend(index + strides[axis], axis + 1), strict=True)]
            mixed = [a + fractions[axis] * rise for a, rise in zip(low, rises, strict=True)]
            return [mixed[0], rises[0] * slopes[axis], *mixed[1:]]

        value, *gradient = blend(first, 0)
        return value, np.array(gradient)

    def corners(self, points: Floats) -> tuple[Integers, Floats]:
        """Flat indices and interpolation weights of the nodes around each point, both (corner, ...)."""
        first, strides, fractions, _ = self.locate(points)
        sides = [
            [(0, 1 - fraction), (stride, fraction)] if stride else [(0, np.ones_like(fraction))]
            for stride, fraction in zip(strides, fractions, strict=True)
        ]
        corners = [(first + i + j + k, a * b * c) for (i, a), (j, b), (k, c) in product(*sides)]
        return np.array([index for index, _ in corners]), np.array([weight for _, weight in corners])

    def locate(self, points: Floats) -> tuple[Integers, list[int], list[Floats], list[Floats]]:
        """Each point's first node, and by axis: the stride, the fraction of the cell and its derivative."""
        first = np.zeros(points.shape[1:], dtype=np.intp)
        strides: list[int] = []
        fractions: list[Floats] = []
        slopes: list[Floats] = []
        all_strides = (self.y_m.size * self.x_m.size, self.x_m.size, 1)
        for axis, stride, position in zip(self.axes, all_strides, points, strict=True):
            if axis.size == 1:
                stride, fraction, slope = 0, np.zeros(first.shape), np.zeros(first.shape)
            else:
                cell = _cells(axis, position)
                slope = (1 / np.diff(axis)).take(cell)
                unbounded = (position - axis.take(cell)) * slope
                fraction = unbounded.clip(0, 1)
                slope = slope * (fraction == unbounded)
                first += cell * stride
            strides.append(stride)
            fractions.append(fraction)
            slopes.append(slope)
        return first, strides, fractions, slopes


def _cells(axis: Floats, position: Floats) -> Integers:
    """The cell that holds each position, or the nearest. On an even axis that takes no search."""
    steps = axis[1:] - axis[:-1]
    if np.ptp(steps) > 1e-9 * steps[0]:
        return np.searchsorted(axis[1:-1], position, side="right")
    return np.asarray(((position - axis[0]) / steps[0]).clip(0, axis.size - 2).astype(np.intp))


def even_axis(low_m: float, high_m: float, step_m: float) -> Floats:
    """At least two values a step apart, centred on the interval and covering it."""
    cells = max(1, int(np.ceil((high_m - low_m) / step_m - 1e-9)))
    return (low_m + high_m) / 2 + step_m * (np.arange(cells + 1) - cells / 2)
