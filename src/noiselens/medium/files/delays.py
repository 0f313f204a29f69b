"""Station delays: a user's table, and the files in statics/."""

from collections.abc import Sequence
from pathlib import Path

import netCDF4
import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.axes import station_variables
from noiselens.base.files.netcdf import Variable, variable
from noiselens.base.files.tables import read_table
from noiselens.base.geometry import Grid, Stations
from noiselens.errors import UserError
from noiselens.medium.method.delay_map import DelayMap, Statics
from noiselens.recordings.files.names import NAME_COLUMNS, Names, station_names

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


def statics_variables(stations: Stations, statics: Statics) -> dict[str, Variable]:
    variables = station_variables(stations) | {
        "delay": variable("station", statics.delay_s, "s", "one-way delay, positive for late")
    }
    if not (ground := statics.ground):
        return variables
    return variables | {
        "ground_north": variable("ground_north", ground.grid.y_m, "m", "north"),
        "ground_east": variable("ground_east", ground.grid.x_m, "m", "east"),
        "ground_delay": variable(
            "ground_north ground_east", ground.delay_s, "s", "one-way delay of a vertical ray"
        ),
        "ground_thickness": variable(
            "", ground.thickness_m, "m", "depth over which ground_delay is gathered"
        ),
    }


def statics_of(file: netCDF4.Dataset, stations: Stations) -> Statics:
    """The delays in a file of statics/. A station that the file lacks gets none."""
    delay_s, ground = dict(zip(file["station"][:], file["delay"][:])), None
    if "ground_delay" in file.variables:
        grid = Grid(file["ground_east"][:], file["ground_north"][:])
        ground = DelayMap(grid, file["ground_delay"][:], float(file["ground_thickness"][...]))
    return Statics(np.array([delay_s.get(name, 0.0) for name in stations.names]), ground)


def read_statics(path: Path | None, stations: Stations) -> Statics | None:
    if path is None:
        return None
    with netcdf.reading(path) as file:
        return statics_of(file, stations)
