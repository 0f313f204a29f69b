"""statics/*.nc: the station delays that all depths share, from each source of them."""

from pathlib import Path
from typing import Any

import numpy as np

from noiselens.base.files.netcdf import Contents, variable
from noiselens.base.geometry import Stations
from noiselens.base.layers import vertical_time_s
from noiselens.base.log import warn
from noiselens.correlation.method.responses import Responses
from noiselens.errors import UserError
from noiselens.imaging.files.spectra import Header
from noiselens.imaging.method.defaults import beyond_reach
from noiselens.imaging.method.guided_statics import fit_statics
from noiselens.medium.files.delays import read_delays, statics_variables
from noiselens.medium.method.auto import choose_statics
from noiselens.medium.method.delay_map import DelayMap, Statics
from noiselens.medium.method.propagator import Medium


def from_table(table: Path, header: Header) -> Contents:
    delay_s, notes = read_delays(table, header.stations.names)
    if np.abs(delay_s).max() > header.max_lag_s / 2:
        raise UserError(
            f"{table}: a delay of {np.abs(delay_s).max():g} s is over half the longest lag "
            f"({header.max_lag_s:g} s). Are the delays in seconds?"
        )
    return _contents(
        header.stations, delay_s, f"Delays of {delay_s.std():.2g} s rms come from {table.name}.", notes, {}
    )


def from_guides(
    header: Header, responses: Responses, media: dict[float, Medium], propagator: str
) -> Contents:
    """Delays fitted on the depths that the user named. `media` has the medium above each."""
    for depth_m, medium in media.items():
        for problem in beyond_reach(depth_m, 2 * vertical_time_s(medium.layers, depth_m), header.max_lag_s):
            raise UserError(f"image.statics.guide_depths_m: {problem}")
    focusers = [header.focuser(medium, depth_m, propagator) for depth_m, medium in media.items()]
    delay_s, gain_db, objection = fit_statics(responses, focusers)
    summary, notes = f"The echoes at `guide_depths_m` give delays of {delay_s.std():.2g} s rms.", []
    if objection:
        summary = f"No station delays are applied. Those from `guide_depths_m` were dropped: {objection}."
        notes.append(
            f"image.statics: no delays are applied; those from guide_depths_m were dropped: {objection}"
        )
    return _contents(
        header.stations,
        delay_s,
        summary,
        notes,
        {"image.statics: gain on data that they were not fitted to (dB)": gain_db},
    )


def _contents(
    stations: Stations, delay_s: np.ndarray, summary: str, notes: list[str], chosen: dict[str, Any]
) -> Contents:
    warn(notes)
    return Contents(
        "Station delays", statics_variables(stations, Statics(delay_s)), {"summary": summary}, notes, chosen
    )


def from_echoes(
    header: Header, responses: Responses, top_m_s: float, ground: DelayMap | None, summary: str
) -> Contents:
    """The default delays. `ground` and `summary` are what the surface waves gave."""
    statics, echo_s, story = choose_statics(responses, header.max_lag_s, top_m_s, ground)
    variables = statics_variables(header.stations, statics)
    variables["echo_delay"] = variable("station", echo_s, "s", "the part of the delay that the echoes added")
    summary = " ".join([summary, *story])
    attrs = {"summary": summary, "projection": header.stations.projection}
    return Contents(
        "Station delays from surface waves and echoes", variables, attrs, (), {"image.statics": summary}
    )
