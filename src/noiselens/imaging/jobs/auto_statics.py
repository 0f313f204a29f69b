"""`statics: auto`: the surface waves' delays, checked and refined on the brightest echoes."""

from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import Contents, variable
from noiselens.base.layers import Layer
from noiselens.correlation.method.responses import Responses
from noiselens.imaging.files.spectra import Header, read_header, read_responses
from noiselens.medium.files.delays import statics_of, statics_variables
from noiselens.medium.method.delay_fit import NOTHING_PERIODS
from noiselens.medium.method.delay_map import DelayMap
from noiselens.medium.method.refinement import Refined, refine
from noiselens.medium.method.statics import Statics

KEY, TITLE = "image.statics", "Station delays from surface waves and echoes"


def run(spectra: Path, surface_waves: Path, statics: Path, layers: tuple[Layer, ...]) -> None:
    header = read_header(spectra)
    with netcdf.reading(surface_waves) as file:
        ground, summary = statics_of(file, header.stations).ground, file.summary
    found = compute(header, read_responses(spectra), layers[0].velocity_m_s, ground, summary)
    netcdf.write(statics, *found._replace(notes=netcdf.read_remarks(surface_waves)[0]))


def under_model(spectra: Path, statics: Path) -> None:
    """The surface waves and the echoes would find again the delays that a 3-D model already holds."""
    stations = read_header(spectra).stations
    summary = "No station delays are applied, since velocity.model holds the ground's lateral changes."
    variables = statics_variables(stations, Statics(np.zeros(len(stations))))
    netcdf.write(statics, TITLE, variables, {"summary": summary}, chosen={KEY: summary})


def compute(
    header: Header, responses: Responses, top_m_s: float, ground: DelayMap | None, summary: str
) -> Contents:
    """`ground` and `summary` are what the surface waves gave."""
    stations, story = header.stations, [summary]
    if ground and ground.vertical_s(stations.xy_m).std() < NOTHING_PERIODS / header.band.centre_hz:
        ground = None
        story.append("That is too little to blur the focus, so they are left out.")
    found = refine(responses, header.max_lag_s, top_m_s, ground)
    if ground and not found.ground:
        story.append("The echoes focus far better without them, so they are left out.")
    statics = Statics(
        found.local_s + (found.ground.vertical_s(stations.xy_m) if found.ground else 0), found.ground
    )
    story += [_echo_story(found), *["No station delays are applied."] * (not statics.delay_s.any())]
    variables = statics_variables(stations, statics) | {
        "echo_delay": variable("station", found.local_s, "s", "the part of the delay that the echoes added"),
    }
    attrs = {"summary": " ".join(story), "projection": stations.projection}
    return Contents(TITLE, variables, attrs, (), {KEY: attrs["summary"]})


def _echo_story(found: Refined) -> str:
    if found.objection:
        return f"Delays fitted on the brightest echoes are not kept: {found.objection}."
    return (
        f"The brightest echoes give {'further ' * bool(found.ground)}delays of "
        f"{found.local_s.std():.2g} s rms. These are real: they brighten pairs that they were not fitted "
        f"to by {found.heldout_db:.1f} dB or more."
    )
