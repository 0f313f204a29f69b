"""Station delays: a user's table, and the files in statics/."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from noiselens.errors import UserError
from noiselens.formats import netcdf
from noiselens.formats.names import NAME_COLUMNS, Names, station_names
from noiselens.formats.tables import read_table
from noiselens.geometry import Stations

COLUMNS = NAME_COLUMNS | {"delay_s": ("static", "statics", "time", "shift", "station_delay")}


def read_delays(path: Path, stations: Sequence[str]) -> tuple[np.ndarray, list[str]]:
    """The delay of each station, and notes on the stations and rows that have no match."""
    table, names = read_table(path, COLUMNS, [("station", "delay_s")]), Names(stations)
    delays_s: dict[str, float] = {}
    unknown = []
    for line, listed, delay_s in zip(table.lines, station_names(table), table.numbers("delay_s")):
        if (name := names.find(listed)) is None:
            unknown.append(listed)
        elif delays_s.setdefault(name, delay_s) != delay_s:
            raise UserError(f"{path}: line {line}: {listed} is listed twice, with different delays")
    if not delays_s:
        raise UserError(f"{path}: names none of the stations, which are {', '.join(stations[:5])} and so on")
    notes = list(table.notes)
    if unknown:
        notes.append(f"{path}: these stations are not in the correlations: {', '.join(unknown)}")
    if missing := [name for name in stations if name not in delays_s]:
        notes.append(f"{path}: these stations are not listed, and get no delay: {', '.join(missing)}")
    return np.array([delays_s.get(name, 0.0) for name in stations]), notes


def read_statics(path: Path | None, stations: Stations) -> np.ndarray | None:
    """The delay of each station, and zero for one that the file lacks."""
    if path is None:
        return None
    with netcdf.reading(path) as file:
        delay_s = dict(zip(file["station"][:], file["delay"][:]))
    return np.array([delay_s.get(name, 0.0) for name in stations.names])
