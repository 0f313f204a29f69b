"""Map grids and datums in a table: UTM zones and EPSG codes, in columns, in titles or above the header."""

import re
from typing import Any

import numpy as np

from noiselens.base.files.tables import DATUM, EPSG, MISSING, UTM, Table
from noiselens.errors import UserError

BANDS = "CDEFGHJKLMNPQRSTUVWX"  # of eight degrees each, from 80 degrees south
METRES_A_DEGREE, FALSE_NORTHING_M, WIDE_M = 110_900, 1e7, 1e5
ZONE = re.compile(r"(?:UTM)?\W*?(?:ZONE)?[\s:_]*(-)?(\d\d?)\W*(NORTH|SOUTH|[C-X])?")
ZONE_TITLE = r"(utm|grid)?zon[ea](n\w*|code|id)?|zoneutm|utm|gzd|huso|fuso"
CODE_TITLE = r"epsg\w*|crs|srs|srid|projection|coord\w*sys\w*"
# A grid serves as it is while it is as true as UTM within a zone.
MOST_STRETCH, MOST_TURN_DEG = 0.002, 3.5


def _column(table: Table, pattern: str) -> list[str] | None:
    """The cells under a title. Blanks have the one value that is given, if the array is small."""
    for _, cells in table.take(pattern):
        if given := [cell for cell in cells if cell.lower() not in MISSING]:
            is_wide = table.has("x_m") and np.ptp(table.numbers("x_m")) > WIDE_M
            if len(given) < len(cells) and (len(set(given)) > 1 or is_wide):
                line = table.lines[[cell.lower() in MISSING for cell in cells].index(True)]
                raise UserError(f"{table.path}: line {line}: the zone or coordinate system is missing")
            return cells if len(given) == len(cells) else given[:1] * len(cells)
    return None


def _stated(table: Table, pattern: str) -> list[str] | None:
    found = re.search(pattern, table.heading, re.IGNORECASE)
    return [found[0]] * len(table.lines) if found else None


def _datums(table: Table) -> list[str] | None:
    return next((cells for _, cells in table.take(r"\w*datum\w*", _is_datum)), None) or _stated(table, DATUM)


def datum_codes(table: Table) -> list[str] | None:
    """Each row's coordinate system in a table of degrees, where it gives any."""
    return _column(table, CODE_TITLE) or _stated(table, EPSG) or _datums(table)


def grid_codes(
    table: Table, east: np.ndarray, north: np.ndarray, sides: list[str | None] | None
) -> list[str] | None:
    """Each row's coordinate system in a table of x and y, where it gives any."""
    datums, codes = _datums(table), _column(table, CODE_TITLE)
    # A survey may have zones of its own, but UTM has no such small numbers.
    is_local = max(abs(east).max(), abs(north).max()) < WIDE_M
    listed = next((cells for _, cells in table.take(ZONE_TITLE, keep=True)), [])
    is_utm = any(ZONE.fullmatch(cell.upper()) and not (is_local and cell.isdigit()) for cell in listed)
    zones = _column(table, ZONE_TITLE) if is_utm else None
    if codes and all(re.search(UTM, code, re.IGNORECASE) for code in codes):
        datums = datums or ([found[0] for code in codes if (found := re.search(DATUM, code, re.I))] or None)
        zones, codes = [re.findall(UTM, code, re.IGNORECASE)[0] for code in codes], None
    if codes := codes or (None if zones else _stated(table, EPSG)):
        return codes
    if not (zones := zones or (None if is_local else _stated(table, UTM))):
        return None
    bands = _column(table, r"(utm|lat\w*|zone)?(band|letter)") or [""] * len(zones)
    rows = zip(table.lines, zones, bands, north.tolist(), sides or [None] * len(zones))
    parsed = [
        _zone(f"{table.path}: line {n}", zone + band, north_m, side) for n, zone, band, north_m, side in rows
    ]
    if all(south is not None for _, south in parsed):
        return [
            f"{(32700 if south else 32600) + zone}|{datum}"
            for (zone, south), datum in zip(parsed, datums or [""] * len(zones))
        ]
    unsure = zones[[south for _, south in parsed].index(None)]
    question = (
        f"{table.path}: is the UTM zone {unsure} north or south of "
        "the equator? Add a column hemisphere, or epsg"
    )
    if len({zone for zone, _ in parsed}) > 1:
        raise UserError(question)
    table.notes.append(f"{question}. Until then the positions are taken as local metres")
    return None


