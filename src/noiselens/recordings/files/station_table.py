"""A table of stations, or of their channels as an FDSN service writes it."""

import re
from collections import defaultdict
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from noiselens.base.files import coordinates
from noiselens.base.files.numbers import read_number
from noiselens.base.files.tables import MISSING, UNITS, Table, read_table, title_key
from noiselens.base.wording import listed
from noiselens.errors import UserError
from noiselens.recordings.files.names import NAME_COLUMNS, station_names
from noiselens.recordings.method.epochs import FOREVER_S
from noiselens.recordings.method.stays import DEEP_M, Site, Stay, sensor_elevation_m, separations_m

COLUMNS = {
    **NAME_COLUMNS,
    **coordinates.COLUMNS,
    "latitude": (*coordinates.COLUMNS["latitude"], "stla"),
    "longitude": (*coordinates.COLUMNS["longitude"], "stlo"),
    "elevation_m": ("elev", "ele", "z", "height", "altitude", "alt", "stel"),
    "depth_m": ("stdp", "local_depth", "sensor_depth", "burial_depth"),
}
HEADERLESS = (("station", "x_m", "y_m"), ("station", "x_m", "y_m", "elevation_m"))
# Titles in other words, for a column that is not there under a usual one.
LOOSELY = {
    "elevation_m": r"(?!.*(antenna|err|acc|sigma|unc|geoid)).*(elev|height|altitud).*",
    "depth_m": r"(?!.*(water|bedrock|moho|snow|ice|err)).*(depth|burial|buried).*",
}
STARTS = r"(start|begin|on|from|install|deploy)(ed|ment|ation)?(date|time|utc)*"
ENDS = r"(end|stop|off|to|until|remov(ed|al)|retriev(ed|al)|pickup)(date|time|utc)*"


def read_station_table(path: Path, notes: list[str]) -> tuple[list[tuple[str, Stay]], bool, str | None]:
    """Each row's station and stay; whether the sites are in degrees; and the map of those in metres."""
    table = read_table(path, COLUMNS, HEADERLESS)
    for name, pattern in LOOSELY.items():
        _adopt(table, name, pattern)
    places, names = coordinates.read_places(table), station_names(table)
    channels = _cells(table, r"channel(code)?|chan?|kcmpnm", r"[A-Za-z]\w{0,2}")
    sites = _sites(table, places, names, bool(channels))
    if channels or len(set(zip(names, sites))) > len(set(names)):
        stays = _stays(table, sites, channels)
    else:  # the columns of locations and dates can then hold any remarks
        stays = [Stay(site) for site in sites]
    seen: dict[tuple[str, str, float], Site] = {}
    for name, line, stay in zip(names, table.lines, stays):
        if seen.setdefault((name, stay.code, stay.start_s), stay.site) != stay.site:
            raise UserError(
                f"{path}: line {line}: {name} is listed twice, at different positions. If it has two sensors "
                "or was moved, add a column location, or the columns start and end"
            )
    notes += table.notes
    return list(zip(names, stays)), places.geographic, places.projection


def _adopt(table: Table, name: str, pattern: str) -> None:
    def is_number(cell: str) -> bool:
        return cell.lower() in MISSING or bool(re.fullmatch(r"[-+\u2212]?[\d.,' ]+(e0)?", cell))

    if table.has(name) or not (found := table.take(pattern, is_number, keep=True)):
        return
    title, table.cells[name] = table.take(title_key(found[0][0]))[0]
    units = [UNITS["m"][word] for word in re.findall("[a-z]+", title.lower()) if word in UNITS["m"]]
    table.scales[name] = units[0] if units else 1
    table.unitless.update([] if units else [name])
    table.notes.append(f"{table.path}: the column {title!r} is read as {name}")


def _cells(table: Table, title: str, cell: str = ".*") -> list[str] | None:
    return next(
        (cells for _, cells in table.take(title, lambda own: bool(re.fullmatch(cell, own)))[:1]), None
    )


