"""Write one depth's focused reflection matrix."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.axes import depth_axis
from noiselens.base.files.netcdf import Contents, Variable, variable
from noiselens.base.geometry import Grid
from noiselens.base.layers import Layer, vertical_time_s
from noiselens.base.log import warn
from noiselens.base.numerics.waves import power
from noiselens.correlation.method.responses import Responses
from noiselens.imaging.files.spectra import Header, read_header, read_responses
from noiselens.imaging.method.defaults import beyond_reach
from noiselens.imaging.method.focusing import focus, ideal_spread
from noiselens.imaging.method.redatum import Focuser
from noiselens.imaging.method.resolution import Spread, measure_spread, offset_grid
from noiselens.imaging.method.scene import resolution_cell_m
from noiselens.imaging.method.slowness import focused_spectra, wavenumber_axes
from noiselens.medium.files.delays import read_statics
from noiselens.medium.files.medium import read_medium
from noiselens.medium.method.propagator import Medium, Propagator
from noiselens.medium.method.statics import Statics


def make_focuser(
    header: Header, medium: Medium, depth_m: float, kind: str, statics: Statics | None = None
) -> Focuser:
    medium = replace(medium, ground=statics.ground) if statics else medium
    return Focuser(Propagator(header.stations, header.grid, medium, depth_m, header.frequency_hz, kind))


def run(
    plain: Path,
    spectra: Path,
    focused: Path,
    depth_m: float,
    layers: tuple[Layer, ...],
    propagator: str,
    medium: Path | None = None,
    statics: Path | None = None,
) -> None:
    """`spectra` are `plain`, or the weighted ones."""
    header = read_header(spectra)
    contents = compute(
        header,
        read_medium(medium, layers, header.datum_m),
        depth_m,
        propagator,
        partial(read_responses, plain),
        partial(read_responses, spectra) if spectra != plain else None,
        read_statics(statics, header.stations),
    )
    notes = [*contents.notes, *(netcdf.read_remarks(medium)[0] if medium else [])]
    netcdf.write(focused, *contents._replace(notes=notes))


def compute(
    header: Header,
    model: Medium,
    depth_m: float,
    propagator: str,
    load_plain: Callable[[], Responses],
    load_weighted: Callable[[], Responses] | None = None,
    statics: Statics | None = None,
) -> Contents:
    """Responses are loaded one at a time, being the largest arrays, and are changed in place."""
    focuser = make_focuser(header, model, depth_m, propagator)
    grid, cell_m = header.grid, resolution_cell_m(focuser, header.band)
    two_way_s = 2 * vertical_time_s(model.layers, depth_m)
    notes = beyond_reach(depth_m, two_way_s, header.max_lag_s)
    warn(notes)

    def audible(responses: Responses) -> Responses:
        """The spectra are periodic in time: an echo from beyond the last lag would be an early one's copy."""
        if not notes:
            return responses
        return replace(responses, spectra=np.zeros(responses.spectra.shape, responses.spectra.dtype))

    def picture(confocal: np.ndarray, scale: float, when: str) -> Variable:
        intensity = power(confocal).astype(float).reshape(grid.shape) * scale**2
        return variable("y x", intensity, "1", f"confocal intensity {when}")

    responses, stages = audible(load_plain()), {}
    raw, raw_scale = focuser.matrix(focuser.reduce(responses)) if statics else None, responses.scale
    if load_weighted:
        del responses
        responses = audible(load_weighted())
        weighted = focuser.confocal(focuser.reduce(responses))[0]
        stages["intensity_weighted"] = picture(weighted, header.scale, "with the weights, before any delays")
    if statics:
        responses.remove_delays(statics.delay_s)
        focuser = make_focuser(header, model, depth_m, propagator, statics) if statics.ground else focuser
    result, ideal = focus(responses, focuser), ideal_spread(responses, focuser)
    del responses
    if statics:
        stages["intensity_statics"] = picture(
            result.matrices[0].diagonal(), header.scale, "with the statics, before correction"
        )
        stages["statics"] = variable("station", statics.delay_s, "s", "one-way delay")
    raw = result.matrices[0] if raw is None else raw
    output_power, regime = focused_spectra(raw, grid)

    north, east = wavenumber_axes(grid)
    variables = header.variables | spread_variables(
        grid, measure_spread(raw, grid, cell_m), "_raw", "before correction"
    )
    variables |= stages | {
        "depth": depth_axis(depth_m),
        "focused_matrix": variable(
            "part output input", result.matrices, "1", "full stack and noise, over scale"
        ),
        "floor": variable(
            "y x", result.floor.reshape(grid.shape), "1", "noise's intensity, over scale squared"
        ),
        "intensity_raw": picture(raw.diagonal(), raw_scale, "before statics and correction"),
        "rpsf_ideal": variable("offset_y offset_x", ideal.image.astype("f4"), "1", "RPSF of a perfect focus"),
        "rpsf_width_ideal_m": variable("", ideal.width_m, "m", "RPSF width of a perfect focus"),
        "diffraction_limit_m": variable("", cell_m, "m", "finest detail that the aperture allows"),
        "two_way_time": variable("", two_way_s, "s", "vertical two-way time"),
        "wavenumber_y": variable("wavenumber_y", north, "m-1", "cycles a metre along north"),
        "wavenumber_x": variable("wavenumber_x", east, "m-1", "cycles a metre along east"),
        "focused_power": variable(
            "wavenumber_y wavenumber_x", output_power.astype("f4"), "1", "power at output"
        ),
        "regime_power": variable(
            "wavenumber_y wavenumber_x",
            regime.astype("f4"),
            "1",
            "power against input plus output wavenumber",
        ),
    }
    return Contents("The focused reflection matrix of one depth", variables, header.attributes, notes)


def spread_variables(grid: Grid, spread: Spread, suffix: str, when: str) -> dict[str, Variable]:
    offsets = offset_grid(grid)
    local_m = spread.local_width_m.reshape(grid.shape).astype("f4")
    return {
        "offset_y": variable("offset_y", offsets.y_m, "m", "output less input point, north"),
        "offset_x": variable("offset_x", offsets.x_m, "m", "output less input point, east"),
        f"rpsf{suffix}": variable("offset_y offset_x", spread.image.astype("f4"), "1", f"RPSF {when}"),
        f"rpsf_width{suffix}_m": variable("", spread.width_m, "m", f"RPSF width {when}"),
        f"rpsf_width_local{suffix}_m": variable("y x", local_m, "m", f"local RPSF width {when}"),
    }
