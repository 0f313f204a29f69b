"""Invert the mean curve, or one job's share of the locations, for shear velocity against depth."""

from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.axes import depth_axis
from noiselens.base.files.netcdf import Variable, variable
from noiselens.base.log import progress
from noiselens.errors import UserError
from noiselens.surface_waves.files.curves import Curves, read_curves
from noiselens.surface_waves.method.profile import Inverted, depth_nodes, invert_location
from noiselens.surface_waves.settings import ShearSettings

MEAN = -1
DATUM = "curve curve_frequency"
PARTS = {
    "shear_velocity": ("depth", "m s-1", "mean shear velocity of the best models"),
    "shear_spread": ("depth", "m s-1", "standard deviation of the best models"),
    "shear_lowest": ("depth", "m s-1", "least shear velocity among the best models"),
    "shear_highest": ("depth", "m s-1", "greatest shear velocity among the best models"),
    "shear_linearised": ("depth", "m s-1", "shear velocity from the linearised inversion"),
    "shear_resolved": ("depth", "1", "within half the longest wavelength of the surface"),
    "vp_vs": ("", "1", "mean ratio of P to S velocity of the best models"),
    "misfit": ("", "1", "rms residual of the best model, in standard errors"),
    "linearised_misfit": ("", "1", "rms residual of the linearised inversion, in standard errors"),
    "curve_used": (DATUM, "1", "the datum was inverted; where not, the curves and kernels hold zero"),
    "curve_observed": (DATUM, "m s-1", "inverted velocity"),
    "curve_error": (DATUM, "m s-1", "its standard error"),
    "curve_best": (DATUM, "m s-1", "velocity that the best model predicts"),
    "curve_linearised": (DATUM, "m s-1", "velocity that the linearised inversion predicts"),
    "kernel": (f"{DATUM} depth", "1", "d ln(velocity) / d ln(shear velocity) of the layer around each depth"),
}


def run(curves: Path, profiles: Path, settings: ShearSettings, batch: str) -> None:
    """`batch` is "mean" or a job's number. The file has no profile where nothing can be inverted."""
    data = read_curves(curves)
    names = _curve_names(data, settings)
    mean = data.observed(names, MEAN)[0]
    if not mean.curves:
        note = f"Shear velocity: not inverted, since too little of {' and '.join(names)} is resolved."
        netcdf.write(profiles, "Shear-velocity profiles", {}, notes=[note])
        return

    kept = data.mesh.thinned(settings.max_locations)
    nodes = np.ravel_multi_index(np.ix_(*kept), data.mesh.shape).ravel()
    places = [MEAN] if batch == "mean" else [int(node) for node in nodes[int(batch) :: settings.jobs]]
    depth_m, rows, notes = depth_nodes(mean.wavelength_m), {}, []
    for place in progress(places, len(places), "locations"):
        observed, used = data.observed(names, place)
        # The seed is the place's, so the results do not depend on how the jobs share the work.
        if observed.curves and (found := invert_location(observed, settings, depth_m, seed=place + 1)):
            rows[place] = _row(found, used, observed.velocity_m_s, observed.error_m_s, depth_m)
        elif place == MEAN:
            notes.append("Shear velocity: not inverted, since no layered model guides the measured waves.")

    variables: dict[str, Variable] = {}
    if rows:
        variables = {
            "depth": depth_axis(depth_m),
            "curve": variable("curve", names, "1", "wave and kind of velocity"),
            "curve_frequency": variable(
                "curve_frequency", data.velocities[names[0]].frequency_hz, "Hz", "frequency"
            ),
            "node": variable("location", np.array([*rows], "i4"), "1", "flat index of the mesh's node"),
        }
        for name, (dims, units, long_name) in PARTS.items():
            values = np.array([row[name] for row in rows.values()])
            variables[name] = variable(f"location {dims}", values, units, long_name)
    chosen = {} if settings.curves else {"dispersion.shear.curves": names}
    netcdf.write(profiles, "Shear-velocity profiles", variables, notes=notes, chosen=chosen)


def _curve_names(data: Curves, settings: ShearSettings) -> list[str]:
    for name in settings.curves:
        if name not in data.velocities:
            raise UserError(
                f"dispersion.shear.curves: the correlations' components give no {name}, "
                f"only {', '.join(data.velocities)}"
            )
    phases = [name for name in data.velocities if name.endswith("phase")]
    usable = [name for name in phases if data.observed([name], MEAN)[0].curves]
    return list(settings.curves) or (usable or phases)[:1]


def _row(
    found: Inverted, used: np.ndarray, observed_m_s: np.ndarray, error_m_s: np.ndarray, depth_m: np.ndarray
) -> dict[str, np.ndarray | float]:
    def by_datum(values: np.ndarray) -> np.ndarray:
        full = np.zeros((*used.shape, *values.shape[1:]))
        full[used] = values
        return full

    return {
        "shear_velocity": found.models_m_s.mean(axis=0),
        "shear_spread": found.models_m_s.std(axis=0),
        "shear_lowest": found.models_m_s.min(axis=0),
        "shear_highest": found.models_m_s.max(axis=0),
        "shear_linearised": found.linearised.shear_m_s,
        "shear_resolved": depth_m <= found.resolved_depth_m,
        "vp_vs": found.ensemble.vp_vs.mean(),
        "misfit": found.ensemble.misfit[0],
        "linearised_misfit": found.linearised.misfit,
        "curve_used": used,
        "curve_observed": by_datum(observed_m_s),
        "curve_error": by_datum(error_m_s),
        "curve_best": by_datum(found.ensemble.predicted_m_s[0]),
        "curve_linearised": by_datum(found.linearised.predicted_m_s),
        "kernel": by_datum(found.linearised.kernels),
    }
