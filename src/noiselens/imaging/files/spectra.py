"""spectra/*.nc, the band's response matrices."""

from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.axes import grid_axes, read_grid, read_stations, station_variables
from noiselens.base.files.netcdf import DECIBELS, Variable, variable
from noiselens.base.geometry import Grid, Stations
from noiselens.correlation.method.responses import Band, Responses
from noiselens.imaging.method.clutter import Clutter
from noiselens.imaging.method.conditioning import Conditioning
from noiselens.imaging.method.redatum import Focuser
from noiselens.medium.method.delay_map import Statics
from noiselens.medium.method.propagator import Medium, Propagator

MOST_LAGS_SHOWN = 200
READ_BYTES = 8 << 20


@dataclass(frozen=True, eq=False)
class Header:
    """All that a file of spectra holds besides them: the array, the image's grid and the band."""

    stations: Stations
    grid: Grid
    band: Band
    frequency_hz: np.ndarray
    scale: float
    datum_m: float
    max_lag_s: float
    split: str

    def focuser(self, medium: Medium, depth_m: float, propagator: str) -> Focuser:
        return Focuser(Propagator(self.stations, self.grid, medium, depth_m, self.frequency_hz, propagator))

    @property
    def variables(self) -> dict[str, Variable]:
        frequency = variable("frequency", self.frequency_hz, "Hz", "frequency")
        axes = grid_axes(self.grid, self.stations.projection)
        return {"frequency": frequency, **axes, **station_variables(self.stations, "station_")}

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
        read_stations(file, "station_"),
        read_grid(file),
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


def read_responses(path: Path, statics: Statics | None = None) -> Responses:
    with netcdf.reading(path) as file:
        header = header_of(file)
        stored = file["spectra"]
        spectra = np.empty(stored.shape[:-1], np.complex64)
        each = max(1, READ_BYTES // spectra[0, 0].nbytes)  # read whole, they would pass through a second copy
        for part, first in product(range(len(spectra)), range(0, spectra.shape[1], each)):
            spectra[part, first : first + each] = netcdf.as_complex(stored[part, first : first + each])
    responses = Responses(header.stations, header.band, header.frequency_hz, spectra, header.scale)
    if statics:
        responses.remove_delays(statics.delay_s)
    return responses


def clutter_variables(
    clutter: Clutter, conditioning: Conditioning, station_weights: np.ndarray
) -> dict[str, Variable]:
    """What the weights were made from, and what they are for a typical pair."""
    shown = slice(None, None, 1 + len(clutter.lag_s) // MOST_LAGS_SHOWN)
    level_db = 10 * np.log10(clutter.level / clutter.quiet)
    weights = clutter.usual_weights * conditioning.mute(clutter.offset_m)
    axes = "clutter_offset clutter_lag"
    return {
        "clutter_offset": variable("clutter_offset", clutter.offset_m, "m", "distance between the stations"),
        "clutter_lag": variable("clutter_lag", clutter.lag_s[shown], "s", "lag"),
        "clutter_db": variable(axes, level_db[:, shown].astype("f4"), DECIBELS, "power over the quiet lags'"),
        "clutter_weight": variable(
            axes, weights[:, shown].astype("f4"), "1", "a typical pair's weight and mute"
        ),
        "clutter_velocity": variable(
            "", clutter.direct_m_s or 0.0, "m s-1", "the direct wave's speed, or 0 for none"
        ),
        "station_weight": variable("station", station_weights, "1", "mean weight of the station's pairs"),
    }
