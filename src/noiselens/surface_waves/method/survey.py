"""From a gather to each wave's mean curve, and from that to its local velocities."""

from dataclasses import dataclass, replace

import numpy as np

from noiselens.base.numerics.arrays import Complexes, Floats
from noiselens.base.wording import significant
from noiselens.surface_waves.method.focal_spots import FocalSpots, fit_focal_spots
from noiselens.surface_waves.method.frequency_time import pair_group_velocities
from noiselens.surface_waves.method.gather import Gather, Pairs, Wave, waves_in
from noiselens.surface_waves.method.least_squares import SlownessInversion
from noiselens.surface_waves.method.local import Velocities, group_maps
from noiselens.surface_waves.method.mean_curve import Doubt, MeanCurve, mean_curve
from noiselens.surface_waves.method.mesh import Mesh
from noiselens.surface_waves.method.phase_maps import pair_phase_times, phase_maps
from noiselens.surface_waves.method.spectra import one_sided_spectra, zero_lag
from noiselens.surface_waves.method.three_station import segment_velocities
from noiselens.surface_waves.settings import MeasureSettings

ANY_GROUND_M_S = (60.0, 6000.0)
"""Surface waves from the softest soil to the mantle."""


@dataclass(frozen=True)
class Measured:
    """One wave: the pairs that recorded it, its spectra (side, pair, frequency), and its mean curve."""

    wave: Wave
    gather: Gather
    spectra: dict[str, Complexes]
    mean: MeanCurve


@dataclass(frozen=True)
class Local:
    """Group velocity by pair, phase velocity by segment between neighbours, and both by node."""

    pair_group: Velocities
    segment_phase: Velocities
    group: Velocities
    phase: Velocities


def measure_means(
    gather: Gather, frequency_hz: Floats, velocity_range_m_s: tuple[float, float]
) -> dict[str, Measured]:
    """The mean curve of every wave that the gather's components record, by the names of `waves_in`."""
    spectra = {
        name: one_sided_spectra(gather, name, frequency_hz, velocity_range_m_s[0]) for name in gather.traces
    }
    results: dict[str, Measured] = {}
    for name, wave in waves_in([*gather.traces]).items():
        fitted, other = wave.components if name == "horizontal" else (wave.lead,), None
        if name == "love" and "rayleigh" in results:
            fitted, other = ("TT", "RR") if "RR" in spectra else fitted, results["rayleigh"].mean.wavenumber
        amplitudes = {component: zero_lag(spectra[component]) for component in fitted}
        mean = mean_curve(gather.pairs, amplitudes, wave.kind, frequency_hz, velocity_range_m_s, other)
        results[name] = Measured(wave, gather, {part: spectra[part] for part in wave.components}, mean)
    return results


def assume_means(gather: Gather, frequency_hz: Floats, speed_m_s: float) -> dict[str, Measured]:
    """As `measure_means`, with one unresolved phase velocity in place of the curves."""
    waves = measure_means(gather, frequency_hz, (speed_m_s / 2.5, speed_m_s * 2.5))
    flat, doubt = np.full(len(frequency_hz), speed_m_s), np.full(len(frequency_hz), int(Doubt.UNSTABLE))
    return {
        name: replace(found, mean=replace(found.mean, phase_m_s=flat, doubt=doubt))
        for name, found in waves.items()
    }


def find_velocity_range(
    gather: Gather, frequency_hz: Floats, widest_m_s: tuple[float, float] = ANY_GROUND_M_S
) -> tuple[float, float]:
    """From half the slowest to twice the fastest phase velocity that a coarse, wide search resolves."""
    means = [found.mean for found in measure_means(gather, frequency_hz[::2], widest_m_s).values()]
    speeds = np.concatenate([mean.phase_m_s[mean.resolved] for mean in means])
    if not len(speeds):
        return widest_m_s
    return significant(speeds.min() / 2, 2), significant(speeds.max() * 2, 2)


def neighbour_segments(pairs: Pairs, mesh: Mesh) -> Pairs:
    first, second = pairs.stations[mesh.neighbours(pairs.xy_m[pairs.stations])].T
    return Pairs(pairs.xy_m, first, second)


def measure_local(
    measured: Measured, inversion: SlownessInversion, limits_m_s: tuple[float, float], rules: MeasureSettings
) -> Local:
    """Measure between stations, and invert for the mesh's nodes, at the mean curve's frequencies."""
    gather, wave, mean = measured.gather, measured.wave, measured.mean
    pairs, segments = gather.pairs, neighbour_segments(gather.pairs, inversion.mesh)
    picks = pair_group_velocities(gather, wave.components, mean, limits_m_s, rules)
    times, first = pair_phase_times(pairs, measured.spectra[wave.lead], wave.lead, mean, inversion)
    rays = inversion.mesh.ray_lengths(pairs.xy_m[segments.source], pairs.xy_m[segments.receiver])
    expected_s_m = (rays @ (1 / first.velocity_m_s.T)).T / segments.distance_m
    between = segment_velocities(
        segments, pairs, measured.spectra, mean, expected_s_m, limits_m_s, rules.min_wavelengths
    )
    group = group_maps(pairs, picks, mean.group_m_s, inversion)
    return Local(picks, between, group, phase_maps(times.joined(segments, between), mean, inversion))


def measure_focal_spots(
    waves: dict[str, Measured], frequency_hz: Floats, mesh: Mesh
) -> dict[str, FocalSpots]:
    """Fits by component, at the measured frequencies that are nearest to these."""
    spots = {}
    for name, measured in waves.items():
        mean = measured.mean.at(measured.mean.frequency_hz[measured.mean.nearest(frequency_hz)])
        columns = measured.mean.nearest(frequency_hz)
        amplitudes = {part: zero_lag(values[..., columns]) for part, values in measured.spectra.items()}
        others = [found.mean.at(mean.frequency_hz) for key, found in waves.items() if key != name]
        for part in amplitudes:
            other = others[0] if others and part in ("RR", "TT") else None
            spots[part] = fit_focal_spots(
                measured.gather.pairs, amplitudes, part, measured.wave.kind, mean, mesh, other
            )
    return spots
