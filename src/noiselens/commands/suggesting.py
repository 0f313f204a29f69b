"""The speed, band, depths and grid that suit an array, before anything is known of the ground."""

from dataclasses import dataclass

import numpy as np

from noiselens.base.geometry import Stations
from noiselens.base.wording import round_up, significant
from noiselens.imaging.method.defaults import image_grid

P_OVER_S = 1.75
BAND_RATIO = 5
FEWEST_DEPTHS, MOST_DEPTHS = 12, 40
LEAST_STEPS, MOST_STEPS = 16, 48  # across the grid


def shear_speed_m_s(stations: Stations) -> float:
    """Larger arrays see deeper, and so faster ground."""
    if len(stations) == 1:
        return 3000.0
    return round(float(np.interp(np.log10(stations.aperture_m), [2, 3, 4, 5], [300, 1200, 2800, 3200])), -1)


def band_hz(stations: Stations, rate_hz: float, held_hz: tuple[float, float] | None) -> list[float]:
    """Up to a shear wavelength as short as the spacing, within the band `held_hz` that the data have.

    Data that lie above that get their lowest octave and a half. One station gets the band of distant P waves.
    """
    sampled_hz = shear_speed_m_s(stations) / stations.spacing_m if len(stations) > 1 else 5.0
    lowest_hz, highest_hz = held_hz or (0.0, np.inf)
    high_hz = min(max(sampled_hz, 3 * lowest_hz), highest_hz, 0.35 * rate_hz)
    low_hz = min(max(high_hz / BAND_RATIO, lowest_hz), high_hz / 2)
    return [significant(low_hz, 2), significant(high_hz, 2)]


def depths_m(deepest_m: float, speed_m_s: float, band_hz: list[float]) -> tuple[float, float]:
    """The step and the last depth. They lie a pulse apart where that is not too many, so no echo can hide."""
    pulse_m = speed_m_s / (2 * (band_hz[1] - band_hz[0]))
    step_m = round_up(float(np.clip(pulse_m, deepest_m / MOST_DEPTHS, deepest_m / FEWEST_DEPTHS)))
    return step_m, step_m * (deepest_m // step_m)


@dataclass(frozen=True)
class Field:
    """An even grid: its step, its (first, last) along east and north, and whether it covers all stations."""

    step_m: float
    limits_m: np.ndarray
    is_whole: bool


def field(stations: Stations, wavelength_m: float) -> Field | None:
    """What the array can image. None for a line, whose default row of points follows it.

    N stations tell apart only about N cells, whatever their aperture. So the field is no wider than twice
    the root of N wavelengths. Under a sparse array, or one with two scales, it lies where most stations do.
    """
    if min(image_grid(stations, wavelength_m, (), ()).shape) == 1:
        return None
    low_m, high_m = stations.xy_m.min(axis=0), stations.xy_m.max(axis=0)
    widths_m = np.minimum(high_m - low_m, 2 * np.sqrt(len(stations)) * wavelength_m)
    middle_m = np.median(stations.xy_m, axis=0)
    first_m = np.maximum(np.minimum(middle_m - widths_m / 2, high_m - widths_m), low_m)
    step_m = round_up(float(np.clip(wavelength_m / 2, *widths_m.max() / [MOST_STEPS, LEAST_STEPS])))
    limits_m = np.column_stack([np.floor(first_m / step_m), np.ceil((first_m + widths_m) / step_m)]) * step_m
    return Field(step_m, limits_m + 0.0, bool((widths_m == high_m - low_m).all()))
