"""Measure mean and local surface-wave velocities, and focal spots, on correlations.nc."""

from pathlib import Path
from typing import Any

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.axes import station_variables
from noiselens.base.files.netcdf import variable
from noiselens.base.log import warn
from noiselens.base.rounding import significant
from noiselens.errors import UserError
from noiselens.surface_waves.files import dispersion
from noiselens.surface_waves.files.curves import Curves, write_curves
from noiselens.surface_waves.files.gather import read_gather
from noiselens.surface_waves.files.mesh import mesh_variables
from noiselens.surface_waves.method import survey
from noiselens.surface_waves.method.gather import Gather, Pairs
from noiselens.surface_waves.method.least_squares import SlownessInversion
from noiselens.surface_waves.method.local import Velocities
from noiselens.surface_waves.method.mean_curve import Doubt, MeanCurve
from noiselens.surface_waves.method.spectra import dense_frequencies, flatten, occupied_band
from noiselens.surface_waves.settings import MeasureSettings

DEFAULT_FREQUENCIES = 20
INVERTED_FREQUENCIES = 14
MARGIN = 1.3
"""Curves are followed this factor beyond the chosen frequencies, so that their ends have a slope too."""

WAVE_NAMES = {"rayleigh": "Rayleigh", "love": "Love", "horizontal": "horizontal"}


def run(correlations: Path, measured: Path, curves: Path, settings: MeasureSettings) -> None:
    source = read_gather(correlations, settings.max_pairs, "dispersion")
    stations, notes = source.layout.stations, source.notes
    frequency_hz, dense_hz = _frequencies(source.gather, source.layout.band_hz, settings)
    gather = flatten(source.gather)
    limits = settings.velocity_range_m_s or survey.find_velocity_range(gather, dense_hz)
    waves = survey.measure_means(gather, dense_hz, limits)
    inversion = _inversion(gather.pairs, settings)
    mesh = inversion.mesh
    inverted_hz = _inverted_frequencies([found.mean for found in waves.values()], frequency_hz)

    image_m_s = next(iter(waves.values())).mean.image_velocity_m_s
    variables = {
        "frequency": variable("frequency", frequency_hz, "Hz", "frequency"),
        "image_frequency": variable("image_frequency", dense_hz, "Hz", "frequency"),
        "image_velocity": variable("image_velocity", image_m_s, "m s-1", "phase velocity"),
        **station_variables(stations, "station_"),
        **mesh_variables(mesh, stations.projection),
        **dispersion.path_variables(gather.pairs, "pair"),
        **dispersion.path_variables(survey.neighbour_segments(gather.pairs, mesh), "segment"),
        **dispersion.focal_variables(survey.measure_focal_spots(waves, frequency_hz, mesh)),
    }
    to_invert = {}
    for name, found in waves.items():
        local = survey.measure_local(found, inversion, limits, settings)
        own = dispersion.mean_variables(WAVE_NAMES[name], found.mean, frequency_hz)
        own |= dispersion.local_variables(local, mesh, frequency_hz)
        variables |= {("love_" if name == "love" else "") + key: value for key, value in own.items()}
        notes += _doubts(name, found.mean.at(frequency_hz), local)
        mean = found.mean.at(inverted_hz)
        for measure, by_node, velocity, error in (
            ("phase", local.phase, mean.phase_m_s, mean.phase_error_m_s),
            ("group", local.group, mean.group_m_s, mean.group_error_m_s),
        ):
            at = by_node.at(inverted_hz)
            to_invert[f"{found.wave.kind}_{measure}"] = Velocities(
                inverted_hz,
                np.c_[at.velocity_m_s, velocity],
                np.c_[at.error_m_s, error],
                np.c_[at.count, mean.resolved],
                np.c_[at.resolved, mean.resolved],
            )
    if "horizontal" in waves:
        notes.append(
            "Dispersion: with no vertical or rotated component, the curves are those of "
            f"{' and '.join(waves['horizontal'].wave.components)}, and are inverted as Love waves."
        )

    derived: dict[str, Any] = {
        "frequencies_hz": [float(value) for value in frequency_hz],
        "velocity_range_m_s": list(limits),
        "geometry": "line" if mesh.is_line else "map",
        "step_m": significant(mesh.step_m, 3),
        "correlation_length_m": significant(inversion.length_m, 3),
    }
    chosen = {
        f"dispersion.{key}": value
        for key, value in derived.items()
        if getattr(settings, key) in (None, (), "auto")
    }
    if settings.step_m and mesh.step_m > 1.01 * settings.step_m:
        notes.append(f"dispersion.step_m: widened to {mesh.step_m:.3g} m, to limit the number of nodes.")
    surface_m = float(stations.elevation_m[gather.pairs.stations].mean())
    attrs = {"datum_m": surface_m, "projection": stations.projection}
    netcdf.write(measured, "Surface-wave velocities", variables, attrs, notes, chosen)
    write_curves(curves, Curves(mesh, to_invert))


