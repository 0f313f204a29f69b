"""Tables of station delays."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from noiselens.errors import UserError
from noiselens.formats.stations import NAME_COLUMNS, Names, station_names
from noiselens.formats.tables import read_table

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
    missing = [name for name in stations if name not in delays_s]
    notes = table.notes + [
        f"{path}: these stations are not in the correlations: {', '.join(unknown)}"
    ] * bool(unknown)
    notes += [f"{path}: these stations are not listed, and get no delay: {', '.join(missing)}"] * bool(
        missing
    )
    return np.array([delays_s.get(name, 0.0) for name in stations]), notes
