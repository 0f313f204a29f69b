"""Earthquakes and their picks, from tables or QuakeML."""

import io
import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from noiselens.base.files import coordinates
from noiselens.base.files.tables import MISSING, Table, read_table
from noiselens.base.files.text import read_text
from noiselens.base.files.times import TIME_COLUMNS, iso, read_times
from noiselens.base.files.workbooks import is_workbook
from noiselens.errors import UserError
from noiselens.recordings.files.names import NAME_COLUMNS, station_names

DEEPEST_KM = 800
EVENT_COLUMN = {"event": ("event_id", "evid", "event_name")}
COLUMNS = {
    "event": ("id", "name", *EVENT_COLUMN["event"]),
    **TIME_COLUMNS,
    **coordinates.COLUMNS,
    "latitude": (*coordinates.COLUMNS["latitude"], "evla"),
    "longitude": (*coordinates.COLUMNS["longitude"], "evlo"),
    "depth": ("dep", "evdp"),  # with no unit
    "depth_m": ("dep",),
    "magnitude": ("mag", "mw", "ml", "mb"),
}
PICK_COLUMNS = {
    **NAME_COLUMNS,
    **EVENT_COLUMN,
    **TIME_COLUMNS,
    "phase": ("phase_hint", "phase_type"),
}
FIRST_ARRIVAL = re.compile(r"[ie]?([ps])[gbn*1]?", re.IGNORECASE)


@dataclass
class Quake:
    """One earthquake of a catalogue.

    `epicentre` is (longitude, latitude) or (x_m, y_m), and `depth_m` counts from sea level. `picks` holds
    POSIX seconds by phase, P or S, and then by station.
    """

    name: str
    time_s: float
    epicentre: tuple[float, float] | None
    depth_m: float
    magnitude: float | None
    picks: dict[str, dict[str, float]] = field(default_factory=lambda: {"P": {}, "S": {}})

    def add_pick(self, phase: str, station: str, time_s: float) -> bool:
        """Keeps a station's earliest P and S. Returns whether the phase is one of these."""
        if found := FIRST_ARRIVAL.fullmatch(phase) if phase not in ("pP", "sS") else None:
            held = self.picks[found[1].upper()]
            held[station] = min(time_s, held.get(station, np.inf))
        return bool(found)


@dataclass(frozen=True)
class Catalogue:
    quakes: list[Quake]  # in order of time
    geographic: bool
    notes: list[str]


def read_catalogue(path: Path, picks: Path | None = None) -> Catalogue:
    """The earthquakes of a table or QuakeML. A table of picks replaces those in the QuakeML."""
    text = "" if is_workbook(path) else read_text(path)
    catalogue = _from_quakeml(path, text) if text.lstrip().startswith("<") else _from_table(path)
    catalogue.quakes.sort(key=lambda quake: quake.time_s)
    if picks:
        _add_picks(catalogue, read_table(picks, PICK_COLUMNS))
    return catalogue


def _from_table(path: Path) -> Catalogue:
    table = read_table(path, COLUMNS)
    time_s = read_times(table)
    epicentres: list[Any] = [None] * len(time_s)
    geographic = True
    if coordinates.has_places(table):
        east, north, geographic, _ = coordinates.read_places(table)
        epicentres = list(zip(east.tolist(), north.tolist()))
    depth_m = table.numbers("depth_m" if table.has("depth_m") else "depth", 0.0)
    if table.has("depth") and not table.has("depth_m"):
        in_km = geographic and depth_m.max() <= DEEPEST_KM
        depth_m = depth_m * (1e3 if in_km else 1)
        table.notes.append(
            f"{path}: depth has no unit, and is read as {'km' if in_km else 'm'}. Name it depth_km or depth_m"
        )
    elif not table.has("depth_m") and epicentres[0]:
        table.notes.append(f"{path}: has no depths, so the events are put at sea level")
    if depth_m.max() > 1e3 * DEEPEST_KM:
        raise UserError(f"{path}: line {table.lines[depth_m.argmax()]}: the depth is over {DEEPEST_KM} km")
    names = table.text("event") if table.has("event") else [""] * len(time_s)
    rows = zip(names, time_s.tolist(), epicentres, depth_m.tolist(), _magnitudes(table))
    quakes = [Quake(name or iso(time), time, place, depth, size) for name, time, place, depth, size in rows]
    return Catalogue(quakes, geographic, table.notes)


