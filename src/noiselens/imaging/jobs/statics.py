"""Station delays for all depths, from a table or from guide depths."""

from pathlib import Path
from typing import Any

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import Contents
from noiselens.base.geometry import Stations
from noiselens.base.layers import Layer, vertical_time_s
from noiselens.base.log import warn
from noiselens.correlation.method.responses import Responses
from noiselens.errors import UserError
from noiselens.imaging.files.spectra import Header, read_header, read_responses
from noiselens.imaging.jobs.redatum import make_focuser
from noiselens.imaging.method.defaults import beyond_reach
from noiselens.imaging.method.guided_statics import fit_statics
from noiselens.medium.files.delays import read_delays, statics_variables
from noiselens.medium.files.medium import read_medium
from noiselens.medium.method.propagator import Medium
from noiselens.medium.method.statics import Statics


def from_table(table: Path, spectra: Path, statics: Path) -> None:
    netcdf.write(statics, *read_table(table, read_header(spectra)))


def from_guides(
    spectra: Path,
    statics: Path,
    depths_m: tuple[float, ...],
    layers: tuple[Layer, ...],
    propagator: str,
    media: tuple[Path, ...] = (),
) -> None:
    header = read_header(spectra)
    models = [read_medium(path, layers, header.datum_m) for path in media or [None] * len(depths_m)]
    netcdf.write(
        statics, *fit_guides(header, read_responses(spectra), dict(zip(depths_m, models)), propagator)
    )


def read_table(table: Path, header: Header) -> Contents:
    delay_s, notes = read_delays(table, header.stations.names)
    if np.abs(delay_s).max() > header.max_lag_s / 2:
        raise UserError(
            f"{table}: a delay of {np.abs(delay_s).max():g} s is over half the longest lag "
            f"({header.max_lag_s:g} s). Are the delays in seconds?"
        )
    return _contents(
        header.stations, delay_s, f"Delays of {delay_s.std():.2g} s rms come from {table.name}.", notes, {}
    )


def fit_guides(header: Header, responses: Responses, media: dict[float, Medium], propagator: str) -> Contents:
    """`media` has the medium of each guide depth."""
    for depth_m, medium in media.items():
        for problem in beyond_reach(depth_m, 2 * vertical_time_s(medium.layers, depth_m), header.max_lag_s):
            raise UserError(f"image.statics.guide_depths_m: {problem}")
    focusers = [make_focuser(header, medium, depth_m, propagator) for depth_m, medium in media.items()]
    delay_s, gain_db, objection = fit_statics(responses, focusers)
    summary, notes = f"The guide depths give delays of {delay_s.std():.2g} s rms.", []
    if objection:
        summary = f"No station delays are applied. Those of the guide depths were dropped: {objection}."
        notes.append(
            f"image.statics: no delays are applied; those of the guide depths were dropped: {objection}"
        )
    return _contents(
        header.stations, delay_s, summary, notes, {"image.statics: held-out gain at the guides (dB)": gain_db}
    )


def _contents(
    stations: Stations, delay_s: np.ndarray, summary: str, notes: list[str], chosen: dict[str, Any]
) -> Contents:
    warn(notes)
    return Contents(
        "Station delays", statics_variables(stations, Statics(delay_s)), {"summary": summary}, notes, chosen
    )
