"""Local phase velocity, from the phase of the direct wave between near pairs.

A phase gives a time only to within a period. So the maps are built from low frequencies up, and each
one chooses the cycles for the next: lateral change that would cost a cycle at a high frequency has by
then been found at a lower one.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from noiselens.base.numerics.arrays import Complexes, Floats
from noiselens.surface_waves.method.gather import Pairs
from noiselens.surface_waves.method.least_squares import SlownessInversion
from noiselens.surface_waves.method.local import FEWEST_PATHS, Velocities
from noiselens.surface_waves.method.mean_curve import Doubt, MeanCurve
from noiselens.surface_waves.method.shapes import outgoing_phase

NEAREST_WAVELENGTHS = 0.5
FARTHEST_WAVELENGTHS = 3.0
FARTHEST_SPACINGS = 2.5
MIN_AGREEMENT = 0.5
MIN_SYMMETRY = 0.3


@dataclass(frozen=True)
class PhaseTimes:
    """Phase travel times (frequency, path) and their relative errors, infinite where there is none."""

    paths: Pairs
    time_s: Floats
    relative_error: Floats

    def joined(self, segments: Pairs, velocities: Velocities) -> "PhaseTimes":
        """With three-station measurements added, each counting as much as the best of the pairs."""
        paths = Pairs(
            self.paths.xy_m,
            np.r_[self.paths.source, segments.source],
            np.r_[self.paths.receiver, segments.receiver],
        )
        time_s = np.hstack([self.time_s, segments.distance_m / velocities.velocity_m_s])
        return PhaseTimes(
            paths, time_s, np.hstack([self.relative_error, np.where(velocities.resolved, 1, np.inf)])
        )


def pair_phase_times(
    pairs: Pairs, spectra: Complexes, component: str, mean: MeanCurve, inversion: SlownessInversion
) -> tuple[PhaseTimes, Velocities]:
    """Times of the pairs, from spectra (side, pair, frequency), and the maps that chose their cycles.

    A frequency is kept if the map predicts the phases of the pairs it was not fitted to: the mean
    cosine of their errors must pass a half, and pass what random phases would reach. On an areal
    array the two lag sides must agree in phase as well. Where they do not, the noise comes from few
    directions, and a map would show the pairs' azimuths as structure.
    """
    distance_m, frequency_hz = pairs.distance_m, mean.frequency_hz
    rays = inversion.mesh.ray_lengths(pairs.xy_m[pairs.source], pairs.xy_m[pairs.receiver])
    maps = Velocities.unmeasured(frequency_hz, mean.phase_m_s, rays.shape[1])
    time_s = distance_m / mean.phase_m_s[:, None]
    error = np.full(time_s.shape, np.inf)

    previous = None
    for row, frequency in enumerate(frequency_hz):
        if previous is not None:
            slowness = 1 / maps.velocity_m_s[previous]
            if mean.resolved[previous : row + 1].all():
                slowness *= mean.phase_m_s[previous] / mean.phase_m_s[row]
        elif mean.doubt[row] in (0, Doubt.UNSTABLE):  # strong lateral change alone makes a mean unstable
            slowness = np.full(rays.shape[1], 1 / mean.phase_m_s[row])
        else:
            continue
        omega, wave = 2 * np.pi * frequency, spectra[..., row].sum(axis=0)
        wavelengths = frequency * (rays @ slowness)
        usable = (wavelengths > NEAREST_WAVELENGTHS) & (wave != 0)
        usable &= (wavelengths < FARTHEST_WAVELENGTHS) | (distance_m < FARTHEST_SPACINGS * pairs.spacing_m)
        if usable.sum() < FEWEST_PATHS:
            continue
        symmetry = np.cos(np.angle(spectra[0, usable, row] * spectra[1, usable, row].conj())).mean()
        if symmetry < MIN_SYMMETRY and not inversion.mesh.is_line:
            continue
        # With no map to go by, only the shorter pairs are safe from a skipped cycle at first.
        limits = np.quantile(wavelengths[usable], [0.15, 0.4, 0.7, 1] if previous is None else [1])
        stages = [np.flatnonzero(usable & (wavelengths <= limit)) for limit in limits]
        for used in (stage for stage in stages if len(stage) >= FEWEST_PATHS):
            expected_s = rays[used] @ slowness
            late = -np.angle(wave[used] * np.exp(1j * outgoing_phase(component, omega * expected_s)))
            times = np.maximum(expected_s + late / omega, 0.3 * expected_s)
            # Interference has spoilt a weak arrival, and a long ray strays from the straight line.
            strength = np.abs(wave[used]) * np.sqrt(wavelengths[used])
            errors = np.sqrt(1 + wavelengths[used]) / np.clip(strength / np.median(strength), 0.1, 1)
            solution = inversion.solve(rays[used], times, errors)
            slowness = solution.slowness_s_m
        agreement = np.average(np.cos(omega * solution.heldout_residual_s), weights=1 / errors)
        if agreement > max(MIN_AGREEMENT, 2.5 / np.sqrt(len(used))):
            time_s[row, used], error[row, used], previous = times, errors, row
            maps.set_map(row, solution)
        elif previous is not None and frequency > 1.3 * frequency_hz[previous]:
            previous = None
    return PhaseTimes(pairs, time_s, error), maps


def phase_maps(times: PhaseTimes, mean: MeanCurve, inversion: SlownessInversion) -> Velocities:
    """Invert phase times for local phase velocity, one frequency at a time."""
    paths = times.paths
    rays: sparse.csr_array = inversion.mesh.ray_lengths(paths.xy_m[paths.source], paths.xy_m[paths.receiver])
    maps = Velocities.unmeasured(mean.frequency_hz, mean.phase_m_s, rays.shape[1])
    for row, error in enumerate(times.relative_error):
        used = np.flatnonzero(np.isfinite(error))
        if len(used) >= FEWEST_PATHS:
            maps.set_map(row, inversion.solve(rays[used], times.time_s[row, used], error[used]))
    return maps
