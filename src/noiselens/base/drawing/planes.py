"""Draw a plane of a volume, with its axes labelled."""

from typing import Any

import numpy as np
import xarray as xr

from noiselens.base.drawing.parts import length_unit
from noiselens.base.files.axes import read_grid

AXES = ("depth", "y", "x")
LABELS = {"x": "east", "y": "north", "depth": "depth", "distance": "distance along the profile"}


def edges(centres: np.ndarray, lone_width: float) -> np.ndarray:
    """Cell boundaries. An axis of one point gets a width, so that a line still shows."""
    if len(centres) == 1:
        return centres[0] + np.array([-0.5, 0.5]) * lone_width
    middles = (centres[1:] + centres[:-1]) / 2
    return np.r_[2 * centres[0] - middles[0], middles, 2 * centres[-1] - middles[-1]]


def across_line(image: xr.Dataset) -> str | None:
    """The axis that has one point, if the image is one row or column of several."""
    single = [name for name in "yx" if image.sizes[name] == 1]
    return single[0] if len(single) == 1 else None


def along_line(image: xr.Dataset) -> xr.Dataset:
    """A line's image without the axis across it. Unless it runs due east or north, its axis is `distance`."""
    across = str(across_line(image))
    along, section = "xy".replace(across, ""), image.isel({across: 0})
    if "line_x" not in image.variables:
        return section
    return section.rename({along: "distance"}).assign_coords(
        distance=read_grid(image).lengths_m[along == "x"]
    )


def _strip_m(plane: xr.DataArray, width_m: float) -> np.ndarray:
    """The corners (east or north, y, x) of the cells that follow a line, on a map."""
    ends_m = np.array([edges(plane[name].values.ravel(), width_m) for name in ("line_x", "line_y")])
    east, north = np.gradient(ends_m, axis=1)
    aside_m = np.array([-north, east]) / np.hypot(east, north) * width_m / 2
    return np.stack([ends_m - aside_m, ends_m + aside_m], axis=1 if plane.sizes["y"] == 1 else 2)


def draw(axes: Any, plane: xr.DataArray, extent_m: float, **style: Any) -> Any:
    """A plane whose axes are lengths, with depth downward."""
    unit, metres = length_unit(extent_m)
    down, across = map(str, plane.dims)
    cells = (edges(plane[name].values, extent_m / 20) / metres for name in (across, down))
    if "line_x" in plane.coords and (down, across) == ("y", "x"):
        cells = (corners_m / metres for corners_m in _strip_m(plane, extent_m / 20))
    mesh = axes.pcolormesh(*cells, plane.values, rasterized=True, **style)
    axes.set(
        xlabel=f"{LABELS.get(across, 'east offset')} ({unit})",
        ylabel=f"{LABELS.get(down, 'north offset')} ({unit})",
    )
    axes.yaxis.set_inverted(down == "depth")
    if down != "depth":
        axes.set_aspect("equal")
    return mesh


def extent_of(image: xr.Dataset) -> float:
    return float(max(np.ptp(image.x.values), np.ptp(image.y.values), image.depth.max()))


def carried_up(mask: xr.DataArray, in_ground: xr.DataArray) -> xr.DataArray:
    """A mask, continued up through the surface so that it interpolates without a rim."""
    return mask.where(in_ground, mask.isel(depth=in_ground.argmax("depth")).drop_vars("depth"))


def station_dots(panel: Any, image: xr.Dataset, values: Any, **style: Any) -> Any:
    """A map of the stations, each coloured by its value."""
    unit, metres = length_unit(extent_of(image))
    size = np.clip(5000 / image.sizes["station"], 4, 60)
    dots = panel.scatter(
        image.station_x / metres,
        image.station_y / metres,
        size,
        values,
        edgecolors="k",
        linewidths=0.4,
        **style,
    )
    panel.set(xlabel=f"east ({unit})", ylabel=f"north ({unit})")
    panel.set_aspect("equal", "datalim")
    return dots
