"""Stations, image grids and the map projection."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np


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
        """Length and width, along the array's own axes."""
        centred = self.xy_m - self.xy_m.mean(axis=0)
        axes = np.linalg.eigh(centred.T @ centred)[1][:, ::-1]
        return np.ptp(centred @ axes, axis=0)

    @property
    def is_line(self) -> bool:
        length, width = self.extents_m
        return bool(width < 0.1 * length)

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
    """The image points of one depth. Flattened, x runs fastest."""

    x_m: np.ndarray
    y_m: np.ndarray

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y_m), len(self.x_m)

    @property
    def size(self) -> int:
        return len(self.y_m) * len(self.x_m)

    @property
    def xy_m(self) -> np.ndarray:
        x, y = np.meshgrid(self.x_m, self.y_m)
        return np.column_stack([x.ravel(), y.ravel()])

    @property
    def steps_m(self) -> np.ndarray:
        """Mean spacing along y and x; infinite along an axis that has one point."""
        return np.array([np.ptp(a) / (len(a) - 1) if len(a) > 1 else np.inf for a in (self.y_m, self.x_m)])

    @property
    def is_even(self) -> bool:
        return all(np.allclose(np.diff(a), s, 1e-3, 0) for a, s in zip((self.y_m, self.x_m), self.steps_m))


def local_projection(latitude: np.ndarray, longitude: np.ndarray) -> str:
    """An azimuthal equidistant projection about the points' centre, valid across the date line too."""
    centre = np.degrees(np.angle(np.exp(1j * np.radians(longitude)).mean()))
    return f"+proj=aeqd +lat_0={np.mean(latitude):.4f} +lon_0={centre:.4f} +datum=WGS84 +units=m"


def project(projection: str, latitude: np.ndarray, longitude: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Degrees to (x_m, y_m)."""
    import pyproj

    x_m, y_m = pyproj.Proj(projection)(np.asarray(longitude, float), np.asarray(latitude, float))
    return np.asarray(x_m), np.asarray(y_m)


def unproject(projection: str, x_m: np.ndarray, y_m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(x_m, y_m) to (latitude, longitude)."""
    import pyproj

    longitude, latitude = pyproj.Proj(projection)(
        np.asarray(x_m, float), np.asarray(y_m, float), inverse=True
    )
    return np.asarray(latitude), np.asarray(longitude)


def round_up(value: float) -> float:
    """The least of 1, 2, 2.5, 4, 5, 8 times a power of ten that is not below `value`."""
    power = 10.0 ** np.floor(np.log10(value))
    return float(
        f"{next(n * power for n in (1, 2, 2.5, 4, 5, 8, 10) if n * power >= value * (1 - 1e-9)):.6g}"
    )


def three_digits(value: float) -> str:
    """For messages: rounded, and with no exponent."""
    return np.format_float_positional(value, 3, unique=False, fractional=False, trim="-")
