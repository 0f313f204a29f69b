"""Check the imaging's settings against the correlations, and fill in their defaults."""

from typing import Any

import numpy as np

from noiselens.base.geometry import farthest_m
from noiselens.correlation.files.correlations import Layout
from noiselens.correlation.method.components import Component, imaged_component
from noiselens.correlation.method.responses import Band
from noiselens.correlation.method.splitting import fold
from noiselens.correlation.method.stacks import pair_azimuth_rad
from noiselens.correlation.settings import require_array
from noiselens.errors import UserError
from noiselens.imaging.files.spectra import Header
from noiselens.imaging.method import defaults
from noiselens.imaging.method.clutter import Stacks
from noiselens.imaging.method.conditioning import Conditioning
from noiselens.imaging.settings.image import SpectraSettings
from noiselens.imaging.settings.limits import check_image


def plan_spectra(
    layout: Layout, settings: SpectraSettings, speed_m_s: float, datum_m: float | None
) -> tuple[Header, Conditioning, dict[str, Any]]:
    """Check the image's settings against the correlations, and choose the grid, band and mute.

    `speed_m_s` is the top layer's. The last value lists the defaults, by config key.
    """
    require_array(layout.stations.names, "image")
    stations, lag_s = layout.stations, layout.lag_s[len(layout.lag_s) // 2 :]
    band = _band(settings.band_hz, layout)
    wavelength_m = speed_m_s / band.centre_hz
    if stations.distance_m.max() < wavelength_m / 10:
        raise UserError(
            f"stations: the array is {stations.distance_m.max():.3g} m across, and a wavelength in the top "
            f"layer is {wavelength_m:.3g} m. Are the coordinates in kilometres or degrees instead of metres?"
        )
    grid = defaults.image_grid(stations, wavelength_m, settings.x_m, settings.y_m)
    reach_m = farthest_m(stations, grid)
    nearest_m = np.hypot(
        *(np.abs(s[:, None] - a).min(axis=1) for s, a in zip(stations.xy_m.T, (grid.x_m, grid.y_m)))
    )
    if nearest_m.min() > 10 * stations.distance_m.max():
        raise UserError(
            f"image.x_m, image.y_m: the image lies {nearest_m.min():.3g} m from the nearest station. "
            "Give it in the stations' coordinates; geographic ones are projected about the array's centre"
        )
    mute_m_s = settings.mute_velocity_m_s or defaults.mute_velocity_m_s(speed_m_s)
    conditioning = Conditioning(
        lag_s,
        band,
        defaults.period_s(lag_s[-1], reach_m, speed_m_s),
        None if mute_m_s == "none" else float(mute_m_s),
        settings.taper_band,
        wavelength_m if settings.near_diagonal_mask else None,
    )
    check_image(len(stations), grid.size, len(conditioning.frequency_hz))
    datum = float(stations.elevation_m.mean()) if datum_m is None else datum_m
    derived = {
        "x_m": f"{len(grid.x_m)} points from {grid.x_m[0]:g} to {grid.x_m[-1]:g}",
        "y_m": f"{len(grid.y_m)} points from {grid.y_m[0]:g} to {grid.y_m[-1]:g}",
        "band_hz": f"{band.low_hz:g} to {band.high_hz:g}",
        "mute_velocity_m_s": mute_m_s,
    }
    if grid.line_m is not None:
        derived["x_m"] = derived["y_m"] = f"{grid.size} points along the line"
    chosen = {f"image.{key}": value for key, value in derived.items() if not getattr(settings, key)}
    component = imaged_component(layout.components, settings.component)
    chosen |= {"image.component": component.name} if settings.component == "auto" else {}
    chosen |= {"velocity.datum_m": datum} if datum_m is None else {}
    return (
        Header(stations, grid, band, conditioning.frequency_hz, 1.0, datum, lag_s[-1], ""),
        conditioning,
        chosen,
    )


def read_stacks(stacks: Any, layout: Layout, component: Component, run: slice) -> tuple[np.ndarray, Stacks]:
    """The indices and the traces of a run's usable pairs. `stacks` has a correlations.nc's arrays by name."""
    rows = [layout.components.index(name) for name in component.sources]
    source, receiver = layout.source[run], layout.receiver[run]
    azimuth_rad = pair_azimuth_rad(layout.stations, source, receiver)
    traces = component.combine(np.array([stacks["correlation"][row, run] for row in rows]), azimuth_rad)
    # An autocorrelation holds its own station's noise, which no stack averages out.
    used = (source != receiver) & fold(traces)[0].any(axis=1)
    pairs = run.start + np.flatnonzero(used)
    if not layout.has_halves:
        return pairs, Stacks(traces[used])
    halves, windows = (
        np.array([stacks[name][:, row, run] for row in rows]) for name in ("half_stack", "windows")
    )
    return pairs, Stacks(
        traces[used], component.combine(halves, azimuth_rad)[:, used], windows.max(axis=0)[:, used]
    )


def _band(given: tuple[float, float] | None, layout: Layout) -> Band:
    if not (limits := given or layout.band_hz):
        raise UserError("image.band_hz: is missing, and the correlations do not state their band")
    nyquist_hz = 0.5 / np.diff(layout.lag_s).mean()
    if limits[1] > nyquist_hz * (1 + 1e-6):
        raise UserError(
            f"image.band_hz: {limits[1]:g} Hz is above the correlations' Nyquist, {nyquist_hz:g} Hz"
        )
    if layout.band_hz and (limits[0] >= layout.band_hz[1] or limits[1] <= layout.band_hz[0]):
        raise UserError(f"image.band_hz: lies outside the correlations' band, {list(layout.band_hz)}")
    return Band(*limits)
