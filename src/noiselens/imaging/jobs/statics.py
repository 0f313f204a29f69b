"""The jobs that give the station delays of all depths."""

from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.layers import Layer
from noiselens.imaging.files.spectra import read_header, read_responses
from noiselens.imaging.files.statics import from_echoes, from_guides, from_table
from noiselens.medium.files.delays import statics_of, statics_variables
from noiselens.medium.files.medium import read_medium
from noiselens.medium.method.delay_map import Statics


def refine_statics(spectra: Path, surface_waves: Path, statics: Path, layers: tuple[Layer, ...]) -> None:
    header = read_header(spectra)
    with netcdf.reading(surface_waves) as file:
        ground, summary = statics_of(file, header.stations).ground, file.summary
    found = from_echoes(header, read_responses(spectra), layers[0].velocity_m_s, ground, summary)
    netcdf.write(statics, *found.after(netcdf.read_remarks(surface_waves)[0]))


def under_model(spectra: Path, statics: Path) -> None:
    """The surface waves and the echoes would find again the delays that a 3-D model already holds."""
    stations = read_header(spectra).stations
    summary = "No station delays are applied, since velocity.model holds the ground's lateral changes."
    variables = statics_variables(stations, Statics(np.zeros(len(stations))))
    netcdf.write(
        statics, "Station delays", variables, {"summary": summary}, chosen={"image.statics": summary}
    )


def table_statics(table: Path, spectra: Path, statics: Path) -> None:
    netcdf.write(statics, *from_table(table, read_header(spectra)))


def guide_statics(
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
        statics, *from_guides(header, read_responses(spectra), dict(zip(depths_m, models)), propagator)
    )
