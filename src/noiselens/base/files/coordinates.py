"""Where a table's rows are on the map, from every column and title that bears on it."""

import re
from itertools import product
from typing import NamedTuple

import numpy as np

from noiselens.base.files.angles import SIDES, read_angle, side_of
from noiselens.base.files.grids import datum_codes, grid_codes, on_earth
from noiselens.base.files.tables import MISSING, UNITS, Table, title_key
from noiselens.errors import UserError

STEMS = {"latitude": ("lat", "latitude"), "longitude": ("lon", "long", "lng", "longitude")}
FORMS = ("", "deg", "degrees", "d", "dd", "dm", "ddm", "dms", "decimal", "decimal_degrees")


def _titles(axis: str, *sides: str) -> tuple[str, ...]:
    titles = [
        (f"{stem}_{form}_{side}", f"{side}_{stem}") for stem, form, side in product(STEMS[axis], FORMS, sides)
    ]
    return tuple(title for pair in titles for title in pair)


COLUMNS = {
    "x_m": ("east", "easting", "utm_x", "utm_e", "utm_east", "utm_easting", "x_utm"),
    "y_m": ("north", "northing", "utm_y", "utm_n", "utm_north", "utm_northing", "y_utm"),
    "latitude": _titles("latitude", "", "n", "north"),
    "longitude": _titles("longitude", "", "e", "east"),
    "latitude_south": _titles("latitude", "s", "south"),
    "longitude_west": _titles("longitude", "w", "west"),
}
REVERSED = {"latitude": "latitude_south", "longitude": "longitude_west"}
PARTS = ("m|mins?|minutes?", "s|secs?|seconds?")
SIDE_TITLE = (
    r"|h|.*(hem|dir|ref|sign|card|quad).*|(lat\w*|lon\w*|lng)?(ns|sn|nors|ew|we|eorw|northsouth|eastwest|h)"
)
BOTH = r"([NS])\W*([EW])"
UNREAD_SIDE = r"(lat\w*|lon\w*)?(hem|hemi|hemisphere|ns|ew)(lat\w*|lon\w*)?"
SHIFT_TITLE = (
    r"(?=.*(offset|shift|correction))"
    r"(.*(east|north|elev|latitude|longitude).*|(lat|lon|[xyz])(off|shi|cor).*|(offset|shift)[xyzen]m?)"
)


class Places(NamedTuple):
    """Longitudes and latitudes if `geographic`. Else metres, on the map `projection` if that is known."""

    east: np.ndarray
    north: np.ndarray
    geographic: bool
    projection: str | None = None


def has_places(table: Table) -> bool:
    return any(table.has(name) for name in COLUMNS)


def read_places(table: Table) -> Places:
    """The table was read with `COLUMNS` among its own. Metres count before degrees where it has both."""
    for title, cells in table.take(SHIFT_TITLE, keep=True):
        if any(re.search("[1-9]", cell) for cell in cells):
            raise UserError(
                f"{table.path}: does the column {title!r} move the positions? If so add it in, and remove it"
            )
    _apply_units(table)
    if table.has("x_m", "y_m"):
        east, north = table.numbers("x_m"), table.numbers("y_m")
        codes = grid_codes(table, east, north, _sides(table, "latitude", "y_m"))
        return Places(*on_earth(table, codes, east, north, False))
    if not all(table.has(axis) or table.has(REVERSED[axis]) for axis in SIDES):
        raise UserError(
            f"{table.path}: needs the columns x_m and y_m, or latitude and longitude "
            f"(recognised: {', '.join(table.cells)})"
        )
    north, east = _degrees(table, "latitude"), _degrees(table, "longitude")
    for title, cells in table.take(UNREAD_SIDE, keep=True):
        if any(cell.lower() not in MISSING for cell in cells):
            raise UserError(
                f"{table.path}: the column {title!r} must hold N or S, or else E or W, in every row"
            )
    if abs(north).max() > 90 or abs(east).max() > 360:
        swapped = abs(east).max() <= 90 and abs(north).max() <= 360
        cause = (
            "Are latitude and longitude swapped?" if swapped else "For metres, name the columns x_m and y_m"
        )
        line = table.lines[int(np.argmax((abs(north) > 90) | (abs(east) > 360)))]
        raise UserError(f"{table.path}: line {line}: latitude or longitude is out of range. {cause}")
    return Places(*on_earth(table, datum_codes(table), east, north, True))


