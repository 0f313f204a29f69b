"""A wide depth's two files, tile by tile. No matrix is stored: it is quicker to make again than to read."""

from collections.abc import Callable

import numpy as np

from noiselens.base.files.netcdf import Contents, Variable
from noiselens.base.log import progress
from noiselens.base.numerics.waves import power
from noiselens.base.wording import three_digits
from noiselens.correlation.method.responses import Responses
from noiselens.imaging.files.corrected import corrected_contents
from noiselens.imaging.files.focused import focused_contents
from noiselens.imaging.files.spectra import Header
from noiselens.imaging.files.tiled import cut, header_in, is_map, joined, with_gain_map
from noiselens.imaging.method.focusing import audible, focus, focus_depth
from noiselens.imaging.method.redatum import Focuser
from noiselens.imaging.method.resolution import measure_spread
from noiselens.imaging.method.scene import Plane
from noiselens.imaging.method.tiles import Tile, are_dark, needed_margin, plan_tiles
from noiselens.imaging.method.trust import correct_and_judge
from noiselens.imaging.settings.image import CorrectionSettings
from noiselens.medium.method.delay_map import Statics

Loader = Callable[[], Responses]


def _tiles(header: Header, side: int, margin: int) -> list[Tile]:
    return plan_tiles(header.grid, side, margin, header.stations.xy_m.mean(axis=0))


def focused_in_tiles(
    header: Header,
    focuser: Focuser,
    side: int,
    plain: Loader,
    weighted: Loader | None,
    statics: Statics | None,
) -> Contents:
    """The focus is measured in the tile under the array's centre, and sets the margin of all.

    The pictures need no margin.
    """
    depth_m, blocks = focuser.propagator.depth_m, _tiles(header, side, 0)
    depth = focus_depth(Focuser(focuser.within(blocks[0])), header.max_lag_s, plain, weighted, statics)
    central = header_in(header, blocks[0])
    whole = focused_contents(central, depth_m, depth, statics)
    width_m = measure_spread(depth.final.matrices[0], central.grid, depth.cell_m).width_m
    margin = needed_margin(header.grid, width_m)
    del depth, whole.variables["focused_matrix"]

    def picture(name: str, load: Loader, delays: Statics | None) -> Variable:
        responses, intensity = audible(load(), focuser, header.max_lag_s), np.zeros(header.grid.shape)
        if delays:
            responses.remove_delays(delays.delay_s)
        for block, own in progress(zip(blocks, focuser.through(delays).split(blocks)), len(blocks), name):
            confocal = own.confocal(own.reduce(responses))[0].reshape(own.propagator.grid.shape)
            intensity[block.span] = power(confocal).astype(float) * responses.scale**2
        return whole.variables[name]._replace(values=intensity)

    stages = {
        "intensity_raw": (plain, None),
        "intensity_weighted": (weighted or plain, None),
        "intensity_statics": (weighted or plain, statics),
    }
    variables = {name: item for name, item in whole.variables.items() if not is_map(item)} | header.variables
    variables |= {name: picture(name, *own) for name, own in stages.items() if name in whole.variables}
    note = (
        f"at {depth_m:g} m the focus is {three_digits(width_m)} m wide, more than the tiles overlap, so "
        "a correction may leave seams. Use a coarser grid, or a larger image.tile_side"
    )
    notes = [*whole.notes, *[note] * (margin > side // 2)]
    return Contents(whole.title, variables, whole.attrs | {"tile_side": side, "tile_margin": margin}, notes)


def corrected_in_tiles(
    header: Header,
    focuser: Focuser,
    tiling: tuple[int, int],
    responses: Responses,
    variables: dict[str, Variable],
    settings: CorrectionSettings,
) -> Contents:
    """`tiling` is the side and the margin, and `variables` are those of the focused file."""
    tiles, responses = _tiles(header, *tiling), audible(responses, focuser, header.max_lag_s)

    def part(tile: Tile, own: Focuser, is_dark: bool) -> Contents:
        focused = focus(responses, own)
        plane = Plane(own, header.band, focused.matrices, lambda: responses)
        judged = correct_and_judge(plane, focused.floor, settings, "intensity_weighted" in variables, is_dark)
        rate = settings.false_alarm_rate
        return with_gain_map(
            corrected_contents(header_in(header, tile), plane, judged, cut(variables, tile), rate)
        )

    dark = are_dark(tiles, variables.get("intensity_statics", variables["intensity_raw"]).values)
    return joined(header, tiles, progress(map(part, tiles, focuser.split(tiles), dark), len(tiles), "tiles"))
