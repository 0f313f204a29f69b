"""Find the speed of a uniform medium at which echoes focus best (Touma et al. 2021)."""

from collections.abc import Sequence

import numpy as np

from noiselens.base.geometry import Grid, diffraction_limit_m, principal_axes
from noiselens.base.numerics.waves import phasor, power
from noiselens.correlation.method.responses import Responses

MOST_MIDPOINTS = 150
BRIGHTEST = 8
SIDE_LOBES = np.array([1.5, 2.0, 2.5, 3.0])  # offsets, in resolution cells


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
    extents_m = np.array([np.ptp(grid.x_m), np.ptp(grid.y_m)])
    step_m = cell_m / 2
    while np.prod(extents_m // step_m + 1) > MOST_MIDPOINTS:
        step_m *= 1.1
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
