"""dispersion/shear/*.nc: the shear-velocity profiles that one job inverted."""

from typing import Any

import numpy as np

from noiselens.base.files.axes import depth_axis
from noiselens.base.files.netcdf import Variable, variable
from noiselens.surface_waves.method.profile import Inverted, density

DATUM = "curve curve_frequency"
PARTS = {
    "shear_velocity": ("depth", "m s-1", "mean shear velocity of the best models"),
    "shear_spread": ("depth", "m s-1", "standard deviation of the best models"),
    "shear_lowest": ("depth", "m s-1", "least shear velocity among the best models"),
    "shear_highest": ("depth", "m s-1", "greatest shear velocity among the best models"),
    "shear_linearised": ("depth", "m s-1", "shear velocity from the linearised inversion"),
    "shear_resolved": ("depth", "1", "within half the longest wavelength of the surface"),
    "density": ("density_velocity depth", "1", "share of the best models in each bin of shear velocity"),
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


def profile_values(
    found: Inverted,
    used: np.ndarray,
    observed_m_s: np.ndarray,
    error_m_s: np.ndarray,
    depth_m: np.ndarray,
    edges_m_s: np.ndarray,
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
        "density": density(found.models_m_s, edges_m_s).T.astype("f4"),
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


def profile_variables(
    rows: dict[int, dict[str, Any]],
    names: list[str],
    frequency_hz: np.ndarray,
    depth_m: np.ndarray,
    edges_m_s: np.ndarray,
) -> dict[str, Variable]:
    """The variables of one job's profiles.

    `rows` holds the `profile_values` of each place, and `names` the curves that were fitted.
    """
    if not rows:
        return {}
    return {
        "depth": depth_axis(depth_m),
        "density_velocity": variable(
            "density_velocity", np.sqrt(edges_m_s[1:] * edges_m_s[:-1]), "m s-1", "shear velocity"
        ),
        "curve": variable("curve", names, "1", "wave and kind of velocity"),
        "curve_frequency": variable("curve_frequency", frequency_hz, "Hz", "frequency"),
        "node": variable("location", np.array([*rows], "i4"), "1", "flat index of the mesh's node"),
    } | {
        name: variable(f"location {dims}", np.array([row[name] for row in rows.values()]), units, long_name)
        for name, (dims, units, long_name) in PARTS.items()
    }
