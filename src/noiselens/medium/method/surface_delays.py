"""Station delays from local phase velocities, with the depth of the anomalies found from their dispersion.

A relative change m(z) of slowness under a station changes phase slowness by K m, with K the kernels of
the array's mean profile, and delays a vertical ray by the integral of m / v. Low frequencies sense
deep and high ones shallow, so how the anomalies fade with frequency tells how thick they are.
"""

from dataclasses import dataclass, replace

import numpy as np

from noiselens.base.numerics.arrays import Floats, Integers
from noiselens.medium.method.delay_map import DelayMap
from noiselens.surface_waves.method import survey
from noiselens.surface_waves.method.forward import Curve, Observations
from noiselens.surface_waves.method.gather import Gather
from noiselens.surface_waves.method.least_squares import SlownessInversion
from noiselens.surface_waves.method.linearised import refine
from noiselens.surface_waves.method.near_field import NearFieldLove, offset_weights
from noiselens.surface_waves.method.phase_maps import pair_phase_times
from noiselens.surface_waves.method.profile import depth_nodes, tops_around
from noiselens.surface_waves.method.spectra import dense_frequencies, flatten
from noiselens.surface_waves.method.survey import Measured

FEWEST_FREQUENCIES = 4
MOST_FREQUENCIES = 12
MEAN_ERROR = 0.02
SMALLEST_ERROR = 0.005
VP_VS = 1.8
TRIAL_THICKNESSES = 120
MOST_ALONG_AXIS = 120


@dataclass(frozen=True)
class SurfaceDelays:
    """One-way delays of a vertical shear wave, with zero mean at the stations, and what they came from.

    `phase_m_s` is (station, frequency). `shear_m_s` is the mean profile, in layers with `top_m`.
    """

    ground: DelayMap
    frequency_hz: Floats
    phase_m_s: Floats
    top_m: Floats
    shear_m_s: Floats
    start_is_assumed: bool = False


def useful_band(held_hz: tuple[float, float], imaged_hz: tuple[float, float] | None) -> tuple[float, float]:
    """Waves far shorter than the imaged ones sense too thin a layer, and far longer ones blur the map."""
    low_hz, high_hz = np.clip(held_hz, imaged_hz[0] / 3, 1.5 * imaged_hz[1]) if imaged_hz else held_hz
    return (float(low_hz), float(high_hz)) if high_hz > low_hz else held_hz


def map_delays(
    gather: Gather,
    band_hz: tuple[float, float],
    limits_m_s: tuple[float, float] | None,
    top_m_s: float | None,
) -> SurfaceDelays | None:
    """The mean of what each wave gives, with the first one's curves. None if no wave gives any.

    `top_m_s`, the top layer's shear speed, is used only if the array resolves no mean curve to start from.
    """
    gather, frequency_hz = flatten(gather), dense_frequencies(*band_hz)
    limits_m_s = limits_m_s or survey.find_velocity_range(gather, frequency_hz)
    inversion = SlownessInversion.under(gather.pairs)
    # Each map costs an inversion, and every second one still chooses the cycles for the next.
    frequency_hz = frequency_hz[:: 1 + (len(frequency_hz) > 3 * MOST_FREQUENCIES)]

    def from_waves(waves: dict[str, Measured]) -> list[SurfaceDelays]:
        return [found for wave in waves.values() if (found := _wave_delays(wave, inversion))]

    each, assumed = from_waves(survey.measure_means(gather, frequency_hz, limits_m_s)), False
    if not each and top_m_s:
        each, assumed = from_waves(survey.assume_means(gather, frequency_hz, top_m_s)), True
    if not each:
        return None
    delay_s, thickness_m = zip(*((found.ground.delay_s, found.ground.thickness_m) for found in each))
    ground = DelayMap(each[0].ground.grid, np.mean(delay_s, axis=0), float(np.mean(thickness_m)))
    return replace(each[0], ground=ground, start_is_assumed=assumed)


