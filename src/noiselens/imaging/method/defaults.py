"""What the imaging derives from the array, the band and the top layer, and when it warns."""

from collections.abc import Sequence

import numpy as np

from noiselens.base.geometry import LINE_WIDTH, Grid, Stations, farthest_m, forms_line
from noiselens.base.wording import round_up, three_digits
from noiselens.section.method.line import Line

MUTE_FRACTION = 0.9  # of the top layer's speed: about a Rayleigh wave's
MOST_POINTS = 2500
MOST_ALONG_AXIS = 201

Axis = Sequence[float] | np.ndarray


def image_grid(stations: Stations, wavelength_m: float, x_m: Axis, y_m: Axis) -> Grid:
    """The axes given, or else the array's extent at half a wavelength, coarser where that is too many.

    A line of stations resolves nothing across itself, so it gets one row of points.
    """
    if not len(x_m) and not len(y_m) and (grid := _along_line(stations, wavelength_m)):
        return grid
    positions = stations.x_m, stations.y_m
    extents_m = np.ptp(positions, axis=1)
    flat = extents_m < 0.1 * extents_m.max()
    step_m = _step_m(wavelength_m, extents_m.max())
    step_m = round_up(step_m if flat.any() else max(step_m, np.sqrt(extents_m.prod() / MOST_POINTS)))

    def axis(given: Axis, along_m: np.ndarray, is_flat: bool) -> np.ndarray:
        if len(given):
            return np.unique(np.asarray(given, float))
        if is_flat:
            return np.array([along_m.mean()])
        return np.arange(np.floor(along_m.min() / step_m), np.ceil(along_m.max() / step_m) + 0.5) * step_m

    return Grid(*map(axis, (x_m, y_m), positions, flat))


def _step_m(wavelength_m: float, extent_m: float) -> float:
    return max(min(wavelength_m / 2, extent_m / 16), extent_m / (MOST_ALONG_AXIS - 3))


def _along_line(stations: Stations, wavelength_m: float) -> Grid | None:
    """Even steps along a smooth curve through a line of stations, unless that runs due east or north."""
    if not stations.distance_m.any() or not forms_line(stations.xy_m, may_bend=True):
        return None
    line = Line.through(stations.xy_m)
    step_m = round_up(_step_m(wavelength_m, line.length_m))
    grid = Grid.along(line.place(np.linspace(0, line.length_m, int(np.ceil(line.length_m / step_m)) + 1)).T)
    is_near = line.locate(stations.xy_m)[1].max() < LINE_WIDTH * line.length_m
    ascends = all((np.diff(axis) > 0).all() for axis in (grid.x_m, grid.y_m))
    return grid if is_near and ascends and np.ptp(grid.xy_m, axis=0).min() > step_m / 2 else None


def mute_velocity_m_s(top_m_s: float, direct_m_s: float | None = None) -> float:
    """A little under the direct wave's measured speed, or under the top layer's if that is slower.

    It follows the wave down to half the layer's speed, which is a Rayleigh wave's under a P velocity. A
    slower mute would take the echoes that arrive ahead of the wave, so that is left to the weights.
    """
    return MUTE_FRACTION * float(np.clip(direct_m_s or top_m_s, top_m_s / 2, top_m_s))


def period_s(max_lag_s: float, farthest_m: float, speed_m_s: float) -> float:
    """The longest two-way time to a point whose depth the lags can reach. A shorter period would wrap."""
    return float(np.hypot(max_lag_s, 2 * farthest_m / speed_m_s))


def aliasing(stations: Stations, speed_m_s: float, high_hz: float) -> list[str]:
    limit_hz = speed_m_s / (2 * stations.spacing_m)
    if high_hz <= limit_hz or not limit_hz:
        return []
    angle = np.degrees(np.arcsin(limit_hz / high_hz))
    return [
        f"the station spacing of {three_digits(stations.spacing_m)} m aliases the band above "
        f"{three_digits(limit_hz)} Hz: at {three_digits(high_hz)} Hz, waves more than {angle:.0f} degrees "
        "from the vertical can leave ghosts in the image"
    ]


def beyond_reach(depth_m: float, two_way_s: float, max_lag_s: float) -> list[str]:
    if two_way_s <= max_lag_s:
        return []
    return [
        f"max_lag_s ({max_lag_s:g} s) cannot reach the depth of {depth_m:g} m, whose echo takes "
        f"{two_way_s:.3g} s; the image there is empty"
    ]


def wave_counts(
    stations: Stations, grid: Grid, depths_m: Sequence[float], shortest_m: float
) -> tuple[float, float]:
    """How many independent waves cross the array and the grid, as a mean over the depths.

    Those within an angle theta of the vertical number pi area (sin theta / wavelength)^2.
    """
    sines = np.sin(np.arctan2(farthest_m(stations, grid), depths_m))
    density = np.pi * np.mean(sines**2) / shortest_m**2
    sides_m = stations.extents_m, [np.ptp(axis) for axis in grid.lengths_m]
    over_stations, over_grid = (float(density * np.prod(np.add(own, shortest_m))) for own in sides_m)
    return over_stations, over_grid
