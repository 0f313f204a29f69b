"""The jobs that tell how far an inversion can be believed. None depends on another."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import variable
from noiselens.base.numerics.arrays import Floats
from noiselens.base.numerics.statistics import robust_deviation
from noiselens.base.rounding import significant
from noiselens.errors import UserError
from noiselens.tomography.files.inversion import Inversion, read_inversion
from noiselens.tomography.method import recovery
from noiselens.tomography.method.inversion import invert
from noiselens.tomography.method.medium import Medium
from noiselens.tomography.method.resolution import appraise
from noiselens.tomography.settings import Checkerboard


def resolution(inversion: Path, output: Path) -> None:
    result = read_inversion(inversion)
    solution, smoothing = result.solution, result.controls.smoothing_nodes
    found = appraise(
        result.survey, result.medium, solution.weight, solution.free, solution.damping, smoothing
    )
    variables = {
        "dws": result.field("depth y x", found.dws_m, "m", "derivative weight sum"),
        "hits": result.field("depth y x", found.hits, "1", "number of rays"),
        "resolution": result.field("depth y x", found.diagonal, "1", "diagonal of the resolution matrix"),
        "spread": result.field(
            "depth y x", found.spread_m, "m", "rms distance over which a node is averaged"
        ),
    }
    thinned = {"tomography: node strides of the resolution matrix in depth, y, x": str(found.strides)}
    netcdf.write(output, "Resolution", variables, chosen=thinned if max(found.strides) > 1 else None)


def trade_off(inversion: Path, output: Path, factor: float) -> None:
    """One point of the curve, reached from the final model."""
    result = read_inversion(inversion)
    controls = replace(result.controls, damping=factor * result.solution.damping)
    other = invert(result.survey, result.start, controls, resume=result.solution)
    variables = {
        "damping": variable("", other.damping, "1", "damping"),
        "data_variance": variable("", other.data_variance_s2[-1], "s2", "mean squared residual"),
        "model_variance": variable("", other.model_variance_m2_s2[-1], "m2 s-2", "mean squared change"),
    }
    netcdf.write(output, "A point of the trade-off curve", variables)


def checkerboard(inversion: Path, output: Path, board: Checkerboard) -> None:
    result = read_inversion(inversion)
    grid = result.start.grid
    side_m = significant(max(result.survey.distance_m.max() / 6, 2 * grid.spacing_m), 2)
    x_m, y_m, depth_m = board.size_m or (side_m, side_m, side_m / 2)
    along_m = y_m if result.frame.runs_north else x_m
    signs = recovery.checkerboard(grid, (depth_m, y_m, along_m), board.top_m)
    if not signs.any():
        raise UserError(f"tomography.checkerboards: no node lies in the tier under top_m = {board.top_m}")
    variables = _recovered(result, result.medium, signs * board.amplitude_percent / 100)
    variables["size"] = variable("xyz", [x_m, y_m, depth_m], "m", "size of a block in x, y and depth")
    chosen = {"tomography.checkerboards.size_m": f"[{x_m:g}, {y_m:g}, {depth_m:g}]"}
    netcdf.write(output, "Checkerboard test", variables, chosen=None if board.size_m else chosen)


def characteristic(inversion: Path, output: Path) -> None:
    result = read_inversion(inversion)
    anomaly = result.solution.velocity_m_s / result.start.velocity_m_s - 1
    pattern = recovery.characteristic_pattern(anomaly, result.solution.free)
    netcdf.write(output, "Characteristic-model test", _recovered(result, result.start, pattern))


def _recovered(result: Inversion, background: Medium, pattern: Floats) -> dict[str, netcdf.Variable]:
    """Invert as the real picks were, with noise as large as their residuals."""
    survey, solution = result.survey, result.solution
    noise_s = survey.error_s * robust_deviation((survey.time_s - solution.predicted_s) / survey.error_s)
    controls = replace(result.controls, damping=solution.damping)
    found = recovery.recover(survey, background, pattern, noise_s, controls)
    return {
        "input": result.field("depth y x", np.asarray(pattern, float), "1", "relative anomaly put in"),
        "recovered": result.field("depth y x", found, "1", "relative anomaly found"),
        "semblance": result.field("depth y x", recovery.semblance(pattern, found), "1", "local agreement"),
    }
