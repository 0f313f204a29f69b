"""The variables of the files that say how far an inversion can be believed."""

from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import Variable, variable
from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.tomography.files.inversion import Inversion
from noiselens.tomography.method import recovery
from noiselens.tomography.method.inversion import Solution
from noiselens.tomography.method.products import in_ground
from noiselens.tomography.method.resolution import Resolution, resolved_nodes
from noiselens.tomography.settings import ProductSettings

AXES = ("depth", "y", "x")


def _axes(result: Inversion) -> dict[str, Variable]:
    return {name: item for name, item in result.variables().items() if name in AXES}


def resolution_variables(result: Inversion, found: Resolution) -> dict[str, Variable]:
    return {
        **_axes(result),
        "dws": result.field("depth y x", found.dws_m, "m", "derivative weight sum"),
        "hits": result.field("depth y x", found.hits, "1", "number of rays"),
        "resolution": result.field("depth y x", found.diagonal, "1", "diagonal of the resolution matrix"),
        "spread": result.field(
            "depth y x", found.spread_m, "m", "rms distance over which a node is averaged"
        ),
    }


def read_resolved(result: Inversion, resolution: Path | None) -> Mask:
    """The nodes in the ground that the default `min_resolution` calls resolved; without a file, the free."""
    free = result.solution.free & in_ground(result.medium)
    if resolution is None:
        return free
    with netcdf.reading(resolution) as file:
        diagonal = file["resolution"][:].reshape(free.shape)
    resolved = free & resolved_nodes(diagonal, ProductSettings.min_resolution)
    return resolved if resolved.any() else free


def trade_off_variables(solution: Solution) -> dict[str, Variable]:
    return {
        "damping": variable("", solution.damping, "1", "damping"),
        "data_variance": variable("", solution.data_variance_s2[-1], "s2", "mean squared residual"),
        "model_variance": variable("", solution.model_variance_m2_s2[-1], "m2 s-2", "mean squared change"),
    }


def recovery_variables(result: Inversion, pattern: Floats, found: Floats) -> dict[str, Variable]:
    return {
        **_axes(result),
        "input": result.field("depth y x", np.asarray(pattern, float), "1", "relative anomaly put in"),
        "recovered": result.field("depth y x", found, "1", "relative anomaly found"),
        "semblance": result.field("depth y x", recovery.semblance(pattern, found), "1", "local agreement"),
    }
