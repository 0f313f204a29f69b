"""A wide depth's two files, tile by tile. No matrix is stored: it is quicker to make again than to read."""

from collections.abc import Callable, Iterator

from noiselens.base.files.netcdf import Contents, Variable
from noiselens.base.log import progress
from noiselens.base.wording import three_digits
from noiselens.correlation.method.responses import Responses
from noiselens.imaging.files.corrected import corrected_contents
from noiselens.imaging.files.focused import focused_contents
from noiselens.imaging.files.spectra import Header
from noiselens.imaging.files.tiled import cut, header_in, joined, with_gain_map
from noiselens.imaging.method.focusing import audible, focus, focus_depth, focus_width_m
from noiselens.imaging.method.redatum import Focuser
from noiselens.imaging.method.scene import Plane
from noiselens.imaging.method.tiles import Tile, needed_margin, plan_tiles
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
    """The tiles' margin follows from the focus that is measured under the array's centre."""
    depth_m, responses = focuser.propagator.depth_m, (weighted or plain)()
    if statics:
        responses.remove_delays(statics.delay_s)
    width_m = focus_width_m(responses, focuser.through(statics), _tiles(header, side, 0)[0])
    del responses
    tiles = _tiles(header, side, margin := needed_margin(header.grid, width_m))
    depths = progress(
        focus_depth(focuser, header.max_lag_s, plain, weighted, statics, tiles), len(tiles), "tiles"
    )

    def parts() -> Iterator[Contents]:
        for tile, depth in zip(tiles, depths):
            part = focused_contents(header_in(header, tile), depth_m, depth, statics)
            del part.variables["focused_matrix"]
            yield part

    whole = joined(header, tiles, parts(), "intensity_statics" if statics else "intensity_raw")
    note = (
        f"at {depth_m:g} m the focus is {three_digits(width_m)} m wide, more than the tiles overlap, so "
        "a correction may leave seams. Use a coarser grid, or a larger image.tile_side"
    )
    notes = [*whole.notes, *[note] * (margin > side // 2)]
    return whole._replace(attrs=whole.attrs | {"tile_side": side, "tile_margin": margin}, notes=notes)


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

    def part(tile: Tile, own: Focuser) -> Contents:
        focused = focus(responses, own)
        plane = Plane(own, header.band, focused.matrices, lambda: responses)
        judged = correct_and_judge(plane, focused.floor, settings, "intensity_weighted" in variables)
        rate = settings.false_alarm_rate
        return with_gain_map(
            corrected_contents(header_in(header, tile), plane, judged, cut(variables, tile), rate)
        )

    return joined(
        header, tiles, progress(map(part, tiles, focuser.split(tiles)), len(tiles), "tiles"), "intensity"
    )
