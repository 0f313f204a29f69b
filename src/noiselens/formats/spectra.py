"""spectra/*.nc, the band's response matrices, and the files that give their medium and delays."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from noiselens.formats import netcdf
from noiselens.formats.netcdf import Variable, variable
from noiselens.geometry import Grid, Stations
from noiselens.matrix.propagator import Medium
from noiselens.matrix.responses import Band, Responses
from noiselens.velocity.layers import Layer


@dataclass(frozen=True, eq=False)
class Header:
    """Everything in a file but the spectra themselves."""

    stations: Stations
    grid: Grid
    band: Band
    frequency_hz: np.ndarray
    scale: float
    datum_m: float
    max_lag_s: float
    split: str

    @property
    def variables(self) -> dict[str, Variable]:
        frequency = variable("frequency", self.frequency_hz, "Hz", "frequency")
        axes = netcdf.grid_axes(self.grid, self.stations.projection)
        return {"frequency": frequency, **axes, **netcdf.station_variables(self.stations, "station_")}

    @property
    def attributes(self) -> dict[str, Any]:
        return {
            "band_hz": (self.band.low_hz, self.band.high_hz),
            "scale": self.scale,
            "datum_m": self.datum_m,
            "max_lag_s": self.max_lag_s,
            "split": self.split,
            "projection": self.stations.projection,
        }


def header_of(file: netCDF4.Dataset) -> Header:
    return Header(
        netcdf.read_stations(file, "station_"),
        netcdf.read_grid(file),
        Band(*map(float, file.band_hz)),
        file["frequency"][:],
        float(file.scale),
        float(file.datum_m),
        float(file.max_lag_s),
        file.split,
    )


def read_header(path: Path) -> Header:
    with netcdf.reading(path) as file:
        return header_of(file)


def read_responses(path: Path, delay_s: np.ndarray | None = None) -> Responses:
    with netcdf.reading(path) as file:
        header = header_of(file)
        stored = file["spectra"]
        spectra = np.empty(stored.shape[:-1], np.complex64)
        for index in np.ndindex(spectra.shape[:2]):  # read whole, they would pass through a second copy
            spectra[index] = netcdf.as_complex(stored[index])
    responses = Responses(header.stations, header.band, header.frequency_hz, spectra, header.scale)
    if delay_s is not None:
        responses.remove_delays(delay_s)
    return responses


def read_medium(path: Path | None, layers: tuple[Layer, ...], datum_m: float = 0.0) -> Medium:
    """The medium file's, or without one the layers given."""
    if path is None:
        return Medium(layers, datum_m)
    with netcdf.reading(path) as file:
        layers = tuple(map(Layer, file["layer_top"][:].tolist(), file["layer_velocity"][:].tolist()))
        excess_s = file["excess_time"][:] if "excess_time" in file.variables else None
    return Medium(layers, datum_m, None if excess_s is None else excess_s.reshape(len(excess_s), -1))


def read_statics(path: Path | None, stations: Stations) -> np.ndarray | None:
    """The delay of each station, and zero for one that the file lacks."""
    if path is None:
        return None
    with netcdf.reading(path) as file:
        delay_s = dict(zip(file["station"][:], file["delay"][:]))
    return np.array([delay_s.get(name, 0.0) for name in stations.names])
