"""Find the speed of a uniform medium at which echoes focus best (Touma et al. 2021)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from noiselens.base.geometry import Grid, diffraction_limit_m, principal_axes
from noiselens.base.layers import Layer, vertical_time_s
from noiselens.base.log import progress
from noiselens.base.numerics.interpolation import linear_weights
from noiselens.base.numerics.waves import phasor, power
from noiselens.correlation.method.responses import Responses
from noiselens.errors import UserError
from noiselens.imaging.settings.image import ScanSettings

MOST_MIDPOINTS = 150
BRIGHTEST = 8
SIDE_LOBES = np.array([1.5, 2.0, 2.5, 3.0])  # offsets, in resolution cells
MOST_TIMES = 8


def focusing(
    responses: Responses, grid: Grid, datum_m: float, speed_m_s: float, time_s: float
) -> tuple[float, float]:
    """The highest confocal intensity, and the mean one in the side lobes of the brightest midpoints.

    The offsets grow with the trial's own resolution cell.
    """
    stations, depth_m = responses.stations, speed_m_s * time_s / 2
    cell_m = diffraction_limit_m(depth_m, speed_m_s / responses.band.centre_hz, stations.aperture_m)
    height_m = depth_m - datum_m + stations.elevation_m

    def echoes(outputs_m: np.ndarray, inputs_m: np.ndarray) -> np.ndarray:
        ends = np.stack([outputs_m, inputs_m])[:, None] - stations.xy_m[:, None]
        times_s = np.sqrt((ends**2).sum(axis=-1) + height_m[:, None] ** 2) / speed_m_s
        total = np.zeros(len(outputs_m), complex)
        for hz, matrix in zip(responses.frequency_hz, responses.spectra[0]):
            backward = phasor(hz * times_s[: 1 if outputs_m is inputs_m else 2])
            total += (backward[0] * (matrix @ backward[-1])).sum(axis=0)
        return power(total)

    midpoints_m, step_m = _lattice(grid, cell_m)
    midpoints_m = midpoints_m[np.argsort(-echoes(midpoints_m, midpoints_m))[:BRIGHTEST]]
    # A scatterer seldom lies on the lattice, and off it the side lobes would look higher than they are.
    axes = np.eye(2)[[n > 1 for n in grid.shape[::-1]]] if grid.size > 1 else np.eye(2)
    axes = axes if grid.line_m is None else principal_axes(grid.line_m)[:1]
    for shift_m in (step_m / 3, step_m / 9):
        for axis in axes:
            nearby = (midpoints_m + np.array([-shift_m, 0, shift_m])[:, None, None] * axis).reshape(-1, 2)
            intensity = echoes(nearby, nearby).reshape(3, -1)
            midpoints_m = nearby.reshape(3, -1, 2)[intensity.argmax(axis=0), np.arange(len(midpoints_m))]
    directions = principal_axes(stations.xy_m)[: 1 if stations.is_line else 2]
    halves_m = (SIDE_LOBES[:, None, None] * directions * cell_m / 2).reshape(-1, 1, 2)
    lobes = echoes((midpoints_m + halves_m).reshape(-1, 2), (midpoints_m - halves_m).reshape(-1, 2))
    return float(intensity.max()), float(lobes.mean())


def _lattice(grid: Grid, cell_m: float) -> tuple[np.ndarray, float]:
    extents_m = np.array([np.ptp(axis) for axis in grid.lengths_m[::-1]])
    step_m = cell_m / 2
    while np.prod(extents_m // step_m + 1) > MOST_MIDPOINTS:
        step_m *= 1.1
    if grid.line_m is not None:
        at = np.linspace(0, grid.size - 1, int(extents_m.max() // step_m) + 3)[1:-1]
        return linear_weights(at, np.arange(grid.size)) @ grid.line_m, step_m
    axes = (
        np.linspace(a[0], a[-1], int(e // step_m) + 3)[1:-1] for a, e in zip((grid.x_m, grid.y_m), extents_m)
    )
    return Grid(*axes).xy_m, step_m


def best_velocity(speeds_m_s: Sequence[float], quality_db: np.ndarray) -> float:
    """The top of a parabola through the best trial and its neighbours."""
    best = int(np.argmax(quality_db))
    near = slice(best - 1, best + 2)
    if not 0 < best < len(quality_db) - 1 or np.ptp(quality_db[near]) == 0:
        return float(speeds_m_s[best])
    curve = np.polyfit(np.asarray(speeds_m_s[near]) / speeds_m_s[best] - 1, quality_db[near], 2)
    return float(speeds_m_s[best] * (1 - curve[1] / (2 * curve[0])))


@dataclass(frozen=True, eq=False)
class Scan:
    """How well each trial speed focuses at each echo time. The arrays in decibels are (time, speed)."""

    times_s: list[float]
    speeds_m_s: list[float]
    quality_db: np.ndarray
    side_lobes_db: np.ndarray
    best_m_s: float
    notes: list[str]


def scan_speeds(
    responses: Responses,
    grid: Grid,
    datum_m: float,
    max_lag_s: float,
    layers: Sequence[Layer],
    depths_m: Sequence[float],
    settings: ScanSettings,
) -> Scan:
    """The layers and the depths only give the default speeds and times."""
    speeds_m_s = sorted(set(settings.velocities_m_s)) or list(
        layers[0].velocity_m_s * 1.03 ** np.arange(-12, 17)
    )
    asked_s = sorted(set(settings.times_s)) or [
        2 * vertical_time_s(layers, depth) for depth in sorted(depths_m)
    ]
    times_s = [time_s for time_s in asked_s if time_s <= max_lag_s]
    if not times_s:
        raise UserError(f"velocity_scan.times_s: all are past the longest lag, {max_lag_s:g} s")
    notes = [f"velocity_scan: times past the longest lag, {max_lag_s:g} s, are left out"] * (
        times_s != asked_s
    )
    times_s = times_s if settings.times_s else times_s[:: -(-len(times_s) // MOST_TIMES)]

    trials = progress(product(times_s, speeds_m_s), len(times_s) * len(speeds_m_s), "velocity scan")
    levels = [focusing(responses, grid, datum_m, speed, time_s) for time_s, speed in trials]
    peak, lobes = np.reshape(levels, (len(times_s), -1, 2)).clip(1e-300).transpose(2, 0, 1)
    # The side lobes of all trials together: each trial's own would favour slow speeds (docs/correction.md).
    quality = peak / np.exp(np.log(lobes).mean(axis=1, keepdims=True))
    quality_db = 10 * np.log10(quality)
    # As ratios, not decibels, so that the times that do focus outweigh those that hold no echo.
    best_m_s = best_velocity(speeds_m_s, 10 * np.log10(quality.mean(axis=0)))
    if best_m_s in (speeds_m_s[0], speeds_m_s[-1]):
        notes.append("velocity_scan: the best velocity is at the end of velocities_m_s; widen the range")
    return Scan(times_s, speeds_m_s, quality_db, 10 * np.log10(lobes / peak), best_m_s, notes)