def _sites(table: Table, places: coordinates.Places, names: list[str], of_channels: bool) -> list[Site]:
    """A station's elevation is the ground's; a channel's is its own, unless the nearest ground says no."""
    if table.has("depth_m"):
        table.cells["depth_m"] = ["0" if cell.lower() in MISSING else cell for cell in table.cells["depth_m"]]
    elevation_m, depth_m = table.numbers("elevation_m", 0.0), table.numbers("depth_m", 0.0)
    if depth_m.min() < 0 and not of_channels:
        raise UserError(
            f"{table.path}: line {table.lines[depth_m.argmin()]}: the depth is negative. Is the sensor above "
            "the ground? Depths count down from the ground, or give the sensor's own elevation_m"
        )
    level = np.column_stack([places.east, places.north, 0 * depth_m])
    shallow, lowered = np.flatnonzero(abs(depth_m) < DEEP_M), defaultdict[bool, list[str]](list)
    sensor_m = elevation_m.copy()
    for n in np.flatnonzero(depth_m):
        ground_m = elevation_m[n] + depth_m[n] * of_channels
        if of_channels and n not in shallow and len(shallow):
            ground_m = elevation_m[
                shallow[separations_m(level[n], level[shallow], places.geographic).argmin()]
            ]
        sensor_m[n] = sensor_elevation_m(elevation_m[n], depth_m[n], ground_m)
        lowered[sensor_m[n] != elevation_m[n]] += [names[n]] * (n not in shallow)
    for is_ground, own in lowered.items():
        whose = "the ground's, and the depth is taken off" if is_ground else "the sensor's own, at its depth"
        table.notes.extend(
            [f"{table.path}: the elevation of {listed(sorted(set(own)))} is read as {whose}"] * bool(own)
        )
    return list(zip(places.east.tolist(), places.north.tolist(), sensor_m.tolist()))


def _stays(table: Table, sites: list[Site], channels: list[str] | None) -> list[Stay]:
    blank = [""] * len(sites)
    locations = _cells(table, r"loc(ation)?(code|id)?|khole", r"[\w-]{0,8}")
    # A spreadsheet drops the leading zero.
    codes = [
        f"{place.zfill(2) if place.isdigit() else place}.{channel}" if locations or channels else ""
        for place, channel in zip(locations or blank, channels or blank)
    ]
    starts, ends = (
        [_time_s(table, line, cell, sign) for line, cell in zip(table.lines, _cells(table, title) or blank)]
        for title, sign in ((STARTS, -1), (ENDS, 1))
    )
    azimuths, dips, inclinations, gains = (
        _optional_numbers(table, (_cells(table, title) if channels else None) or blank)
        for title in (r"(azimuth|azi?|cmpaz)(deg\w*)?", r"dip(deg\w*)?", "cmpinc", "scale|sensitivity")
    )
    dips = [dip if tilt is None else tilt - 90 for dip, tilt in zip(dips, inclinations)]
    units = _cells(table, "scaleunits") or blank
    table.take("sensordescription|instrument|scalefreq(uency)?|samplerate")  # the rest of FDSN text
    return [Stay(*row) for row in zip(sites, codes, starts, ends, azimuths, dips, gains, units)]


def _optional_numbers(table: Table, cells: list[str]) -> list[float | None]:
    return [
        None
        if cell.lower() in MISSING
        else read_number(cell, table.decimal_marks, f"{table.path}: line {line}")
        for line, cell in zip(table.lines, cells)
    ]


def _time_s(table: Table, line: int, cell: str, sign: int) -> float:
    if cell.lower() in MISSING:
        return sign * FOREVER_S
    try:
        moment = datetime.fromisoformat(cell.replace("/", "-"))
    except ValueError:
        raise UserError(
            f"{table.path}: line {line}: cannot read {cell!r}. Write 2024-03-01T12:30:05"
        ) from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