def _is_datum(cell: str) -> bool:
    return bool(re.fullmatch(DATUM, cell, re.IGNORECASE))


def _zone(place: str, text: str, north_m: float, side: str | None) -> tuple[int, bool | None]:
    """The zone's number, and whether it is in the south, where that can be told."""
    found = ZONE.fullmatch(text.upper())
    if not found or not 1 <= int(found[2]) <= 60:
        raise UserError(f"{place}: {text!r} is not a UTM zone, such as 19H or 33 north")
    zone, letter = int(found[2]), found[3] or ""
    if side or found[1] or letter in ("NORTH", "SOUTH", "N", ""):
        return zone, side == "S" if side else True if found[1] else letter == "SOUTH" if letter else None
    south = letter < "N"
    band = (north_m - FALSE_NORTHING_M * south) / METRES_A_DEGREE / 8 + 10 - BANDS.find(letter)
    fits = letter in BANDS and -0.1 < band < (1.6 if letter == "X" else 1.1)
    if letter == "S":  # the south, or a band at 32 to 40 degrees north
        return zone, None if fits else True
    if not fits:
        raise UserError(f"{place}: the northing {north_m:.0f} does not lie in the band of zone {text}")
    return zone, south


def _system(table: Table, code: str) -> Any:
    import pyproj

    grid, _, datum = code.partition("|")
    number = re.fullmatch(r"(?:EPSG\W*)?(\d+)", grid, re.IGNORECASE)
    try:
        if _is_datum(grid):
            return pyproj.CRS(re.sub(r"\W", "", grid).upper().replace("1984", "84"))
        system = pyproj.CRS(f"EPSG:{number[1]}" if number else grid).to_2d()
        if datum and not datum.upper().startswith("WGS"):
            return pyproj.crs.ProjectedCRS(system.coordinate_operation, geodetic_crs=_system(table, datum))
    except pyproj.exceptions.CRSError:
        raise UserError(
            f"{table.path}: {code.strip('|')!r} is no known coordinate system. Give its EPSG code"
        ) from None
    return system


def on_earth(
    table: Table, codes: list[str] | None, east: np.ndarray, north: np.ndarray, in_degrees: bool
) -> tuple[np.ndarray, np.ndarray, bool, str | None]:
    """The fields of `Places`. Metres on one true grid stay as they are, and all else becomes degrees."""
    if codes is None or {code.lower() for code in codes} <= {"local", "none"}:
        return east, north, in_degrees, None
    import pyproj

    longitude, latitude = east.copy(), north.copy()
    for code in dict.fromkeys(codes):
        system, rows = _system(table, code), np.array(codes) == code
        system = system.geodetic_crs if in_degrees else system
        # A title's unit has made metres of the numbers already.
        scale = (
            1
            if system.is_geographic or "x_m" in table.unitless
            else system.axis_info[0].unit_conversion_factor
        )
        convert = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
        longitude[rows], latitude[rows] = convert.transform(east[rows] / scale, north[rows] / scale)
        if not (good := np.isfinite(longitude) & (abs(latitude) <= 90) | ~rows).all():
            raise UserError(
                f"{table.path}: line {table.lines[good.argmin()]}: is no position in {system.name}"
            )
        if not system.is_geographic and (area := system.area_of_use) and area.west < area.east:
            beyond = np.maximum(area.south - latitude, latitude - area.north)
            beyond = np.maximum(beyond, np.maximum(area.west - longitude, longitude - area.east))
            if beyond[rows].max() > 10:
                raise UserError(
                    f"{table.path}: the positions lie far outside {system.name}. Are x and y swapped?"
                )
    if len(set(codes)) == 1 and system.is_projected and system.axis_info[0].unit_name == "metre":
        factors = pyproj.Proj(system).get_factors(longitude.mean(), latitude.mean())
        stretch = max(abs(factors.meridional_scale - 1), abs(factors.parallel_scale - 1))
        plain = {axis.direction for axis in system.axis_info} == {"east", "north"}
        if plain and stretch < MOST_STRETCH and abs(factors.meridian_convergence) < MOST_TURN_DEG:
            return east, north, False, system.to_string()
    if not system.is_geographic:
        table.notes.append(
            f"{table.path}: its map grid is not one plane in true metres, so positions are projected anew, "
            "and x and y count from the array's centre"
        )
    return longitude, latitude, True, None
