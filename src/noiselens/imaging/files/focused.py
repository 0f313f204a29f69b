"""focused/*.nc: one depth's focused reflection matrix, and its pictures before correction."""

import numpy as np

from noiselens.base.files.axes import depth_axis
from noiselens.base.files.netcdf import Contents, Variable, variable
from noiselens.base.geometry import Grid
from noiselens.base.numerics.waves import power
from noiselens.imaging.files.spectra import Header
from noiselens.imaging.method.focusing import Depth
from noiselens.imaging.method.resolution import Spread, measure_spread, offset_grid
from noiselens.imaging.method.slowness import focused_spectra, wavenumber_axes
from noiselens.medium.method.delay_map import Statics


def focused_contents(header: Header, depth_m: float, depth: Depth, statics: Statics | None) -> Contents:
    grid, raw, stages = header.grid, depth.raw, {}

    def picture(confocal: np.ndarray, scale: float, when: str) -> Variable:
        intensity = power(confocal).astype(float).reshape(grid.shape) * scale**2
        return variable("y x", intensity, "1", f"confocal intensity {when}")

    if depth.weighted is not None:
        stages["intensity_weighted"] = picture(
            depth.weighted, header.scale, "with the weights, before any delays"
        )
    if statics:
        confocal = depth.final.matrices[0].diagonal()
        stages["intensity_statics"] = picture(confocal, header.scale, "with the statics, before correction")
        stages["statics"] = variable("station", statics.delay_s, "s", "one-way delay")
    output_power, regime = focused_spectra(raw, grid)

    north, east = wavenumber_axes(grid)
    variables = header.variables | spread_variables(
        grid, measure_spread(raw, grid, depth.cell_m), "_raw", "before correction"
    )
    variables |= stages | {
        "depth": depth_axis(depth_m),
        "focused_matrix": variable(
            "part output input", depth.final.matrices, "1", "full stack and noise, over scale"
        ),
        "floor": variable(
            "y x", depth.final.floor.reshape(grid.shape), "1", "noise's intensity, over scale squared"
        ),
        "intensity_raw": picture(raw.diagonal(), depth.raw_scale, "before statics and correction"),
        "rpsf_ideal": variable(
            "offset_y offset_x", depth.ideal.image.astype("f4"), "1", "RPSF of a perfect focus"
        ),
        "rpsf_width_ideal_m": variable("", depth.ideal.width_m, "m", "RPSF width of a perfect focus"),
        "diffraction_limit_m": variable("", depth.cell_m, "m", "finest detail that the aperture allows"),
        "two_way_time": variable("", depth.two_way_s, "s", "vertical two-way time"),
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
    return Contents("The focused reflection matrix of one depth", variables, header.attributes, depth.notes)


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
