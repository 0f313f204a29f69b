"""Write velocity_scan.nc."""

from itertools import product
from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import DECIBELS, variable
from noiselens.base.layers import Layer, vertical_time_s
from noiselens.base.log import progress
from noiselens.errors import UserError
from noiselens.imaging.files.spectra import read_header, read_responses
from noiselens.imaging.method.velocity_scan import best_velocity, focusing
from noiselens.imaging.settings.image import ScanSettings
from noiselens.medium.files.delays import read_statics
from noiselens.medium.files.medium import read_medium

MOST_TIMES = 8


def run(
    spectra: Path,
    scan: Path,
    settings: ScanSettings,
    layers: tuple[Layer, ...],
    depths_m: tuple[float, ...],
    surface: Path | None = None,
    statics: Path | None = None,
) -> None:
    header, layers = read_header(spectra), read_medium(surface, layers).layers
    speeds_m_s = sorted(set(settings.velocities_m_s)) or list(
        layers[0].velocity_m_s * 1.03 ** np.arange(-12, 17)
    )
    asked_s = sorted(set(settings.times_s)) or [
        2 * vertical_time_s(layers, depth) for depth in sorted(depths_m)
    ]
    times_s = [time_s for time_s in asked_s if time_s <= header.max_lag_s]
    if not times_s:
        raise UserError(f"velocity_scan.times_s: all are past the longest lag, {header.max_lag_s:g} s")
    notes = [f"velocity_scan: times past the longest lag, {header.max_lag_s:g} s, are left out"] * (
        times_s != asked_s
    )
    times_s = times_s if settings.times_s else times_s[:: -(-len(times_s) // MOST_TIMES)]

    responses = read_responses(spectra, read_statics(statics, header.stations))
    trials = progress(product(times_s, speeds_m_s), len(times_s) * len(speeds_m_s), "velocity scan")
    levels = [focusing(responses, header.grid, header.datum_m, speed, time_s) for time_s, speed in trials]
    peak, lobes = np.reshape(levels, (len(times_s), -1, 2)).clip(1e-300).transpose(2, 0, 1)
    # The side lobes of all trials together: each trial's own would favour slow speeds (docs/correction.md).
    quality = peak / np.exp(np.log(lobes).mean(axis=1, keepdims=True))
    quality_db = 10 * np.log10(quality)
    # As ratios, not decibels, so that the times that do focus outweigh those that hold no echo.
    best_m_s = best_velocity(speeds_m_s, 10 * np.log10(quality.mean(axis=0)))
    if best_m_s in (speeds_m_s[0], speeds_m_s[-1]):
        notes.append("velocity_scan: the best velocity is at the end of velocities_m_s; widen the range")
    variables = {
        "time": variable("time", times_s, "s", "two-way echo time"),
        "velocity": variable("velocity", speeds_m_s, "m s-1", "trial velocity"),
        "quality_db": variable(
            "time velocity", quality_db, DECIBELS, "focus over the time's mean side lobes"
        ),
        "side_lobes_db": variable(
            "time velocity", 10 * np.log10(lobes / peak), DECIBELS, "side lobes over focus"
        ),
        "best_velocity_at_time": variable(
            "time",
            [best_velocity(speeds_m_s, row) for row in quality_db],
            "m s-1",
            "best velocity at each time",
        ),
        "best_velocity": variable("", best_m_s, "m s-1", "best velocity over all times"),
    }
    netcdf.write(scan, "Focusing against trial velocity and echo time", variables, notes=notes)
