"""Tables as people save them: any separator, decimal commas, title rows and the usual column names."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from pathlib import Path

import numpy as np

from noiselens.base.files.numbers import decimal_marks, read_number
from noiselens.base.files.text import read_text
from noiselens.errors import UserError

SEPARATORS = (",", ";", "\t", "|", " ")
# A column whose name ends in an SI unit may be given in these instead.
UNITS: dict[str, dict[str, float]] = {
    "m": {"m": 1, "meter": 1, "meters": 1, "metre": 1, "metres": 1, "km": 1e3, "mm": 1e-3, "ft": 0.3048},
    "s": {"s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "us": 1e-6},
    "": {"deg": 1, "degrees": 1, "dd": 1},
}
MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)")  # a spreadsheet's errors begin with the same mark

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Table:
    """Cells under the names that the caller uses. `lines` are the rows' line numbers in the file."""

    path: Path
    cells: dict[str, list[str]]
    scales: dict[str, float]
    lines: list[int]
    notes: list[str]

    def has(self, *names: str) -> bool:
        return all(name in self.cells for name in names)

    def text(self, name: str) -> list[str]:
        if name not in self.cells:
            raise UserError(f"{self.path}: has no column {name} (recognised: {', '.join(self.cells)})")
        return self.cells[name]

    def numbers(self, name: str, default: float | None = None) -> np.ndarray:
        """A column in SI units. With a `default`, the column may be absent."""
        if default is not None and name not in self.cells:
            return np.full(len(self.lines), default)
        cells = self.text(name)
        if default is not None and all(cell.lower() in MISSING for cell in cells):
            return np.full(len(self.lines), default)
        places = (f"{self.path}: line {line}, {name}" for line in self.lines)
        values = [read_number(cell, self._decimal_marks, place) for cell, place in zip(cells, places)]
        return np.array(values) * self.scales[name]

    @cached_property
    def _decimal_marks(self) -> set[str]:
        return decimal_marks(cell for column in self.cells.values() for cell in column)


def read_table(
    path: Path, columns: Mapping[str, Sequence[str]], headerless: Sequence[Sequence[str]] = ()
) -> Table:
    """Read the `columns`, each given with the other names that it goes by.

    Names match in any letter case and punctuation. A name that ends in `_m` or `_s` also matches
    without its unit or with another (`x`, `X (km)`), and other names are given without the unit.
    `headerless` lists the layouts to assume, by their width, where the file has no header.
    """
    notes: list[str] = []
    text, spellings = read_text(path, notes), _spellings(columns)
    best: tuple[int, list[Row]] = (1, [])
    for separator in SEPARATORS:
        rows = _split(text, separator)
        for index, (_, cells) in enumerate(rows[:100]):
            known = {spellings[_key(cell)][0] for cell in cells if _key(cell) in spellings}
            if len(known) > best[0]:
                best = (len(known), rows[index:])
    if best[1]:
        header, body = _with_units(best[1][0][1], best[1][1:], spellings)
    else:
        header, body = _without_header(path, text, columns, headerless)
        notes.append(f"{path}: has no header; its columns are read as {', '.join(header)}")

    body = [row for row in body if row[1] != header and not COMMENT.match(row[1][0])]
    if not body:
        raise UserError(f"{path}: has no rows")
    for line, cells in body:
        if len(cells) > len(header):
            raise UserError(
                f"{path}: line {line} has {len(cells)} fields under a header of {len(header)}. "
                "Is the separator also used inside a value?"
            )
    table = Table(path, {}, {}, [line for line, _ in body], notes)
    for index, title in enumerate(header):
        if _key(title) not in spellings:
            notes += [f"{path}: the column {title!r} is not used"] if title else []
            continue
        name, scale = spellings[_key(title)]
        if name in table.cells:
            raise UserError(f"{path}: two columns stand for {name}; remove one")
        table.cells[name] = [cells[index] if index < len(cells) else "" for _, cells in body]
        table.scales[name] = scale
    return table


def _with_units(
    header: list[str], body: list[Row], spellings: Mapping[str, object]
) -> tuple[list[str], list[Row]]:
    """Join a row of units under the header to the names."""
    units = [_key(cell) for cell in body[0][1]] if body else []
    if not any(units) or not all(
        not unit or any(unit in known for known in UNITS.values()) for unit in units
    ):
        return header, body
    joined = []
    for title, unit in zip_longest(header, units, fillvalue=""):
        said = re.split(r"[\W_]+", title.lower().strip(" )]"))[-1] == unit
        joined.append(title if said or not unit or _key(title) not in spellings else f"{title} ({unit})")
    return joined, body[1:]


def _key(title: str) -> str:
    return re.sub(r"[\W_]+", "", title.lower())


def _spellings(columns: Mapping[str, Sequence[str]]) -> dict[str, tuple[str, float]]:
    spellings: dict[str, tuple[str, float]] = {}
    for name, others in columns.items():
        stem, _, unit = name.rpartition("_")
        stem, unit = (stem, unit) if stem and unit in UNITS else (name, "")
        for other in (stem, *others):
            for suffix, scale in {"": 1, **UNITS[unit]}.items():
                spellings.setdefault(_key(other + suffix), (name, scale))
    return spellings


def _split(text: str, separator: str) -> list[Row]:
    """The rows that are not empty, less their trailing empty cells."""
    if separator == " ":
        # Keep a unit in brackets with its name, and a comment's mark with its first word.
        text = re.sub(r"(?m) +(?=[(\[])|^ +|(?<=^#) +", "", text.replace("\t", " "))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = []
    try:
        for raw in reader:
            cells = [re.sub(r"^'(.*)'$|^=\"(.*)\"$", r"\1\2", cell.strip()) for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append((reader.line_num, cells))
    except csv.Error:
        return []
    return rows


def _without_header(
    path: Path, text: str, columns: Mapping[str, Sequence[str]], layouts: Sequence[Sequence[str]]
) -> tuple[list[str], list[Row]]:
    # A comma may be a decimal mark, so it is the last separator to try.
    for separator in (";", "\t", "|", " ", ","):
        rows = [row for row in _split(text, separator) if not COMMENT.match(row[1][0])]
        if any(cell.endswith(",") for _, cells in rows for cell in cells):
            continue
        for layout in layouts:
            if rows and all(len(cells) == len(layout) and re.search(r"\d", cells[-1]) for _, cells in rows):
                return list(layout), rows
    raise UserError(f"{path}: no header row found. It should name columns such as {', '.join(columns)}")