def _frequencies(
    gather: Gather, band_hz: tuple[float, float] | None, settings: MeasureSettings
) -> tuple[np.ndarray, np.ndarray]:
    """The frequencies of the results, and the closely spaced ones on which curves are followed."""
    wanted = np.array(settings.frequencies_hz)
    if not len(wanted):
        spaced = np.geomspace(*(band_hz or occupied_band(gather)), DEFAULT_FREQUENCIES)
        wanted = np.unique([significant(value, 3) for value in spaced])
    low, high = band_hz or (1 / gather.lag_s[-1], 0.45 / gather.step_s)
    if not np.any((wanted > 0.999 * low) & (wanted < 1.001 * high)):
        raise UserError(
            f"dispersion.frequencies_hz: none lies in the correlations' band, {low:.3g} to {high:.3g} Hz"
        )
    return wanted, dense_frequencies(max(wanted[0] / MARGIN, low), min(wanted[-1] * MARGIN, high))


def _inversion(pairs: Pairs, settings: MeasureSettings) -> SlownessInversion:
    line = {"line": True, "map": False}.get(settings.geometry)
    xy_m = pairs.xy_m[pairs.stations]
    if line is False and np.linalg.matrix_rank(xy_m - xy_m.mean(axis=0), 1e-3 * pairs.aperture_m) < 2:
        raise UserError("dispersion.geometry: the stations lie on a straight line, which gives no map")
    return SlownessInversion.under(
        pairs, line, settings.step_m, settings.correlation_length_m, settings.deviation
    )


def _inverted_frequencies(means: list[MeanCurve], wanted_hz: np.ndarray) -> np.ndarray:
    """Evenly across what is wanted and resolved; across the margins too if that is under half an octave."""
    dense_hz = means[0].frequency_hz
    usable = dense_hz[np.any([mean.resolved for mean in means], axis=0)]
    low, high = (usable if len(usable) else dense_hz)[[0, -1]]
    if min(high, wanted_hz[-1]) > 1.4 * max(low, wanted_hz[0]):
        low, high = max(low, wanted_hz[0]), min(high, wanted_hz[-1])
    return np.geomspace(low, high, INVERTED_FREQUENCIES)


def _doubts(name: str, mean: MeanCurve, local: survey.Local) -> list[str]:
    title, notes = f"Dispersion of the {WAVE_NAMES[name]} wave", []
    for reason in Doubt:
        if len(flagged := mean.frequency_hz[mean.doubt & reason > 0]):
            listed = ", ".join(f"{value:g}" for value in flagged)
            notes.append(
                f"{title}: not resolved at {listed} Hz ({str(reason.name).lower().replace('_', ' ')})."
            )
    if not mean.resolved.any():
        warn([f"{title}: no frequency is resolved; the report says why"])
    for measure, found in (("phase", local.phase), ("group", local.group)):
        if not found.at(mean.frequency_hz).resolved.any():
            notes.append(f"{title}: too few pairs pass the quality rules for local {measure} velocities.")
    return notes
