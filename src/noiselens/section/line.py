"""A smooth line through stations that may be crooked and unevenly spaced."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property

import numpy as np

from noiselens.errors import UserError
from noiselens.geometry import principal_axes
from noiselens.rounding import significant

FEWEST_STATIONS = 3
VERTICES = 2001


def matching(names: Sequence[str], pattern: str) -> set[int]:
    """Indices of the stations that match, with or without their network, in any letter case."""
    return {
        index
        for index, name in enumerate(names)
        if any(fnmatchcase(form.upper(), pattern.upper()) for form in (name, name.rpartition(".")[2]))
    }


def members(names: Sequence[str], line: str, patterns: Sequence[str]) -> np.ndarray:
    """Indices of a line's stations."""
    found: set[int] = set()
    for pattern in patterns:
        matched = matching(names, pattern)
        # One station of a list may be dead, which has its own note; a pattern that finds none is a mistake.
        if not matched and set(pattern) & set("*?["):
            raise UserError(f"section.lines.{line}: {pattern} matches no station, such as {names[0]}")
        found |= matched
    if len(found) < FEWEST_STATIONS:
        raise UserError(
            f"section.lines.{line}: names {len(found)} of the stations, such as {names[0]}, "
            f"and a line needs {FEWEST_STATIONS}"
        )
    return np.array(sorted(found))


@dataclass(frozen=True, eq=False)
class Line:
    """Closely spaced (vertex, 2) points."""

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
        """(2, point): east and north."""
        return np.array([np.interp(distance_m, self.distance_m, axis) for axis in self.vertices_m.T])


def midpoint_step_m(station_distance_m: np.ndarray) -> float:
    """Half the usual step between stations. Clusters of stations do not make it tiny."""
    steps_m = np.diff(np.sort(station_distance_m))
    return significant(max(np.median(steps_m), steps_m.mean() / 2) / 2, 4)
