"""findings.csv: one row a feature."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from noiselens.base.files.atomic import write_text
from noiselens.base.files.tables import MISSING, read_table
from noiselens.base.files.text import read_text
from noiselens.base.projection import unproject
from noiselens.base.wording import significant
from noiselens.errors import UserError
from noiselens.findings.method.frame import Frame
from noiselens.findings.method.search import Finding

Row = dict[str, Any]
PLACE, ERRORS = ("x_m", "y_m", "depth_m"), ("x_error_m", "y_error_m", "depth_error_m")
LEVELS = ("snr_db", "coherence_db", "strength_db")
WORDS, DEGREES = ("name", "kind"), ("latitude", "longitude")
COLUMNS = (*WORDS, *PLACE, *ERRORS, *LEVELS, "sign", "by_chance", "elevation_m")


def rows_of(
    findings: Sequence[Finding], frame: Frame, projection: str | None, datum_m: float, unit: float
) -> list[Row]:
    """`unit` is the intensity of an amplitude of one."""
    rows = []
    for finding in findings:
        echo, place_m, error_m = (
            finding.echo,
            frame.place_m(finding.echo.place_m),
            frame.error_m(finding.error_m),
        )
        digits = 2 - int(np.floor(np.log10(error_m.min() or 1e-9)))
        levels_db = 10 * np.log10([*echo.standing[:, 0], echo.strength**2 * unit])
        row = {
            "name": finding.name,
            "kind": echo.kind,
            **dict(zip(PLACE + ERRORS, (np.r_[place_m, error_m].round(digits) + 0).tolist())),
            **dict(zip(LEVELS, levels_db.round(1).tolist())),
            "sign": finding.sign or None,
            "by_chance": significant(finding.expected, 2),
            "elevation_m": round(float(datum_m - place_m[2]), digits),
        }
        if projection:
            row |= dict(zip(DEGREES, np.round(unproject(projection, *place_m[:2]), 7).tolist()))
        rows.append(row)
    return rows


def write_rows(path: Path, rows: Sequence[Row], has_degrees: bool) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS + DEGREES * has_degrees, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    write_text(path, text.getvalue())


def read_rows(path: Path) -> list[Row]:
    """Also as a spreadsheet saves it, with rows or columns taken out. An empty cell is None."""
    lines = read_text(path).split()
    if len(lines) == 1 and all(name in lines[0] for name in ("kind", *PLACE)):
        return []
    table = read_table(path, dict.fromkeys(COLUMNS + DEGREES, ()))
    if not table.has("kind", *PLACE):
        raise UserError(f"{path}: is not a table of findings, which has the columns kind, {', '.join(PLACE)}")
    columns: dict[str, list[Any]] = {name: table.cells[name] for name in WORDS if table.has(name)}
    for name in [name for name in table.cells if name not in WORDS]:
        empty = [cell.lower() in MISSING and name not in PLACE + DEGREES for cell in table.cells[name]]
        table.cells[name] = ["0" if is_empty else cell for cell, is_empty in zip(table.cells[name], empty)]
        columns[name] = [None if own else value for own, value in zip(empty, table.numbers(name).tolist())]
    columns |= dict(own for own in table.unused.values() if own[0])
    return [dict(zip(columns, cells)) for cells in zip(*columns.values())]
