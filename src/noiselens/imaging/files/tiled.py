"""Put the results of a depth's tiles together, and take them apart again."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from noiselens.base.files.netcdf import Contents, Variable, variable
from noiselens.base.geometry import Grid
from noiselens.imaging.files.anatomy import DETAIL
from noiselens.imaging.files.spectra import Header
from noiselens.imaging.method.tiles import Tile

OF_ONE_TILE = ("transmission_phase", "wave_delay", "wave_x", "wave_y")


def header_in(header: Header, tile: Tile) -> Header:
    return replace(header, grid=tile.grid(header.grid))


def is_map(item: Variable) -> bool:
    return item.dims[-2:] == ("y", "x")


def cut(variables: dict[str, Variable], tile: Tile) -> dict[str, Variable]:
    return {
        name: item._replace(values=item.values[..., *tile.span]) if is_map(item) else item
        for name, item in variables.items()
    }


def joined(header: Header, tiles: Sequence[Tile], parts: Iterable[Contents]) -> Contents:
    """Maps come from each tile's core. All else is from the tile with the brightest core."""
    maps: dict[str, np.ndarray] = {}
    most, notes = -1.0, list[str]()
    for tile, part in zip(tiles, parts):
        for name, item in part.variables.items():
            if is_map(item) and not name.startswith(DETAIL):
                maps.setdefault(name, _blank(item, header.grid))[..., *tile.core] = item.values[
                    ..., *tile.inner
                ]
        notes += part.notes
        if (total := float(part.variables["intensity"].values[tile.inner].sum())) > most:
            most, main, brightest = total, part, tile
    variables = {name: item for name, item in main.variables.items() if name not in OF_ONE_TILE}
    for name, item in variables.items():
        if is_map(item):
            if name not in maps:
                maps[name] = _blank(item, header.grid)
                maps[name][..., *brightest.span] = item.values
            variables[name] = item._replace(values=maps[name])
    return main._replace(variables=variables | header.variables, notes=list(dict.fromkeys(notes)))


def with_gain_map(part: Contents) -> Contents:
    """Each tile has its own correction, so the whole depth has no one gain."""
    gain = part.variables["gain_heldout_db"]
    values = np.full(part.variables["intensity"].values.shape, gain.values, "f4")
    mapped = variable("y x", values, gain.attrs["units"], "gain_heldout_db of each point's tile")
    return part._replace(variables=part.variables | {"tile_gain_heldout_db": mapped})


def _blank(item: Variable, grid: Grid) -> np.ndarray:
    return np.zeros((*item.values.shape[:-2], *grid.shape), item.values.dtype)
