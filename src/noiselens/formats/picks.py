"""First-arrival picks, as a table or in pyGIMLi's unified data format, and tables of surfaces."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from noiselens.errors import UserError
from noiselens.formats.atomic import atomic
from noiselens.formats.tables import read_table
from noiselens.formats.text import read_text
from noiselens.numerics.arrays import Floats, Mask
from noiselens.velocity.tomography.survey import Picks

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

Line = tuple[int, list[str], list[str]]  # Its number, its values, and the words of its comment.


@dataclass(frozen=True)
class PickFile:
    """Every pick in the file's order. `valid` is false for those that the file itself rejects."""

    picks: Picks
    quality: Floats | None
    valid: Mask
    notes: list[str]


def read_picks(path: Path) -> PickFile:
    return _read_sgt(path) if path.suffix.lower() == ".sgt" else _read_pick_table(path)


def write_picks(path: Path, picks: Picks) -> None:
    columns = [picks.source_m, picks.receiver_m, picks.time_s]
    _write_table(path, list(COLUMNS), columns if picks.error_s is None else [*columns, picks.error_s])


def write_surface(path: Path, points_m: Floats) -> None:
    _write_table(path, list(AXES), [points_m])


def _write_table(path: Path, names: list[str], columns: list[Floats]) -> None:
    rows = np.column_stack(columns)
    with atomic(path) as scratch:
        np.savetxt(scratch, rows, "%.10g", ",", header=",".join(names[: rows.shape[1]]), comments="")


def read_surface(path: Path, needs_y: bool) -> tuple[Floats, list[str]]:
    """Points (n, 3) as x, y and elevation, and notes on the reading."""
    table = read_table(path, AXES | {"elevation_m": ("elev", "height", "z")}, [list(AXES)])
    y_m = table.numbers("y_m", None if needs_y else 0.0)
    return np.column_stack([table.numbers("x_m"), y_m, table.numbers("elevation_m")]), table.notes


def _read_pick_table(path: Path) -> PickFile:
    table = read_table(path, COLUMNS)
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
        _require(path, table.lines, error_s > 0, "error_s must be positive")
    if quality is not None:
        _require(path, table.lines, (quality >= 0) & (quality % 1 == 0), "quality must be 0, 1, 2 and so on")
    picks = Picks(source_m, receiver_m, table.numbers("time_s"), error_s)
    return PickFile(picks, quality, np.ones(len(table.lines), bool), notes)


def _read_sgt(path: Path) -> PickFile:
    lines = _lines(path)
    place, _ = _block(path, lines, "positions", ["x", "y", "z"])
    data, numbers = _block(path, lines, "picks", ["s", "g", "t", "err", "valid"])
    for names, found in ((["x"], place), (["s", "g", "t"], data)):
        if missing := [name for name in names if name not in found]:
            raise UserError(f"{path}: has no column {missing[0]} (found: {', '.join(found)})")
    positions_m, notes = _sgt_positions(path, place)
    count = len(positions_m)
    for end in "sg":
        known = np.isin(data[end], np.arange(1, count + 1))
        _require(path, numbers, known, f"{end} must be the number of a position, 1 to {count}")
    rest = [line for line in lines if line[1] not in ([], ["0"])]
    if rest and len(rest[0][1]) > 1:
        raise UserError(f"{path}: line {rest[0][0]}: more picks follow than the {len(numbers)} announced")
    if rest:
        notes.append(f"{path}: the points after the picks are not used; give them as tomography.surface")

    valid = data.get("valid", np.ones(len(numbers))) != 0
    error_s = data["err"] if "err" in data and data["err"].any() else None
    if error_s is not None:
        _require(path, numbers, (error_s > 0) | ~valid, "err must be positive")
        error_s = np.where(error_s > 0, error_s, error_s.max())
    source_m, receiver_m = (positions_m[data[end].astype(int) - 1] for end in "sg")
    return PickFile(Picks(source_m, receiver_m, data["t"], error_s), None, valid, notes)


def _sgt_positions(path: Path, place: dict[str, Floats]) -> tuple[Floats, list[str]]:
    """pyGIMLi keeps a profile's height in y, and may write a z of zeros beside it."""
    x_m = place["x"]
    y_m, z_m = (place.get(name, np.zeros_like(x_m)) for name in "yz")
    rises_m, runs_m = (np.abs(np.diff(a[x_m.argsort()])) for a in (y_m, x_m))
    if "z" in place and (z_m.any() or not y_m.any() or rises_m.sum() > runs_m.sum()):
        return np.column_stack([x_m, y_m, z_m]), []
    notes = [f"{path}: z is zero and the positions form a profile, so y is read as elevation"]
    return np.column_stack([x_m, z_m, y_m]), notes if "z" in place else []


def _lines(path: Path) -> Iterator[Line]:
    for number, line in enumerate(read_text(path).split("\n"), 1):
        values, _, comment = line.partition("#")
        yield number, values.split(), comment.lower().split()


def _block(
    path: Path, lines: Iterator[Line], what: str, usual: list[str]
) -> tuple[dict[str, Floats], list[int]]:
    """A count, an optional comment that names the columns, and that many rows: columns and line numbers."""
    number, words, _ = next((line for line in lines if line[1]), (0, [], []))
    if len(words) != 1 or not re.fullmatch(r"0*[1-9]\d*", words[0]):
        found = f"line {number} has {' '.join(words)!r}" if words else "the file ends"
        raise UserError(f"{path}: expected the number of {what}, but {found}")
    count, titles, rows, numbers = int(words[0]), None, list[list[float]](), []
    for number, words, comment in lines:
        if not words:
            if not rows and usual[0] in (word.partition("/")[0] for word in comment):
                titles = comment
            continue
        titles = titles or usual[: len(words)]
        try:
            row = [float(word.replace(",", ".")) for word in words]
        except ValueError:
            row = []
        if len(row) != len(titles) or not np.isfinite(row).all():
            raise UserError(
                f"{path}: line {number}: expected a number for each of {', '.join(titles)}, "
                f"not {' '.join(words)!r}"
            )
        rows.append(row)
        numbers.append(number)
        if len(rows) == count:
            columns = zip((title.partition("/") for title in titles), np.transpose(rows))
            return {name: v * _scale(path, unit) for (name, _, unit), v in columns}, numbers
    raise UserError(f"{path}: announces {count} {what}, but ends after {len(rows)}")


def _scale(path: Path, unit: str) -> float:
    scales = {"": 1.0, "m": 1.0, "s": 1.0, "ms": 1e-3, "km": 1e3}
    if unit not in scales:
        raise UserError(f"{path}: the unit {unit!r} is not known. Use m, km, s or ms")
    return scales[unit]


def _require(path: Path, lines: list[int], good: Mask, rule: str) -> None:
    if not good.all():
        raise UserError(f"{path}: line {lines[int(good.argmin())]}: {rule}")
