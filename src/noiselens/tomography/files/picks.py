"""The tomography's inputs: first-arrival picks, and tables of surfaces."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from noiselens.base.files.tables import MISSING, Table, read_table
from noiselens.base.files.text import require_lines
from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.errors import UserError
from noiselens.tomography.files.sgt import read_sgt
from noiselens.tomography.method.survey import Picks

AXES = {"x_m": ("x", "east", "easting"), "y_m": ("y", "north", "northing"), "elevation_m": ("elev", "height")}
ENDS = {"source": ("source", "src", "shot", "s"), "receiver": ("receiver", "rec", "station", "r", "g")}
COLUMNS = {
    f"{end}_{axis}": [f"{prefix}_{name}" for prefix in prefixes for name in (axis[:-2], *names)]
    for end, prefixes in ENDS.items()
    for axis, names in AXES.items()
} | {
    "time_s": ["t", "travel_time", "pick_time"],
    "error_s": ["err", "uncertainty", "sigma"],
    "quality": ["quality_class", "class"],
}


@dataclass(frozen=True)
class PickFile:
    """Every pick in the file's order. `valid` is false for those that the file itself rejects."""

    picks: Picks
    quality: Floats | None
    valid: Mask
    notes: list[str]


def read_picks(path: Path) -> PickFile:
    if path.suffix.lower() != ".sgt":
        return _read_pick_table(path)
    picks, valid, notes = read_sgt(path)
    return PickFile(picks, None, valid, notes)


def read_surface(path: Path, needs_y: bool) -> tuple[Floats, list[str]]:
    """Points (n, 3) as x, y and elevation, and notes on the reading."""
    table = read_table(path, AXES | {"elevation_m": ("elev", "height", "z")}, [list(AXES)])
    y_m = table.numbers("y_m", None if needs_y else 0.0)
    return np.column_stack([table.numbers("x_m"), y_m, table.numbers("elevation_m")]), table.notes


def _picked(table: Table) -> Table:
    """Without the rows whose time is blank, -1 or -999, as pickers mark a trace that they passed over."""
    kept = [
        n
        for n, cell in enumerate(table.text("time_s"))
        if cell.lower() not in MISSING and not re.fullmatch(r"[-\u2212](1|9+|12345)([.,]0*)?", cell)
    ]
    if not kept:
        raise UserError(f"{table.path}: no row has a time")
    if skipped := len(table.lines) - len(kept):
        table.notes.append(
            f"{table.path}: {skipped} rows have no time, or one such as -1, and are read as not picked"
        )
    cells = {name: [column[n] for n in kept] for name, column in table.cells.items()}
    return replace(table, cells=cells, lines=[table.lines[n] for n in kept])


def _read_pick_table(path: Path) -> PickFile:
    table = read_table(path, COLUMNS)
    table = _picked(table)
    notes, coordinates = list(table.notes), []
    for axis in AXES:
        absent = axis != "x_m" and not any(table.has(f"{end}_{axis}") for end in ENDS)
        notes += [f"{path}: has no source_{axis} or receiver_{axis}; both are taken as 0"] if absent else []
        coordinates.append([table.numbers(f"{end}_{axis}", 0.0 if absent else None) for end in ENDS])
    source_m, receiver_m = np.transpose(coordinates, (1, 2, 0))
    # A column left wholly empty counts as absent.
    error_s, quality = (
        None if np.isnan(values).all() else values
        for values in (table.numbers(name, np.nan) for name in ("error_s", "quality"))
    )
    if error_s is not None:
        require_lines(path, table.lines, error_s > 0, "error_s must be positive")
    if quality is not None:
        require_lines(
            path, table.lines, (quality >= 0) & (quality % 1 == 0), "quality must be 0, 1, 2 and so on"
        )
    picks = Picks(source_m, receiver_m, table.numbers("time_s"), error_s)
    return PickFile(picks, quality, np.ones(len(table.lines), bool), notes)
