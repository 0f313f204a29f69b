"""Medium files: layers, and optionally the time that a 3-D model adds to them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.axes import grid_axes, station_variables
from noiselens.base.files.netcdf import Variable, variable
from noiselens.base.geometry import Grid, Stations
from noiselens.base.layers import Layer
from noiselens.medium.method.propagator import Medium


def read_medium(path: Path | None, layers: tuple[Layer, ...], datum_m: float = 0.0) -> Medium:
    """The medium in a file or, without a file, that of the layers given."""
    if path is None:
        return Medium(layers, datum_m)
    with netcdf.reading(path) as file:
        layers = tuple(map(Layer, file["layer_top"][:].tolist(), file["layer_velocity"][:].tolist()))
        excess_s = file["excess_time"][:] if "excess_time" in file.variables else None
    return Medium(layers, datum_m, None if excess_s is None else excess_s.reshape(len(excess_s), -1))


def layer_variables(layers: Sequence[Layer]) -> dict[str, Variable]:
    return {
        "layer_top": variable("layer", [layer.top_m for layer in layers], "m", "depth of the layer's top"),
        "layer_velocity": variable("layer", [layer.velocity_m_s for layer in layers], "m s-1", "wave speed"),
    }


def traced_variables(
    layers: Sequence[Layer], excess_s: np.ndarray, stations: Stations, grid: Grid
) -> dict[str, Variable]:
    excess = variable("station y x", excess_s, "s", "time through the model less the layers'")
    return (
        layer_variables(layers)
        | grid_axes(grid)
        | {"excess_time": excess}
        | station_variables(stations, "station_")
    )
