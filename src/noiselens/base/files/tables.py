"""Tables as people save them: any separator, decimal commas, title rows and the usual column names."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from pathlib import Path

import numpy as np

from noiselens.base.files.numbers import decimal_marks, read_number
from noiselens.base.files.text import read_text
from noiselens.base.files.workbooks import is_workbook, read_sheets
from noiselens.errors import UserError

SEPARATORS = (",", ";", "\t", "|", " ")
# A column whose name ends in an SI unit may be given in these instead.
UNITS: dict[str, dict[str, float]] = {
    "m": {"m": 1, "meter": 1, "meters": 1, "metre": 1, "metres": 1, "masl": 1, "mamsl": 1}
    | {"km": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048, "feet": 0.3048, "usft": 1200 / 3937},
    "s": {"s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "us": 1e-6},
    "": {"deg": 1, "degrees": 1, "dd": 1},
}
MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)")  # a spreadsheet's errors begin with the same mark
# What a title may say of a coordinate system.
EPSG = r"EPSG\W*\d{4,6}"
UTM = r"UTM[\W_]*(?:ZONE[\W_]*)?\d\d?(?!\d)(?: ?(?:NORTH|SOUTH|[C-X])(?![A-Z]))?"
DATUM = r"WGS\W?(?:19)?84|NAD\W?(?:27|83)|ETRS\W?89|ED\W?50|GDA\W?(?:94|2020)|PSAD\W?56|SAD\W?69|OSGB\W?36"

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Table:
    """Cells under the names that the caller uses. `lines` are the rows' line numbers in the file.

    `places` number the columns, `unitless` are those whose titles give no unit, and `unused` holds the title
    and cells of each other column. `heading` is the header with all that stands above it.
    """

    path: Path
    cells: dict[str, list[str]]
    scales: dict[str, float | np.ndarray]
    lines: list[int]
    notes: list[str]
    heading: str = ""
    places: dict[str, int] = field(default_factory=dict)
    unitless: set[str] = field(default_factory=set)
    unused: dict[int, tuple[str, list[str]]] = field(default_factory=dict)

    def use(self, index: int) -> None:
        """Withdraw the note that a column is not used."""
        if (note := _unused_note(self.path, self.unused.pop(index)[0])) in self.notes:
            self.notes.remove(note)

    def take(
        self, title: str, fits: Callable[[str], bool] | None = None, at: int | None = None, keep: bool = False
    ) -> list[tuple[str, list[str]]]:
        """The unused columns whose `title_key` matches and whose every cell `fits`, or the one `at` a place.

        They count as used from then on, unless they are to `keep`.
        """
        found = {
            index: (name, cells)
            for index, (name, cells) in self.unused.items()
            if at in (None, index)
            and re.fullmatch(title, title_key(name))
            and (not fits or all(map(fits, cells)))
        }
        for index in () if keep else found:
            self.use(index)
        return list(found.values())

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
        values = [read_number(cell, self.decimal_marks, place) for cell, place in zip(cells, places)]
        return np.array(values) * self.scales[name]

    @cached_property
    def decimal_marks(self) -> set[str]:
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
    spellings, workbook = _spellings(columns), is_workbook(path)
    text = "" if workbook else read_text(path, notes)
    readings = (
        {name: _tidied(enumerate(rows, 1)) for name, rows in read_sheets(path).items()}
        if workbook
        else {separator: _split(text, separator) for separator in SEPARATORS}
    )
    # The header is the row that names the most columns.
    counts = {
        (reading, index): len({known[0] for cell in cells if (known := _column(cell, spellings))})
        for reading, rows in readings.items()
        for index, (_, cells) in enumerate(rows[:100])
    }
    reading, index = max(counts, key=lambda key: counts[key], default=("", 0))
    if counts.get((reading, index), 0) > 1:
        rows = readings[reading]
        heading = "\n".join(" ".join(cells) for _, cells in rows[: index + 1])
        header, body = _with_units(rows[index][1], rows[index + 1 :], spellings)
        if workbook and len(readings) > 1:
            notes.append(f"{path}: of its {len(readings)} sheets, only {reading!r} is read")
        if reading == " " and any(len(cells) > len(header) for _, cells in body):
            body = [(line, _joined_angles(cells)) for line, cells in body]
        if body and len(body[0][1]) == len(header) + 1 and "" in header and body[0][1][-1].upper() in "NSEW":
            header = [*header, ""]  # hemispheres under no title
    else:
        if workbook:
            text = "\n".join("\t".join(cells) for _, cells in next(iter(readings.values()), []))
        heading = "\n".join(line for line in text.split("\n") if COMMENT.match(line))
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
    table = Table(path, {}, {}, [line for line, _ in body], notes, heading)
    for index, title in enumerate(header):
        cells = [row[index] if index < len(row) else "" for _, row in body]
        if not (known := _column(title, spellings)):
            table.unused[index] = title, cells
            notes += [_unused_note(path, title)] if title else []
            continue
        name, scale = known
        if name in table.cells:
            raise UserError(f"{path}: two columns stand for {name}; remove one")
        table.cells[name], table.scales[name], table.places[name] = cells, scale or 1, index
        table.unitless.update([] if scale else [name])
    return table


def _unused_note(path: Path, title: str) -> str:
    return f"{path}: the column {title!r} is not used"


def _column(title: str, spellings: Mapping[str, tuple[str, float]]) -> tuple[str, float] | None:
    """The name that a title stands for, and the scale of its unit, which is zero if it gives none."""
    return spellings.get(title_key(title)) or spellings.get(
        title_key(re.sub(f"{EPSG}|{UTM}|{DATUM}|UTM", "", title, flags=re.IGNORECASE))
    )


def _joined_angles(cells: list[str]) -> list[str]:
    """Where spaces part the columns, put an angle's marked parts and its hemisphere in one cell again."""
    text = re.sub(
        r"(?<=[°º])\t(?=[\d.]+['\u2032])|(?<=['\u2032])\t(?=[\d.]+[\"\u2033'])", " ", "\t".join(cells)
    )
    leads = not re.search(r"\t[NSEW]\t?$|\t[NS]\t.*\t[EW]\t", text + "\t") or re.search(
        r"^[^\t]*\t[NSEW]\t", text
    )
    return re.sub(r"(?<=\t[NSEW])\t" if leads else r"\t(?=[NSEW](\t|$))", " ", text).split("\t")


