"""The measured variables of dispersion.nc."""

from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.axes import station_variables
from noiselens.base.files.netcdf import Contents, Variable, variable
from noiselens.base.geometry import Stations
from noiselens.base.log import warn
from noiselens.base.wording import significant
from noiselens.errors import UserError
from noiselens.surface_waves.files.examples import example_variables
from noiselens.surface_waves.files.mesh import mesh_dims, mesh_variables
from noiselens.surface_waves.method import survey
from noiselens.surface_waves.method.dispersion import Dispersion
from noiselens.surface_waves.method.focal_spots import FocalSpots
from noiselens.surface_waves.method.gather import Pairs
from noiselens.surface_waves.method.mean_curve import Doubt, MeanCurve
from noiselens.surface_waves.method.mesh import Mesh
from noiselens.surface_waves.method.survey import Local
from noiselens.surface_waves.settings import MeasureSettings

WAVE_NAMES = {"rayleigh": "Rayleigh", "love": "Love", "horizontal": "horizontal"}


def mean_variables(wave: str, mean: MeanCurve, frequency_hz: np.ndarray) -> dict[str, Variable]:
    """A wave's curve at the chosen frequencies, and its image with the ridge at the closely spaced ones."""
    at = mean.at(frequency_hz)
    flags = {"flag_masks": np.array([*Doubt], "i2"), "flag_meanings": " ".join(Doubt.__members__).lower()}
    return {
        "phase_velocity": variable(
            "frequency", at.phase_m_s, "m s-1", f"mean {wave} phase velocity", wave=wave
        ),
        "phase_velocity_error": variable("frequency", at.phase_error_m_s, "m s-1", "one standard deviation"),
        "group_velocity": variable("frequency", at.group_m_s, "m s-1", f"mean {wave} group velocity"),
        "group_velocity_error": variable("frequency", at.group_error_m_s, "m s-1", "one standard deviation"),
        "resolved": variable("frequency", at.resolved, "1", "the array resolves this frequency"),
        "doubt": variable("frequency", at.doubt.astype("i2"), "1", "why it does not", **flags),
        "dispersion_image": variable(
            "image_frequency image_velocity", mean.image.astype("f4"), "1", "coherence with the Bessel shape"
        ),
        "ridge_velocity": variable("image_frequency", mean.phase_m_s, "m s-1", "phase velocity on the image"),
        "ridge_resolved": variable(
            "image_frequency", mean.resolved, "1", "the array resolves this frequency"
        ),
    }


def local_variables(local: Local, mesh: Mesh, frequency_hz: np.ndarray) -> dict[str, Variable]:
    variables = {}
    for name, found, dims, shape, text in (
        ("pair_group", local.pair_group, "pair", (-1,), "group velocity by frequency-time analysis"),
        ("segment_phase", local.segment_phase, "segment", (-1,), "three-station phase velocity"),
        ("local_group", local.group, mesh_dims(mesh), mesh.shape, "local group velocity"),
        ("local_phase", local.phase, mesh_dims(mesh), mesh.shape, "local phase velocity"),
    ):
        at = found.at(frequency_hz)
        for part, values, units, long_name in (
            ("velocity", at.velocity_m_s.astype("f4"), "m s-1", text),
            ("velocity_error", at.error_m_s.astype("f4"), "m s-1", "one standard deviation"),
            ("count", at.count.astype("i4"), "1", "waveforms or paths behind the value"),
            ("resolved", at.resolved, "1", "the value passed the quality rules"),
        ):
            shaped = values.reshape(len(frequency_hz), *shape)
            variables[f"{name}_{part}"] = variable(f"frequency {dims}", shaped, units, long_name)
    return variables


def path_variables(paths: Pairs, dim: str) -> dict[str, Variable]:
    return {
        f"{dim}_source": variable(dim, paths.source.astype("i4"), "1", "index of the first station"),
        f"{dim}_receiver": variable(dim, paths.receiver.astype("i4"), "1", "index of the second station"),
        f"{dim}_distance": variable(dim, paths.distance_m, "m", "distance between the stations"),
    }


def focal_variables(spots: dict[str, FocalSpots]) -> dict[str, Variable]:
    variables = {"component": variable("component", [*spots], "1", "source's and receiver's direction")}
    for name, field, units, long_name in (
        ("velocity", "velocity_m_s", "m s-1", "phase velocity from the focal spot"),
        ("velocity_error", "error_m_s", "m s-1", "one standard deviation"),
        ("explained", "explained", "1", "part of the spot's energy that the Bessel shape fits"),
        ("resolved", "resolved", "1", "the fit can be believed"),
        ("asymmetry", "asymmetry", "1", "difference between opposite sides over their sum"),
        ("two_sided", "two_sided", "1", "the asymmetry is known"),
    ):
        values = np.stack([getattr(spot, field) for spot in spots.values()])
        variables[f"focal_{name}"] = variable("component frequency station", values, units, long_name)
    return variables


def nothing_inverted(key: str, path: Path) -> UserError:
    reasons = " ".join(note for note in netcdf.read_remarks(path)[0] if note.startswith("Shear"))
    return UserError(f"{key}: the surface waves gave no profile. {reasons} See the `dispersion` keys")


def measured_contents(found: Dispersion, stations: Stations, settings: MeasureSettings) -> Contents:
    frequency_hz, mesh, notes = found.frequency_hz, found.inversion.mesh, []
    image_m_s = next(iter(found.waves.values())).mean.image_velocity_m_s
    variables = {
        "frequency": variable("frequency", frequency_hz, "Hz", "frequency"),
        "image_frequency": variable("image_frequency", found.dense_hz, "Hz", "frequency"),
        "image_velocity": variable("image_velocity", image_m_s, "m s-1", "phase velocity"),
        **station_variables(stations, "station_"),
        **mesh_variables(mesh, stations.projection),
        **path_variables(found.pairs, "pair"),
        **path_variables(survey.neighbour_segments(found.pairs, mesh), "segment"),
        **focal_variables(survey.measure_focal_spots(found.waves, frequency_hz, mesh)),
        **example_variables(found),
    }
    for name, wave in found.waves.items():
        own = mean_variables(WAVE_NAMES[name], wave.mean, frequency_hz)
        own |= local_variables(found.local[name], mesh, frequency_hz)
        variables |= {("love_" if name == "love" else "") + key: value for key, value in own.items()}
        notes += _doubts(name, wave.mean.at(frequency_hz), found.local[name])
    if "horizontal" in found.waves:
        notes.append(
            "Dispersion: with no vertical or rotated component, the curves are those of "
            f"{' and '.join(found.waves['horizontal'].wave.components)}, and are inverted as Love waves."
        )
    if settings.step_m and mesh.step_m > 1.01 * settings.step_m:
        notes.append(f"dispersion.step_m: widened to {mesh.step_m:.3g} m, to limit the number of nodes.")
    derived = {
        "frequencies_hz": [float(value) for value in frequency_hz],
        "velocity_range_m_s": list(found.limits_m_s),
        "geometry": "line" if mesh.is_line else "map",
        "step_m": significant(mesh.step_m, 3),
        "correlation_length_m": significant(found.inversion.length_m, 3),
    }
    chosen = {
        f"dispersion.{k}": value for k, value in derived.items() if getattr(settings, k) in (None, (), "auto")
    }
    attrs = {
        "datum_m": float(stations.elevation_m[found.pairs.stations].mean()),
        "projection": stations.projection,
    }
    return Contents("Surface-wave velocities", variables, attrs, notes, chosen)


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
