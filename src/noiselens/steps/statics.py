"""Station delays for all depths, from a table or from guide depths."""

from pathlib import Path
from typing import Any

import numpy as np

from noiselens.errors import UserError
from noiselens.formats import netcdf
from noiselens.formats.axes import station_variables
from noiselens.formats.delays import read_delays
from noiselens.formats.medium import read_medium
from noiselens.formats.netcdf import variable
from noiselens.formats.spectra import read_header, read_responses
from noiselens.geometry import Stations
from noiselens.log import warn
from noiselens.matrix.defaults import beyond_reach
from noiselens.matrix.guided_statics import fit_statics
from noiselens.steps.redatum import make_focuser
from noiselens.velocity.layers import Layer, vertical_time_s


def from_table(table: Path, spectra: Path, statics: Path) -> None:
    header = read_header(spectra)
    delay_s, notes = read_delays(table, header.stations.names)
    if np.abs(delay_s).max() > header.max_lag_s / 2:
        raise UserError(
            f"{table}: a delay of {np.abs(delay_s).max():g} s is over half the longest lag "
            f"({header.max_lag_s:g} s). Are the delays in seconds?"
        )
    _write(statics, header.stations, delay_s, notes, {})


def from_guides(
    spectra: Path,
    statics: Path,
    depths_m: tuple[float, ...],
    layers: tuple[Layer, ...],
    propagator: str,
    media: tuple[Path, ...] = (),
) -> None:
    header, focusers = read_header(spectra), []
    for index, depth_m in enumerate(depths_m):
        medium = read_medium(media[index] if media else None, layers, header.datum_m)
        for problem in beyond_reach(depth_m, 2 * vertical_time_s(medium.layers, depth_m), header.max_lag_s):
            raise UserError(f"image.statics.guide_depths_m: {problem}")
        focusers.append(make_focuser(header, medium, depth_m, propagator))
    delay_s, gain_db, objection = fit_statics(read_responses(spectra), focusers)
    notes = [
        f"image.statics: no delays are applied; those of the guide depths were dropped: {objection}"
    ] * bool(objection)
    _write(
        statics, header.stations, delay_s, notes, {"image.statics: held-out gain at the guides (dB)": gain_db}
    )


def _write(
    path: Path, stations: Stations, delay_s: np.ndarray, notes: list[str], chosen: dict[str, Any]
) -> None:
    warn(notes)
    variables = station_variables(stations) | {"delay": variable("station", delay_s, "s", "one-way delay")}
    netcdf.write(path, "Station delays", variables, notes=notes, chosen=chosen)