def _wave_delays(measured: Measured, inversion: SlownessInversion) -> SurfaceDelays | None:
    """None if the direct waves give no maps of phase velocity, or no profile explains their mean."""
    pairs, wave, mean = measured.gather.pairs, measured.wave, measured.mean
    times, maps = pair_phase_times(pairs, measured.spectra[wave.lead], wave.lead, mean, inversion)
    rows = np.flatnonzero(maps.resolved.any(axis=1))
    if len(rows) < FEWEST_FREQUENCIES:
        return None
    grid = inversion.mesh.as_grid(inversion.mesh.step_m, MOST_ALONG_AXIS)
    under = inversion.mesh.interpolation(np.vstack([pairs.xy_m, grid.xy_m]))
    frequency_hz = maps.frequency_hz[rows]
    slowness = under @ (1 / maps.velocity_m_s[rows].T)
    error = under @ (maps.error_m_s / maps.velocity_m_s**2)[rows].T
    mean_m_s = 1 / slowness[pairs.stations].mean(axis=0)

    few = np.unique(np.linspace(0, len(rows) - 1, MOST_FREQUENCIES).round().astype(int))
    curve = Curve(wave.kind, False, frequency_hz[few], mean_m_s[few], MEAN_ERROR * mean_m_s[few])
    observed = Observations((curve,))
    if wave.kind == "love":
        wavelengths = np.outer(curve.frequency_hz / curve.velocity_m_s, pairs.distance_m)
        observed = NearFieldLove((curve,), offset_weights(wavelengths, times.relative_error[rows[few]]))
    depth_m = depth_nodes(observed.wavelength_m)
    top_m, start = tops_around(depth_m), np.maximum.accumulate(np.interp(depth_m, *observed.rule_of_thumb()))
    profile = refine(observed, top_m, start * np.linspace(0.95, 1.05, len(start)), VP_VS)
    if profile is None:
        return None

    kernels = np.column_stack([np.interp(frequency_hz, curve.frequency_hz, k) for k in profile.kernels.T])
    delay_s, thickness_m = vertical_delays(
        slowness * mean_m_s - 1, error * mean_m_s, kernels, top_m, profile.shear_m_s, pairs.stations
    )
    delay_s -= delay_s[pairs.stations].mean()
    ground = DelayMap(grid, delay_s[len(pairs.xy_m) :].reshape(grid.shape), thickness_m)
    return SurfaceDelays(ground, frequency_hz, 1 / slowness[: len(pairs.xy_m)], top_m, profile.shear_m_s)


def vertical_delays(
    anomaly: Floats, error: Floats, kernels: Floats, top_m: Floats, shear_m_s: Floats, stations: Integers
) -> tuple[Floats, float]:
    """Delays (place) in seconds, and the thickness of the anomalies.

    `anomaly` and its `error` are relative phase slownesses (place, frequency), and `kernels` is
    (frequency, layer). Each place has its own m, constant down to a depth that all share: the one
    that leaves the least misfit at the rows `stations`. The unresolved half-space is left as it is.
    """
    weight = 1 / np.maximum(error, SMALLEST_ERROR) ** 2
    thickness_m = np.diff(top_m)
    trials_m = np.geomspace(top_m[2], top_m[-1], TRIAL_THICKNESSES)
    filled = np.clip((trials_m[:, None] - top_m[:-1]) / thickness_m, 0, 1)
    response = kernels[:, :-1] @ filled.T
    strength = (weight * anomaly) @ response / (weight @ response**2)
    residual = anomaly[stations, :, None] - strength[stations, None] * response
    # A map that is wrong at one station and frequency must not choose the thickness for all.
    best = int(np.log1p(weight[stations, :, None] * residual**2 / 4).sum(axis=(0, 1)).argmin())
    return strength[:, best] * (filled[best] @ (thickness_m / shear_m_s[:-1])), float(trials_m[best])
