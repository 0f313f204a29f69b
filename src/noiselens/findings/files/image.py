"""Read what the search needs of image.nc."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from noiselens.base.files.axes import read_grid, read_stations
from noiselens.correlation.method.responses import Band
from noiselens.findings.method.frame import Frame
from noiselens.findings.method.volume import Volume
from noiselens.imaging.files.volume import sample_of, spectra_setting
from noiselens.imaging.method.conditioning import mute


def read_volume(file: Any) -> tuple[Volume, float]:
    """The volume, with its intensities over the number that comes with it, so that they suit any units."""
    band, floors = (
        Band(*map(float, file.band_hz)),
        np.array([file["noise_floor"][:], file["clutter_floor"][:]]),
    )
    unit = float(floors.max()) or 1.0
    halves = (file["halves_real"][:] + 1j * file["halves_imag"][:]) / np.float32(np.sqrt(unit))
    depth_m, time_s, cell_m = (file[name][:] for name in ("depth", "two_way_time", "diffraction_limit_m"))
    stations, grid = Frame(read_grid(file)).turned(read_stations(file, "station_"))
    if "imaged_pairs" in file.variables:
        pairs = file["imaged_pairs"][:]
    else:  # the Python API's volumes do not say
        pairs = sample_of(np.array(np.triu_indices(len(stations), 1)))
    volume = Volume(
        stations,
        pairs,
        grid,
        depth_m,
        time_s,
        cell_m,
        band,
        halves.astype(np.complex64),
        floors / unit,
        _weight(file, band),
        spectra_setting(file.settings, file.chosen, "taper_band") is not False,
    )
    return volume, unit


def _weight(file: Any, band: Band) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    last_s = float(file.max_lag_s)
    if "clutter_weight" in file.variables:
        axes = file["clutter_offset"][:], file["clutter_lag"][:]
        table = RegularGridInterpolator(axes, file["clutter_weight"][:], "nearest", False, None)
        return lambda offset_m, lag_s: table((offset_m, lag_s)) * (lag_s < last_s)
    given = spectra_setting(file.settings, file.chosen, "mute_velocity_m_s")
    speed_m_s = given if isinstance(given, int | float) else None
    return lambda offset_m, lag_s: mute(offset_m, lag_s, speed_m_s, band) * (lag_s < last_s)


def is_one_direction(file: Any) -> bool:
    """Whether source and receiver move the same way. An echo from one direction into another has no sign."""
    return all(len(set(name.strip())) == 1 for name in getattr(file, "component", "ZZ").split("+"))
