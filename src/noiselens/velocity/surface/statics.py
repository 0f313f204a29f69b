"""Station delays from local phase velocities, with the depth of the anomalies found from their dispersion.

A relative change m(z) of slowness under a station changes phase slowness by K m, with K the kernels of
the array's mean profile, and delays a vertical ray by the integral of m / v. Low frequencies sense
deep and high ones shallow, so how the anomalies fade with frequency tells how thick they are.
"""

from dataclasses import dataclass

import numpy as np

from noiselens.numerics.arrays import Floats
from noiselens.velocity.surface.forward import Curve, Observations
from noiselens.velocity.surface.least_squares import SlownessInversion
from noiselens.velocity.surface.linearised import refine
from noiselens.velocity.surface.near_field import NearFieldLove, offset_weights
from noiselens.velocity.surface.phase_maps import pair_phase_times
from noiselens.velocity.surface.profile import depth_nodes, tops_around
from noiselens.velocity.surface.ridge import power_law
from noiselens.velocity.surface.survey import Measured

FEWEST_FREQUENCIES = 4
MOST_FREQUENCIES = 12
MEAN_ERROR = 0.02
SMALLEST_ERROR = 0.005
VP_VS = 1.8
TRIAL_THICKNESSES = 120
SLOW_QUANTILE = 0.9
MUTE_FRACTION = 0.9


@dataclass(frozen=True)
class StationDelays:
    """One-way delays of a vertical shear wave, with zero mean, and what they were made from.

    `phase_m_s` is (station, frequency). `shear_m_s` is the mean profile, in layers with `top_m`.
    """

    delay_s: Floats
    thickness_m: float
    mute_m_s: float
    frequency_hz: Floats
    phase_m_s: Floats
    top_m: Floats
    shear_m_s: Floats


def station_delays(measured: Measured, inversion: SlownessInversion) -> StationDelays | None:
    """None if the direct waves give no maps of phase velocity, or no profile explains their mean."""
    pairs, wave, mean = measured.gather.pairs, measured.wave, measured.mean
    times, maps = pair_phase_times(pairs, measured.spectra[wave.lead], wave.lead, mean, inversion)
    rows = np.flatnonzero(maps.resolved.any(axis=1))
    if len(rows) < FEWEST_FREQUENCIES:
        return None
    under = inversion.mesh.interpolation(pairs.xy_m)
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
        slowness * mean_m_s - 1, error * mean_m_s, kernels, top_m, profile.shear_m_s
    )
    delay_s -= delay_s[pairs.stations].mean()
    mute_m_s = mute_velocity(frequency_hz, slowness[pairs.stations])
    return StationDelays(delay_s, thickness_m, mute_m_s, frequency_hz, 1 / slowness, top_m, profile.shear_m_s)


def mute_velocity(frequency_hz: Floats, slowness_s_m: Floats) -> float:
    """A little less than the group velocity at the slow frequencies, under the slow stations.

    `slowness_s_m` is phase slowness (station, frequency). Quantiles stand for "slow", since the very
    slowest value is more likely a fault than a basin.
    """
    slow = np.quantile(slowness_s_m, SLOW_QUANTILE, axis=0)
    slope = power_law(frequency_hz, frequency_hz * slow, np.ones_like(slow))[1]
    return MUTE_FRACTION / float(np.quantile(slow * np.maximum(slope, 1), SLOW_QUANTILE))


def vertical_delays(
    anomaly: Floats, error: Floats, kernels: Floats, top_m: Floats, shear_m_s: Floats
) -> tuple[Floats, float]:
    """Delays (station) in seconds, and the thickness of the anomalies.

    `anomaly` and its `error` are relative phase slownesses (station, frequency), and `kernels` is
    (frequency, layer). Each station has its own m, constant down to a depth that all share: the one
    that leaves the least misfit. The half-space is not resolved, and is left as it is.
    """
    weight = 1 / np.maximum(error, SMALLEST_ERROR) ** 2
    thickness_m = np.diff(top_m)
    trials_m = np.geomspace(top_m[2], top_m[-1], TRIAL_THICKNESSES)
    filled = np.clip((trials_m[:, None] - top_m[:-1]) / thickness_m, 0, 1)
    response = kernels[:, :-1] @ filled.T
    strength = (weight * anomaly) @ response / (weight @ response**2)
    residual = anomaly[..., None] - strength[:, None] * response
    # A map that is wrong at one station and frequency must not choose the thickness for all.
    best = int(np.log1p(weight[..., None] * residual**2 / 4).sum(axis=(0, 1)).argmin())
    return strength[:, best] * (filled[best] @ (thickness_m / shear_m_s[:-1])), float(trials_m[best])
