"""A smooth line through stations that may be crooked and unevenly spaced."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from noiselens.base.geometry import principal_axes
from noiselens.base.wording import significant

VERTICES = 2001


@dataclass(frozen=True, eq=False)
class Line:
    """A smooth curve through the stations, as closely spaced points (vertex, 2)."""

    vertices_m: np.ndarray

    @classmethod
    def through(cls, xy_m: np.ndarray) -> "Line":
        """At most a cubic about the stations' long axis. It runs east, or north if it is nearer to that."""
        frame = principal_axes(xy_m)
        along, across = frame @ (xy_m - xy_m.mean(axis=0)).T
        curve = np.polynomial.Polynomial.fit(along, across, min(3, len(np.unique(along)) // 4))
        fine = np.linspace(along.min(), along.max(), VERTICES)
        whole = cls(np.column_stack([fine, curve(fine)]) @ frame + xy_m.mean(axis=0))
        reached_m = whole.locate(xy_m)[0].clip(0, whole.length_m)  # a curve's ends may overshoot the stations
        return cls(whole.place(np.linspace(reached_m.min(), reached_m.max(), VERTICES)).T)

    @cached_property
    def distance_m(self) -> np.ndarray:
        return np.r_[0, np.cumsum(np.linalg.norm(np.diff(self.vertices_m, axis=0), axis=1))]

    @property
    def length_m(self) -> float:
        return float(self.distance_m[-1])

    def locate(self, xy_m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each point's distance along the line, and from it."""
        from scipy.spatial import KDTree

        nearest = KDTree(self.vertices_m).query(xy_m)[1]
        east, north = np.gradient(self.vertices_m, self.distance_m, axis=0)[nearest].T
        dx, dy = (xy_m - self.vertices_m[nearest]).T
        return self.distance_m[nearest] + dx * east + dy * north, abs(dx * north - dy * east)

    def place(self, distance_m: np.ndarray) -> np.ndarray:
        """East and north (2, point) at distances along the line."""
        return np.array([np.interp(distance_m, self.distance_m, axis) for axis in self.vertices_m.T])


def midpoint_step_m(station_distance_m: np.ndarray) -> float:
    """Half the usual step between stations. Clusters of stations do not make it tiny."""
    steps_m = np.diff(np.sort(station_distance_m))
    return significant(max(np.median(steps_m), steps_m.mean() / 2) / 2, 4)


def first_midpoint_m(middle_m: np.ndarray, bin_m: float) -> float:
    """Where bins must start to be centred on these midpoints, which shots between receivers shift."""
    turn = np.exp(2j * np.pi * middle_m / bin_m).mean()
    share = round(float(np.angle(turn)) / (2 * np.pi), 1) % 1
    return share * bin_m if abs(turn) > 0.5 else 0.0
