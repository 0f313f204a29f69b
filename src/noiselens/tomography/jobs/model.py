"""Invert the picks, appraise the model in jobs that run side by side, and gather it all."""

from pathlib import Path

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import variable
from noiselens.base.keys.declare import part_of
from noiselens.base.log import log, warn
from noiselens.errors import UserError
from noiselens.tomography.files.appraisals import (
    read_resolved,
    recovery_variables,
    resolution_variables,
    trade_off_variables,
)
from noiselens.tomography.files.inversion import Inversion, read_inversion, write_inversion
from noiselens.tomography.files.picks import read_picks
from noiselens.tomography.files.start import read_start
from noiselens.tomography.files.usable_picks import usable_picks, with_errors
from noiselens.tomography.files.volume import volume_contents
from noiselens.tomography.method import kernels, recovery
from noiselens.tomography.method.inversion import invert, predict_all
from noiselens.tomography.method.resolution import appraise
from noiselens.tomography.method.survey import (
    frame_around,
)
from noiselens.tomography.settings import Checkerboard, Controls, InversionSettings, ProductSettings

kernels.load_compiler()  # Here, so that a run's server does it once for all these jobs.


def invert_picks(inversion: Path, settings: InversionSettings) -> None:
    file = read_picks(settings.picks)
    notes = list(file.notes)
    used = usable_picks(file, settings, notes)
    picks, chosen = with_errors(file, used, settings, notes)
    sea_level_m = settings.water.level_m if settings.water else None
    frame = frame_around(picks, used, sea_level_m if settings.datum_m is None else settings.datum_m)
    everything, controls = frame.survey(picks), part_of(settings, Controls)
    survey = everything.select(used)
    start = read_start(survey, frame, settings, notes)
    log.debug("%d picks, and %d x %d x %d nodes in depth, y and x", used.sum(), *start.grid.shape)
    solution = invert(survey, start, controls)
    result = Inversion(
        picks, used, predict_all(everything, used, start, solution), frame, start, controls, solution
    )
    notes += result.doubts
    warn(notes)
    chosen = {f"tomography.{name}": value for name, value in (chosen | result.derived(settings)).items()}
    write_inversion(inversion, result, notes, chosen)


def resolution(inversion: Path, output: Path) -> None:
    result = read_inversion(inversion)
    solution = result.solution
    found = appraise(
        result.survey, result.medium, solution.weight, solution.free, result.penalty, solution.rays
    )
    thinned = {"tomography: node strides of the resolution matrix in depth, y, x": str(found.strides)}
    chosen = thinned if max(found.strides) > 1 else None
    netcdf.write(output, "Resolution", resolution_variables(result, found), chosen=chosen)


def trade_off(inversion: Path, output: Path, factor: float) -> None:
    """One point of the curve: the final model, inverted on at `factor` times its damping."""
    result = read_inversion(inversion)
    controls = result.solution.pinned(result.controls, factor)
    other = invert(result.survey, result.start, controls, resume=result.solution)
    netcdf.write(output, "A point of the trade-off curve", trade_off_variables(other))


def checkerboard(inversion: Path, output: Path, board: Checkerboard, resolution: Path | None = None) -> None:
    """`resolution` is needed only to choose the blocks' size."""
    result, percent, chosen = read_inversion(inversion), board.amplitude_percent or 5.0, {}
    if board.size_m:
        x_m, y_m, depth_m = board.size_m
    else:
        resolved = read_resolved(result, resolution)
        percent = board.amplitude_percent or 100 * recovery.typical_anomaly(
            result.solution, result.start, resolved
        )
        problem = result.survey, result.medium, result.solution, result.penalty
        x_m, y_m, depth_m = recovery.resolvable_block_m(*problem, resolved, percent / 100, board.top_m)
        chosen["tomography.checkerboards.size_m"] = f"[{x_m:g}, {y_m:g}, {depth_m:g}]"
    if not board.amplitude_percent:
        chosen["tomography.checkerboards.amplitude_percent"] = f"{percent:g}"
    along_m = y_m if result.frame.runs_north else x_m
    signs = recovery.checkerboard(result.start.grid, (depth_m, y_m, along_m), board.top_m)
    if not signs.any():
        raise UserError(f"tomography.checkerboards: no node lies in the tier under top_m = {board.top_m}")
    pattern = signs * percent / 100
    found = recovery.recover_like(result.solution, result.survey, result.medium, pattern, result.controls)
    variables = recovery_variables(result, pattern, found)
    variables["size"] = variable("xyz", [x_m, y_m, depth_m], "m", "size of a block in x, y and depth")
    netcdf.write(output, "Checkerboard test", variables, chosen=chosen)


def characteristic(inversion: Path, output: Path) -> None:
    result = read_inversion(inversion)
    anomaly = result.solution.velocity_m_s / result.start.velocity_m_s - 1
    pattern = recovery.characteristic_pattern(anomaly, result.solution.free)
    found = recovery.recover_like(result.solution, result.survey, result.start, pattern, result.controls)
    netcdf.write(output, "Characteristic-model test", recovery_variables(result, pattern, found))


def collect(
    inversion: Path,
    resolution: Path,
    output: Path,
    settings: ProductSettings,
    trade_offs: tuple[Path, ...] = (),
    checkerboards: tuple[Path, ...] = (),
    characteristic: Path | None = None,
) -> None:
    volume = volume_contents(
        read_inversion(inversion), settings, resolution, trade_offs, checkerboards, characteristic
    )
    netcdf.write(output, *volume.after(*netcdf.read_remarks(inversion, resolution, *checkerboards)))