def _magnitudes(table: Table) -> list[float | None]:
    """Catalogues leave some out."""
    cells = table.cells.get("magnitude", [""] * len(table.lines))
    known = [cell.lower() not in MISSING for cell in cells]
    table.cells["magnitude"] = [cell if given else "0" for cell, given in zip(cells, known)]
    table.scales["magnitude"] = 1
    values = table.numbers("magnitude")
    if values.max() > 10:
        raise UserError(f"{table.path}: line {table.lines[values.argmax()]}: the magnitude is over 10")
    return [value if given else None for value, given in zip(values.tolist(), known)]


def _from_quakeml(path: Path, text: str) -> Catalogue:
    import obspy

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            body = re.sub(r"^\s*<\?xml[^>]*>", "", text).encode()
            events = obspy.read_events(io.BytesIO(body), "QUAKEML")
    except Exception as error:  # ObsPy's readers raise every kind
        raise UserError(f"{path}: cannot be read as QuakeML. Is it cut short? ({error})") from None
    quakes, notes = [], []
    for event in events:
        name = re.split("[/=]", str(event.resource_id))[-1]
        origin = event.preferred_origin() or next(iter(event.origins), None)
        if origin is None or origin.time is None:
            notes.append(f"{path}: the event {name} has no origin time, and is left out")
            continue
        size = event.preferred_magnitude() or next(iter(event.magnitudes), None)
        located = origin.longitude is not None and origin.latitude is not None
        epicentre = (float(origin.longitude), float(origin.latitude)) if located else None
        if located and origin.depth is None:
            notes.append(f"{path}: the event {name} has no depth, and is put at sea level")
        quake = Quake(name, origin.time.timestamp, epicentre, origin.depth or 0.0, size.mag if size else None)
        phases = {str(arrival.pick_id): arrival.phase for arrival in origin.arrivals}
        for pick in event.picks:
            if pick.time and (code := pick.waveform_id) and pick.evaluation_status != "rejected":
                station = f"{code.network_code or ''}.{code.station_code}".lstrip(".")
                phase = phases.get(str(pick.resource_id)) or pick.phase_hint or ""
                quake.add_pick(phase, station, pick.time.timestamp)
        quakes.append(quake)
    if not quakes:
        raise UserError(f"{path}: holds no event with an origin time")
    return Catalogue(quakes, True, notes)


def _add_picks(catalogue: Catalogue, table: Table) -> None:
    """A pick that names no event belongs to the last one before it."""
    quakes, time_s = catalogue.quakes, read_times(table)
    for quake in quakes:
        quake.picks = {"P": {}, "S": {}}
    if table.has("event"):
        by_name = {quake.name: quake for quake in quakes}
        owners = [by_name.get(name) for name in table.text("event")]
    else:
        before = np.searchsorted([quake.time_s for quake in quakes], time_s, "right")
        owners = [quakes[n - 1] if n else None for n in before]
    if not any(owners):
        raise UserError(f"{table.path}: no pick belongs to an event of the catalogue")
    others = 0
    rows = zip(table.lines, owners, table.text("phase"), station_names(table), time_s.tolist())
    for line, owner, phase, station, time in rows:
        if owner and time < owner.time_s:
            raise UserError(f"{table.path}: line {line}: the pick is before the origin of {owner.name}")
        others += bool(owner and not owner.add_pick(phase, station, time))
    catalogue.notes.extend(table.notes)
    for count, cause in ((owners.count(None), "of no listed event"), (others, "neither a first P nor S")):
        if count:
            catalogue.notes.append(f"{table.path}: {count} picks are {cause}, and are not used")
