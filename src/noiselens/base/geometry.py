"""Stations and image grids, in metres."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from noiselens.base.wording import three_digits

LINE_WIDTH, LINE_DETOUR = 0.1, 1.35  # the most width, and the longest way along it, over a line's length
STRAY_RADII = 5  # nested arrays grow by less than this from ring to ring


@dataclass(frozen=True, eq=False)
class Stations:
    """An array. x is east and y north; `projection` is a PROJ string where they came from degrees."""

    names: tuple[str, ...]
    x_m: np.ndarray
    y_m: np.ndarray
    elevation_m: np.ndarray
    projection: str | None = None

    def __len__(self) -> int:
        return len(self.names)

    @property
    def xy_m(self) -> np.ndarray:
        return np.column_stack([self.x_m, self.y_m])

    @cached_property
    def distance_m(self) -> np.ndarray:
        """Horizontal distance between every two stations."""
        return np.hypot(self.x_m[:, None] - self.x_m, self.y_m[:, None] - self.y_m)

    @property
    def spacing_m(self) -> float:
        """Median distance to the nearest other site."""
        return float(np.median(np.where(self.distance_m > 0, self.distance_m, np.inf).min(axis=1)))

    @property
    def extents_m(self) -> np.ndarray:
        return length_and_width_m(self.xy_m)

    @cached_property
    def is_line(self) -> bool:
        return forms_line(self.xy_m)

    @property
    def aperture_m(self) -> float:
        """A line's length, or the side of a square as large as an areal array."""
        length, width = self.extents_m
        return float(length if self.is_line else np.sqrt(length * width))

    def take(self, indices: Sequence[int] | np.ndarray) -> "Stations":
        index = np.asarray(indices, int)
        return replace(
            self,
            names=tuple(self.names[i] for i in index),
            x_m=self.x_m[index],
            y_m=self.y_m[index],
            elevation_m=self.elevation_m[index],
        )


@dataclass(frozen=True, eq=False)
class Grid:
    """The image points of one depth. Flattened, x runs fastest.

    One row or column of points may follow a line at any azimuth. `line_m` (point, 2) then says where they
    are, and the axis with one value holds only their mean.
    """

    x_m: np.ndarray
    y_m: np.ndarray
    line_m: np.ndarray | None = None

    @classmethod
    def along(cls, line_m: np.ndarray) -> "Grid":
        """The points (point, 2) of a line that runs east, or north if it is nearer to that."""
        along = int(np.ptp(line_m, axis=0).argmax())
        x_m, y_m = (own if n == along else own.mean(keepdims=True) for n, own in enumerate(line_m.T))
        return cls(x_m, y_m, line_m)

    @property
    def lengths_m(self) -> tuple[np.ndarray, np.ndarray]:
        """The axes y and x, to measure distances between points on: along a line, they follow it."""
        if self.line_m is None:
            return self.y_m, self.x_m
        way_m = np.r_[0, np.linalg.norm(np.diff(self.line_m, axis=0), axis=1).cumsum()]
        return (self.y_m, way_m) if len(self.x_m) > 1 else (way_m, self.x_m)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y_m), len(self.x_m)

    @property
    def size(self) -> int:
        return len(self.y_m) * len(self.x_m)

    @property
    def xy_m(self) -> np.ndarray:
        if self.line_m is not None:
            return self.line_m
        x, y = np.meshgrid(self.x_m, self.y_m)
        return np.column_stack([x.ravel(), y.ravel()])

    @property
    def steps_m(self) -> np.ndarray:
        """Mean spacing along y and x; infinite along an axis that has one point."""
        return np.array([np.ptp(a) / (len(a) - 1) if len(a) > 1 else np.inf for a in self.lengths_m])

    @property
    def is_even(self) -> bool:
        return all(np.allclose(np.diff(a), s, 1e-3, 0) for a, s in zip(self.lengths_m, self.steps_m))


def misplaced(stations: Stations) -> list[str]:
    """Warnings about positions that look like slips of the pen."""
    out_m = np.hypot(*(stations.xy_m - np.median(stations.xy_m, axis=0)).T)
    if not out_m.any():
        return ["all stations have the same position"] * (len(stations) > 1)
    radius_m = float(np.quantile(out_m, 0.8, method="lower"))
    return [
        f"{name}: lies {three_digits(own_m)} m from the array's centre, and most stations within "
        f"{three_digits(radius_m)} m. Is its position right?"
        for name, own_m in zip(stations.names, out_m)
        if own_m > STRAY_RADII * radius_m > 0
    ]


def principal_axes(xy_m: np.ndarray) -> np.ndarray:
    """Unit vectors along (point, 2) and across, as rows. The first runs east, or north if nearer that."""
    centred = xy_m - xy_m.mean(axis=0)
    along = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    east, north = along * np.sign(along[np.abs(along).argmax()])
    return np.array([[east, north], [-north, east]])


def length_and_width_m(xy_m: np.ndarray) -> np.ndarray:
    """The extent of points (point, 2) along their longest direction, and across it."""
    return np.ptp((xy_m - xy_m.mean(axis=0)) @ principal_axes(xy_m).T, axis=0)


def farthest_m(stations: Stations, grid: Grid) -> float:
    """The greatest horizontal distance from a station to an image point."""
    if grid.line_m is not None:
        return float(np.linalg.norm(stations.xy_m[:, None] - grid.line_m, axis=2).max())
    east = np.abs(stations.x_m[:, None] - grid.x_m[[0, -1]]).max(axis=1)
    north = np.abs(stations.y_m[:, None] - grid.y_m[[0, -1]]).max(axis=1)
    return float(np.hypot(east, north).max())


def diffraction_limit_m(depth_m: float, wavelength_m: float, aperture_m: float) -> float:
    """lambda / (2 sin theta), with theta half the angle that the array spans (Touma et al. 2023, eq. 15)."""
    return float(wavelength_m / (2 * np.sin(np.arctan2(aperture_m / 2, depth_m))))


def forms_line(xy_m: np.ndarray, may_bend: bool = False) -> bool:
    """Whether points (point, 2) lie along a line, and not over an area.

    A method that can follow a crooked line says `may_bend`. Points then also count if the way from each to
    the next is little longer than the line.
    """
    length_m, width_m = length_and_width_m(xy_m)
    in_order = xy_m[(xy_m @ principal_axes(xy_m)[0]).argsort()]
    way_m = np.linalg.norm(np.diff(in_order, axis=0), axis=1).sum()
    return bool(width_m < LINE_WIDTH * length_m or (may_bend and way_m < LINE_DETOUR * length_m))