def _apply_units(table: Table) -> None:
    """A column that gives each row's unit of length, for the lengths whose titles give none."""
    for title, cells in table.take(r"(coord\w*|xy|xyz|elev\w*|z|depth)?units?", _is_unit):
        own = {
            "xy": ("x_m", "y_m"),
            "xyz": table.cells,
            "el": ("elevation_m",),
            "z": ("elevation_m",),
            "de": ("depth_m",),
        }
        key = title_key(title)
        names = own.get(key.partition("unit")[0]) or own.get(key[:2]) or table.cells
        for name in (name for name in names if name.endswith("_m") and name in table.unitless):
            table.scales[name] = np.array([UNITS["m"][cell.lower()] for cell in cells])


def _is_unit(cell: str) -> bool:
    return cell.lower() in UNITS["m"]


def _sides(table: Table, axis: str, column: str) -> list[str | None] | None:
    """Each row's hemisphere, from a column that says so in its title or that follows the coordinate."""

    def own(cell: str) -> str | None:
        both = re.fullmatch(BOTH, cell.upper())
        side = both[1 + (axis == "longitude")] if both else side_of(cell)
        return side if side and side in SIDES[axis] else None

    for index, (title, cells) in table.unused.items():
        sides = [own(cell) for cell in cells]
        fits = any(sides) and all(side or cell.lower() in MISSING for side, cell in zip(sides, cells))
        follows = index == table.places[column] + 1 and len(set(sides)) == 1
        if fits and (follows or re.fullmatch(SIDE_TITLE, title_key(title))):
            if axis == "longitude" or not any(re.fullmatch(BOTH, cell.upper()) for cell in cells):
                table.use(index)
            return sides
    return None


def _degrees(table: Table, axis: str) -> np.ndarray:
    name = axis if table.has(axis) else REVERSED[axis]
    cells, stem = table.cells[name], "|".join(STEMS[axis])
    for count, part in enumerate(PARTS):  # minutes and seconds in columns of their own
        found = [cells for _, cells in table.take(f"({stem})({part})")]
        found = found or [cells for _, cells in table.take(f"{part}|", _is_part, at=table.places[name] + 1)]
        if count and name == axis and table.has(REVERSED[axis]):
            found = [table.cells.pop(REVERSED[axis])]  # lat_s, after lat_d and lat_m
        if not found:
            break
        cells = [f"{before} {after}" for before, after in zip(cells, found[0])]
        table.places[name] += 1
    if table.has(axis, REVERSED[axis]):
        raise UserError(f"{table.path}: two columns stand for {axis}; remove one")
    sides = _sides(table, axis, name) or [None] * len(cells)
    places = [f"{table.path}: line {line}, {axis}" for line in table.lines]
    values, lettered = np.transpose(
        [read_angle(*row) for row in zip(cells, [axis] * len(cells), places, sides)]
    )
    table.decimal_marks.update("," for cell in cells if "," in cell)
    bare = lettered == 0
    if name != axis:
        if (values[bare] < 0).any() and not (values[bare] > 0).any():
            raise UserError(
                f"{table.path}: the {axis}s are negative, and their title says {SIDES[axis][1]} too. Which "
                "hemisphere is meant? Keep the sign or the letter"
            )
        return np.where(bare, -values, values)
    if (values[~bare] < 0).all() and (~bare).any() and (unsure := bare & (values > 0)).any():
        raise UserError(
            f"{places[unsure.argmax()]}: has no hemisphere, where other rows have {SIDES[axis][1]}"
        )
    return values


def _is_part(cell: str) -> bool:
    return bool(re.fullmatch(r"[0-5]?\d([.,]\d*)?\W*[NSEW]?", cell))
