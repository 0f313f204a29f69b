"""Focal spots: zero-lag amplitudes around each station (Hillers and Campillo 2018, section 2.5)."""

from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import QhullError

from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.surface_waves.method.gather import Pairs
from noiselens.surface_waves.method.mean_curve import MeanCurve
from noiselens.surface_waves.method.mesh import Mesh
from noiselens.surface_waves.method.shapes import focal_shape

RADIUS_WAVELENGTHS = 0.8
FEWEST_POINTS = 5
MIN_EXPLAINED = 0.6
LARGEST_ERROR = 0.2
TRIAL_RATIOS = np.geomspace(0.5, 2, 281)
"""Wavenumbers tried, over the array's mean."""


@dataclass(frozen=True)
class FocalSpots:
    """One component's fits, all (frequency, station).

    `explained` is the part of the spot's energy that the shape fits. `asymmetry` runs from zero for a
    spot that is the same on opposite sides to one, and is known only where `two_sided`.
    """

    velocity_m_s: Floats
    error_m_s: Floats
    amplitude: Floats
    explained: Floats
    asymmetry: Floats
    resolved: Mask
    two_sided: Mask


def fit_focal_spots(
    pairs: Pairs,
    amplitudes: dict[str, Floats],
    component: str,
    kind: str,
    mean: MeanCurve,
    mesh: Mesh,
    other: MeanCurve | None = None,
) -> FocalSpots:
    """Fit A shape(k r) to `amplitudes[component]` (pair, frequency) within 0.8 wavelengths of each station.

    `kind` and `mean` describe the wave that is fitted. On RR and TT, `other` is the mean curve of the
    second wave, whose shape is fitted alongside with its wavenumber held.
    """
    shape = len(mean.frequency_hz), len(pairs.xy_m)
    velocity = np.repeat(mean.phase_m_s[:, None], shape[1], axis=1)
    spots = FocalSpots(velocity, velocity.copy(), *np.zeros((3, *shape)), *np.zeros((2, *shape), bool))
    for station in pairs.stations:
        offset_m, values = spot_around(pairs, amplitudes, component, station)
        distance_m = np.linalg.norm(offset_m, axis=1)
        for row, wavenumber in enumerate(mean.wavenumber):
            near = distance_m < RADIUS_WAVELENGTHS * mean.wavelength_m[row]
            data, at = values[near, row], (row, station)
            if near.sum() < FEWEST_POINTS or not data.any():
                continue
            shapes = focal_shape(component, kind, np.outer(wavenumber * TRIAL_RATIOS, distance_m[near]))
            second = np.zeros_like(data)
            if other is not None:
                other_kind = "love" if kind == "rayleigh" else "rayleigh"
                second = focal_shape(component, other_kind, other.wavenumber[row] * distance_m[near])
            best, spots.amplitude[at], residual, error = _fit(shapes, second, data)
            spots.velocity_m_s[at] /= TRIAL_RATIOS[best]
            spots.error_m_s[at] = spots.velocity_m_s[at] * min(error, 1)
            spots.explained[at] = 1 - (residual @ residual) / (data @ data)
            spots.resolved[at] = (
                0 < best < len(TRIAL_RATIOS) - 1
                and spots.explained[at] > MIN_EXPLAINED
                and (spots.amplitude[at] > 0 or component[0] != component[1])
                and error < LARGEST_ERROR
                and mean.resolved[row]
                and _beats_chance(float(spots.explained[at]), len(data) - 2 - int(second.any()))
            )
            offsets = (offset_m[near] @ mesh.direction)[:, None] if mesh.is_line else offset_m[near]
            spots.asymmetry[at], spots.two_sided[at] = asymmetry(offsets, data, residual)
    return spots


def spot_around(
    pairs: Pairs, amplitudes: dict[str, Floats], component: str, station: int
) -> tuple[Floats, Floats]:
    """Offsets (partner, 2) and amplitudes (partner, frequency), with the station as the virtual source."""
    rows = pairs.of_station(station)
    values = amplitudes[component][rows]
    if component in ("ZR", "RZ") and component[::-1] in amplitudes:
        # Seen from the other end the components trade places, and R points the other way.
        values = np.where(
            (pairs.source[rows] == station)[:, None], values, -amplitudes[component[::-1]][rows]
        )
    return pairs.xy_m[pairs.source[rows] + pairs.receiver[rows] - station] - pairs.xy_m[station], values


def _fit(shapes: Floats, second: Floats, data: Floats) -> tuple[int, float, Floats, float]:
    """Best trial, its amplitude, the residuals, and the standard error of ln k."""
    unit = second / max(float(np.linalg.norm(second)), 1e-30)
    shapes, data = shapes - np.outer(shapes @ unit, unit), data - (data @ unit) * unit
    amplitudes = shapes @ data / np.maximum((shapes**2).sum(axis=1), 1e-30)
    residuals = data - amplitudes[:, None] * shapes
    best = int((residuals**2).sum(axis=1).argmin())
    slope = amplitudes[best] * np.gradient(shapes, np.log(TRIAL_RATIOS), axis=0)[best]
    slope -= shapes[best] * (slope @ shapes[best]) / max(shapes[best] @ shapes[best], 1e-30)
    variance = residuals[best] @ residuals[best] / (len(data) - 2 - int(second.any()))
    return (
        best,
        float(amplitudes[best]),
        residuals[best],
        float(np.sqrt(variance / max(slope @ slope, 1e-300))),
    )


def _beats_chance(explained: float, freedom: int) -> bool:
    """Whether noise would be fitted so well less than one time in twenty."""
    return bool(special.betainc(freedom / 2, 1, np.clip(1 - explained, 0, 1)) < 0.05)


def asymmetry(offset_m: Floats, amplitude: Floats, residual: Floats) -> tuple[float, bool]:
    """sum |A(r) - A(-r)| / sum (|A(r)| + |A(-r)|), and whether any point has data opposite it.

    Offsets are (point, 1) on a line or (point, 2). The fitted shape is even, so only the residual is
    interpolated to -r: interpolating the spot itself would make uneven spacing look like asymmetry.
    """
    if offset_m.shape[1] == 1:
        order = offset_m[:, 0].argsort()
        opposite = np.interp(-offset_m[:, 0], offset_m[order, 0], residual[order], left=np.nan, right=np.nan)
    else:
        try:
            opposite = LinearNDInterpolator(offset_m, residual)(-offset_m)
        except QhullError:
            return 0.0, False
    known = np.isfinite(opposite)
    if known.sum() < 2:
        return 0.0, False
    here, there = amplitude[known], (amplitude - residual + opposite)[known]
    return float(np.abs(here - there).sum() / max((np.abs(here) + np.abs(there)).sum(), 1e-300)), True