def _with_units(
    header: list[str], body: list[Row], spellings: Mapping[str, object]
) -> tuple[list[str], list[Row]]:
    """Join a row of units under the header to the names."""
    units = [title_key(cell) for cell in body[0][1]] if body else []
    if not any(units) or not all(
        re.fullmatch("(deg)?[nsew]?", unit) or any(unit in known for known in UNITS.values())
        for unit in units
    ):
        return header, body
    joined = []
    for title, unit in zip_longest(header, units, fillvalue=""):
        said = re.split(r"[\W_]+", title.lower().strip(" )]"))[-1] == unit
        joined.append(title if said or not unit or title_key(title) not in spellings else f"{title} ({unit})")
    return joined, body[1:]


def title_key(title: str) -> str:
    return re.sub(r"[\W_º]+", "", title.lower())


def _spellings(columns: Mapping[str, Sequence[str]]) -> dict[str, tuple[str, float]]:
    spellings: dict[str, tuple[str, float]] = {}
    for name, others in columns.items():
        stem, _, unit = name.rpartition("_")
        stem, unit = (stem, unit) if stem and unit in UNITS else (name, "")
        for other in (stem, *others):
            for suffix, scale in {"": 0, **UNITS[unit]}.items():
                spellings.setdefault(title_key(other + suffix), (name, scale))
    return spellings


def _split(text: str, separator: str) -> list[Row]:
    if separator == " ":
        # Keep a unit in brackets with its name, and a comment's mark with its first word.
        text = re.sub(r"(?m) +(?=[(\[])|^ +|(?<=^#) +", "", text.replace("\t", " "))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        return _tidied((reader.line_num, raw) for raw in reader)
    except csv.Error:
        return []


def _tidied(rows: Iterable[Row]) -> list[Row]:
    """The rows that are not empty, less their trailing empty cells."""
    kept = []
    for line, raw in rows:
        cells = [re.sub(r"^'(.*)'$|^=\"(.*)\"$", r"\1\2", cell.strip()) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append((line, cells))
    return kept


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
