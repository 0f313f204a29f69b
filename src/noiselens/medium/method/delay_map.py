"""Station delays: a map of slow and fast ground, and what it adds to a ray in any direction."""

from dataclasses import dataclass

import numpy as np

from noiselens.base.geometry import Grid

RAY_SAMPLES = 4
WIDEST_SINE = 0.9  # flatter rays would be turned, and carry little of an echo


@dataclass(frozen=True, eq=False)
class DelayMap:
    """A map of how much the shallow ground delays a wave.

    `delay_s` (y, x) is the one-way delay of a vertical ray, gathered evenly over the top `thickness_m`. The
    grid is even. Beyond it, its edge is continued.
    """

    grid: Grid
    delay_s: np.ndarray
    thickness_m: float

    def vertical_s(self, xy_m: np.ndarray) -> np.ndarray:
        """The delay of a vertical ray at the points (..., 2)."""
        (north, up), (east, right) = (
            _between(axis, xy_m[..., column]) for axis, column in ((self.grid.y_m, 1), (self.grid.x_m, 0))
        )
        values, width = self.delay_s.astype("f4").ravel(), len(self.grid.x_m)
        corner = north * width + east
        south_s, north_s = (
            (1 - right) * values.take(row) + right * values.take(row + 1) for row in (corner, corner + width)
        )
        return (1 - up) * south_s + up * north_s

    def slant_s(
        self, stations_m: np.ndarray, points_m: np.ndarray, depth_m: float, refraction: float = 1.0
    ) -> np.ndarray:
        """What a ray from each station to each point at a depth gathers, less the vertical delay.

        The result is (station, point). `refraction` is the speed within the map's thickness over the mean
        speed down to the depth: by Snell's law, slow ground steepens the ray that crosses it.
        """
        crossed_m = min(self.thickness_m, depth_m)
        offset_m = (points_m - stations_m[:, None]).astype("f4")
        sines = (
            offset_m
            * np.float32(refraction)
            / np.sqrt((offset_m**2).sum(axis=-1, keepdims=True) + depth_m**2)
        )
        secant = (1 - (sines**2).sum(axis=-1, keepdims=True).clip(max=WIDEST_SINE**2)) ** -0.5
        fractions = (np.arange(RAY_SAMPLES) + 0.5) / RAY_SAMPLES
        mean_s = np.mean(
            [self.vertical_s(stations_m[:, None] + sines * secant * crossed_m * part) for part in fractions],
            axis=0,
        )
        return mean_s * secant[..., 0] * crossed_m / self.thickness_m - self.vertical_s(stations_m)[:, None]


def _between(axis: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The node below each value, and the way from it to the next, from 0 to 1."""
    place = ((values - axis[0]) / (axis[1] - axis[0])).clip(0, len(axis) - 1)
    below = np.minimum(place.astype(np.intp), len(axis) - 2)
    return below, (place - below).astype("f4")


@dataclass(frozen=True, eq=False)
class Statics:
    """Station delays, which are taken out before any depth is focused.

    `delay_s` is each station's whole one-way delay for a vertical ray. Where a part of it is spread over a
    thickness of `ground`, that part changes with the ray's direction.
    """

    delay_s: np.ndarray
    ground: DelayMap | None = None
