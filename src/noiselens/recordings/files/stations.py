"""Where the stations are: from a table, StationXML or the files' headers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from noiselens.base.files.tables import read_table
from noiselens.base.geometry import Stations
from noiselens.base.projection import apart_m, local_projection, project
from noiselens.errors import UserError
from noiselens.recordings.files.names import NAME_COLUMNS, Names, station_names
from noiselens.recordings.files.stationxml import is_xml, read_inventory

COLUMNS = NAME_COLUMNS | {
    "x_m": ("east", "easting", "utm_x", "utm_e"),
    "y_m": ("north", "northing", "utm_y", "utm_n"),
    "latitude": ("lat", "stla"),
    "longitude": ("lon", "long", "lng", "stlo"),
    "elevation_m": ("elev", "ele", "z", "height", "altitude", "alt", "stel"),
}
HEADERLESS = (("station", "x_m", "y_m"), ("station", "x_m", "y_m", "elevation_m"))
SAME_SITE_M = 100.0

Site = tuple[float, float, float]


@dataclass(frozen=True)
class Positions:
    """Each site is (x_m, y_m, elevation_m), or (longitude, latitude, elevation_m) if `geographic`."""

    origin: str
    sites: Mapping[str, Site]
    geographic: bool = True
    notes: list[str] = field(default_factory=list)
    projection: str | None = None

    @cached_property
    def names(self) -> Names:
        return Names(self.sites)

    def full_name(self, name: str) -> str | None:
        """A station's name in the results: the data's own, with the list's network where it has none."""
        listed = self.names.find(name)
        if listed is None or "." in name or "." not in listed:
            return listed and name
        return f"{listed.rpartition('.')[0]}.{name}"

    def stations(self, names: Iterable[str]) -> Stations:
        """The named stations, sorted, in metres."""
        ordered = tuple(sorted(names))
        east, north, elevation = np.array([self.sites[self.names.find(n) or n] for n in ordered], float).T
        projection = self.projection
        if self.geographic:
            projection = local_projection(north, east)
            east, north = project(projection, north, east)
        return Stations(ordered, east, north, elevation, projection)


def read_positions(path: Path) -> Positions:
    """A station table or StationXML."""
    return _from_xml(path) if is_xml(path) else _from_table(path)


def _from_table(path: Path) -> Positions:
    table = read_table(path, COLUMNS, HEADERLESS)
    geographic = not table.has("x_m", "y_m")
    if geographic and not table.has("latitude", "longitude"):
        raise UserError(
            f"{path}: needs the columns x_m and y_m, or latitude and longitude "
            f"(recognised: {', '.join(table.cells)})"
        )
    east, north = (table.numbers(n) for n in (("longitude", "latitude") if geographic else ("x_m", "y_m")))
    if geographic and (abs(north).max() > 90 or abs(east).max() > 360):
        swapped = abs(east).max() <= 90 and abs(north).max() <= 360
        cause = (
            "Are latitude and longitude swapped?" if swapped else "For metres, name the columns x_m and y_m"
        )
        line = table.lines[int(np.argmax((abs(north) > 90) | (abs(east) > 360)))]
        raise UserError(f"{path}: line {line}: latitude or longitude is out of range. {cause}")
    elevation = table.numbers("elevation_m", 0.0)
    sites: dict[str, Site] = {}
    for name, line, site in zip(station_names(table), table.lines, zip(east, north, elevation)):
        if sites.setdefault(name, site) != site:
            raise UserError(f"{path}: line {line}: {name} is listed twice, at different positions")
    return Positions(str(path), sites, geographic, table.notes)


def _from_xml(path: Path) -> Positions:
    sites: dict[str, Site] = {}
    notes = []
    for network in read_inventory(path):
        for station in network:
            name = f"{network.code}.{station.code}"
            site = float(station.longitude), float(station.latitude), float(station.elevation)
            if apart_m(sites.setdefault(name, site), site) > SAME_SITE_M:
                notes.append(f"{path}: {name} moves between epochs; its first position is used")
    if not sites:
        raise UserError(f"{path}: lists no station")
    return Positions(str(path), sites, True, notes)


def choose_positions(table: Path | None, headers: Positions, key: str) -> Positions:
    """The table if there is one, with a note where the headers disagree; else the headers' positions."""
    if table is None:
        if not headers.sites:
            raise UserError(f"stations: is missing, and the files of {key} hold no coordinates")
        for name, (longitude, latitude, _) in headers.sites.items():
            if headers.geographic and abs(latitude) > 90:
                raise UserError(
                    f"{key}: the header of {name} has latitude {latitude:g} and longitude {longitude:g}. "
                    "Are they swapped? A table in `stations` overrides the headers"
                )
        return headers
    listed = read_positions(table)
    if listed.geographic and headers.geographic:
        both = {n: (s, listed.sites[m]) for n, s in headers.sites.items() if (m := listed.names.find(n))}
        moved = [name for name, (a, b) in both.items() if not apart_m(a, b) <= SAME_SITE_M]
        if moved:
            a, b = both[moved[0]]
            swapped = apart_m(a, (b[1], b[0], 0)) < SAME_SITE_M
            listed.notes.append(
                f"{table}: overrides the different positions in the headers of {', '.join(moved)}"
                + (". Its latitude and longitude look swapped" if swapped else "")
            )
    return listed
