"""First-arrival picks in pyGIMLi's unified data format."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from noiselens.base.files.tables import UNITS
from noiselens.base.files.text import read_text, require_lines
from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.errors import UserError
from noiselens.tomography.method.survey import Picks

Line = tuple[int, list[str], list[str]]  # Its number, its values, and the words of its comment.


def read_sgt(path: Path) -> tuple[Picks, Mask, list[str]]:
    """The picks, which of them the file marks as valid, and notes."""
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
        require_lines(path, numbers, known, f"{end} must be the number of a position, 1 to {count}")
    rest = [line for line in lines if line[1] not in ([], ["0"])]
    if rest and len(rest[0][1]) > 1:
        raise UserError(f"{path}: line {rest[0][0]}: more picks follow than the {len(numbers)} announced")
    if rest:
        notes.append(f"{path}: the points after the picks are not used; give them as tomography.surface")

    valid = data.get("valid", np.ones(len(numbers))) != 0
    error_s = data["err"] if "err" in data and data["err"].any() else None
    if error_s is not None:
        require_lines(path, numbers, (error_s > 0) | ~valid, "err must be positive")
        error_s = np.where(error_s > 0, error_s, error_s.max())
    source_m, receiver_m = (positions_m[data[end].astype(int) - 1] for end in "sg")
    if positions_m[:, 1].any() and not positions_m[:, 2].any() and _like_boreholes(source_m, receiver_m):
        raise UserError(
            f"{path}: z is zero, and the positions could be down boreholes or on flat ground. For boreholes, "
            "name the columns x z and leave out the zeros. For flat ground, give z another elevation than 0"
        )
    return Picks(source_m, receiver_m, data["t"], error_s), valid, notes


def _like_boreholes(source_m: Floats, receiver_m: Floats) -> bool:
    """Whether y might be the elevation: it is nowhere positive, or all rays cross between two sides."""
    used_m = np.unique(np.concatenate([source_m, receiver_m]), axis=0)
    apart = source_m[:, 0].max() < receiver_m[:, 0].min() or receiver_m[:, 0].max() < source_m[:, 0].min()
    in_columns = np.median(np.unique(used_m[:, 0].round(), return_counts=True)[1]) >= 3
    both_tall = min(np.ptp(source_m[:, 1]), np.ptp(receiver_m[:, 1])) > 0
    return bool((apart and both_tall) or (in_columns and used_m[:, 1].max() <= 0))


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
    scales = {"": 1.0, **UNITS["m"], **UNITS["s"]}
    if unit not in scales:
        raise UserError(f"{path}: the unit {unit!r} is not known. Use m, km, s or ms")
    return scales[unit]
