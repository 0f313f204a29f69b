"""Where the stations are: from a table, KML, StationXML or the files' headers."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from noiselens.base.geometry import Stations
from noiselens.base.projection import apart_m, local_projection, project
from noiselens.errors import UserError
from noiselens.recordings.files.kml import is_kml, read_points
from noiselens.recordings.files.names import Names
from noiselens.recordings.files.station_table import read_station_table
from noiselens.recordings.files.stationxml import inventory_stays, is_inventory
from noiselens.recordings.method.stays import Site, Stay

HEADERS = "the files' headers"
SAME_SITE_M = 100.0


@dataclass(frozen=True)
class Positions:
    """Each site is (x_m, y_m, elevation_m), or (longitude, latitude, elevation_m) if `geographic`.

    `sites` has each station's first place, and `stays` all that a list says of its sensors and their epochs.
    """

    origin: str
    sites: Mapping[str, Site]
    geographic: bool = True
    notes: list[str] = field(default_factory=list)
    projection: str | None = None
    stays: Mapping[str, list[Stay]] = field(default_factory=dict)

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
    """A station table, KML or an inventory."""
    notes: list[str] = []
    geographic, projection = True, None
    if is_inventory(path):
        rows = inventory_stays(path, notes)
    elif is_kml(path):
        points = read_points(path, notes)
        for name, site in points:
            if (name, site) != next(point for point in points if point[0] == name):
                raise UserError(f"{path}: {name} is listed twice, at different positions")
        rows = [(name, Stay(site)) for name, site in points]
    else:
        rows, geographic, projection = read_station_table(path, notes)
    if not rows:
        raise UserError(f"{path}: lists no station")
    stays = defaultdict(list)
    for name, stay in rows:
        stays[name].append(stay)
    sites = {name: min(own, key=Stay.rank).site for name, own in stays.items()}
    return Positions(str(path), sites, geographic, notes, projection, dict(stays))


def choose_positions(table: Path | None, headers: Positions, key: str) -> Positions:
    """The table if there is one, with a note where the headers disagree; else the headers' positions."""
    if table is None:
        if not headers.sites:
            cause = f"the files of {key} hold no coordinates"
            if headers.origin.startswith("the headers of"):
                cause = f"{headers.origin}, do not go together"
            raise UserError(f"stations: is missing, and {cause}")
        for name, (longitude, latitude, _) in headers.sites.items():
            if headers.geographic and abs(latitude) > 90:
                raise UserError(
                    f"{key}: the header of {name} has latitude {latitude:g} and longitude {longitude:g}. "
                    "Are they swapped? A table in `stations` overrides the headers"
                )
        return headers
    listed = read_positions(table)
    if listed.geographic and headers.geographic:
        both = {n: (s, listed.stays[m]) for n, s in headers.sites.items() if (m := listed.names.find(n))}
        moved = [n for n, (a, own) in both.items() if not any(apart_m(a, b.site) <= SAME_SITE_M for b in own)]
        if moved:
            a, b = both[moved[0]][0], both[moved[0]][1][0].site
            swapped = apart_m(a, (b[1], b[0], 0)) < SAME_SITE_M
            listed.notes.append(
                f"{table}: overrides the different positions in the headers of {', '.join(moved)}"
                + (". Its latitude and longitude look swapped" if swapped else "")
            )
    return listed
