"""One slice or section of a volume, as a figure for print."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from noiselens.base.drawing.parts import FONT_PT, decibels, length_unit, styled
from noiselens.base.drawing.planes import AXES, draw, edges, extent_of
from noiselens.base.files.axes import read_grid
from noiselens.base.geometry import LINE_WIDTH
from noiselens.errors import UserError
from noiselens.tomography.figures.view import carried_up

MASKS = {"intensity": "trusted", "intensity_raw": "trusted", "velocity": "resolved"}
MASKS |= {"shear_velocity": "shear_resolved"}
UNITS = {"1": "", "m s-1": " (m/s)", "0.1 lg(re 1)": " (dB)"}
GREYS = ListedColormap(np.linspace(0.47, 0.89, 256)[:, None] * np.ones(3))
FAULT, QUAKE = "#12b347", "#4fd5ff"
MOST_SAMPLES = 2000


@dataclass(frozen=True)
class Style:
    """How a figure for print is scaled and masked.

    `linear`, `range_db` and `normalise` apply to intensities. `grey` greys what `mask` doubts.
    """

    variable: str | None = None
    linear: bool = False
    range_db: float = 20.0
    normalise: bool = False
    grey: bool = True
    width_mm: float = 140.0
    mask: str | None = None

    def __post_init__(self) -> None:
        if not 0 < self.range_db < np.inf or not 50 <= self.width_mm <= 1000:
            raise UserError("the range in dB must be positive, and the width 50 to 1000 mm")


def field_of(volume: xr.Dataset, name: str | None) -> xr.DataArray:
    """A variable on (depth, y, x); by default the volume's main one."""
    if not isinstance(volume, xr.Dataset):
        raise UserError("volume: must be a dataset, as `gather` or `load` returns it")
    known = [str(key) for key, item in volume.data_vars.items() if item.dims == AXES]
    name = name or next((key for key in MASKS if key in known), next(iter(known), None))
    if not known and "shear_velocity" in volume:
        raise UserError(
            "a line's velocities are no volume. `noiselens run CONFIG shear_velocity.nc` makes one"
        )
    if name not in known:
        others = f". It has {', '.join(known)}" if known else ""
        raise UserError(f"the volume has no variable {f'{name} ' if name else ''}on (depth, y, x){others}")
    return volume[name]


@styled
def depth_slice(volume: xr.Dataset, depth_m: float, style: Style) -> Figure:
    """A map at the nearest depth."""
    layers, look = _layers(volume, style)
    extent_m = extent_of(volume)
    unit, metres = length_unit(extent_m)
    bounds_m = edges(volume.depth.values, extent_m / 20)
    if not bounds_m[0] <= depth_m <= bounds_m[-1]:
        first, last = volume.depth.values[[0, -1]]
        raise UserError(f"depth: {depth_m:g} m is outside the volume, which spans {first:g} to {last:g} m")
    index = int(np.abs(volume.depth.values - depth_m).argmin())
    width_m, height_m = (np.ptp(edges(volume[name].values, extent_m / 20)) for name in "xy")
    plane = layers.isel(depth=index)
    if "line_x" in volume.variables:
        plane = plane.assign_coords({name: volume[name].variable for name in ("line_x", "line_y")})
        width_m, height_m = np.ptp(read_grid(volume).xy_m, axis=0) + extent_m / 20
    if "in_ground" in volume:
        plane = plane.where(volume.in_ground[index])
    figure, axes = _plot(plane, look, extent_m, style, height_m / width_m)
    axes.set_title(f"depth {float(volume.depth[index]) / metres:g} {unit}")
    for trace in _fault_traces(volume):
        axes.plot(*trace.T / metres, color=FAULT, lw=1)
    if "hypocentre_x" in volume:
        near = np.abs(volume.hypocentre_depth - volume.depth[index]) <= np.diff(bounds_m)[index]
        _mark(axes, volume.hypocentre_x[near] / metres, volume.hypocentre_y[near] / metres, "o", QUAKE)
    if "station_x" in volume.variables:
        _mark(axes, volume.station_x / metres, volume.station_y / metres, "^", "white")
    return figure


@styled
def profile(volume: xr.Dataset, points_m: Any, style: Style, ends: Sequence[str] = ()) -> Figure:
    """A vertical section along straight legs through (x, y) points, interpolated bilinearly.

    `ends` names the first and the last point in the title.
    """
    layers, look = _layers(volume, style)
    points_m = np.asarray(points_m, float)
    if points_m.shape[1:] != (2,) or len(points_m) < 2 or not np.isfinite(points_m).all():
        raise UserError("profile: needs two or more points, each an x and a y")
    corners_m = np.r_[0, np.hypot(*np.diff(points_m, axis=0).T).cumsum()]
    if not np.diff(corners_m).all():
        raise UserError("profile: has the same point twice in a row")
    extent_m = extent_of(volume)
    unit, metres = length_unit(extent_m)
    step_m = min(np.diff(edges(volume[name].values, extent_m / 20)).min() for name in "xy")
    distance_m = np.linspace(0, corners_m[-1], min(int(4 * corners_m[-1] / step_m) + 2, MOST_SAMPLES))
    plane = layers
    for name, along in zip("xy", points_m.T):
        if volume.sizes[name] == 1:  # a line's image stands for all that lies beside it
            plane = plane.squeeze(name, drop=True)
        else:
            places = {"distance": distance_m}
            plane = plane.interp({name: xr.DataArray(np.interp(distance_m, corners_m, along), places)})
    if "distance" not in plane.dims or plane.value.isnull().all():
        spans = " and ".join(f"{n} {volume[n].values[0]:g} to {volume[n].values[-1]:g} m" for n in "xy")
        raise UserError(f"profile: misses the volume, which spans {spans}")
    if corners_m[-1] < step_m / 2:
        raise UserError(
            f"profile: is {corners_m[-1]:.3g} m long, and the grid's step is {step_m:g} m. Are its points in "
            "kilometres or degrees? Give metres, or add --degrees"
        )
    shape = np.ptp(edges(volume.depth.values, extent_m / 20)) / corners_m[-1]
    figure, axes = _plot(plane.transpose("depth", "distance"), look, extent_m, style, shape)
    stretch = float(np.clip(shape, 0.25, 1.2) / shape)
    axes.set_aspect(stretch)
    first, last = ends or (f"({x:.5g}, {y:.5g}) {unit}" for x, y in points_m[[0, -1]] / metres)
    stretched = f", depth stretched {stretch:.2g} times" if stretch != 1 else ""
    axes.set_title(_wrapped(f"from {first} to {last}{stretched}", style), pad=10)
    if "surface" in plane:
        (left, right), surface = axes.get_xlim(), plane.surface / metres
        along = np.r_[left, distance_m[1:-1] / metres, right]  # the end cells reach past their centres
        axes.fill_between(along, axes.get_ylim()[1], surface, color="white", lw=0, zorder=1.5)
        axes.plot(along, surface, "k", lw=0.8)
    for corner_m in corners_m[1:-1]:
        axes.axvline(corner_m / metres, color="white", lw=0.6, ls="--")
    reach_m = LINE_WIDTH * corners_m[-1] if "line_x" in volume.variables else step_m
    _overlay_profile(axes, volume, points_m, corners_m, reach_m, metres)
    return figure


def _layers(volume: xr.Dataset, style: Style) -> tuple[xr.Dataset, dict[str, Any]]:
    """`value` as it is shown and `sure`, with the colour scale and its label."""
    field = field_of(volume, style.variable)
    value, mask = field.astype(float), style.mask or MASKS.get(str(field.name))
    masks = [str(name) for name, item in volume.data_vars.items() if item.dims == AXES and item.dtype == bool]
    if style.mask and mask not in masks:
        raise UserError(f"mask: the volume has no mask {mask}. It has {', '.join(masks) or 'none'}")
    sure = volume[mask] if style.grey and mask in volume else xr.ones_like(value)
    if "in_ground" in volume and sure.dtype == bool:
        sure = carried_up(sure, volume.in_ground)
    if str(field.name).startswith("intensity"):
        both = xr.concat([volume.intensity, volume.get("intensity_raw", field)], "kind")
        top = both.max(["kind", "y", "x"] if style.normalise else None)
        value = value / top.where(top > 0, 1)
        label = f"intensity over {'each depth' if style.normalise else 'the volume'}'s largest"
        look: dict[str, Any] = {"cmap": "magma", "vmin": 0, "vmax": 1, "label": label}
        if not style.linear:
            value = decibels(value)
            look |= {"vmin": -style.range_db, "vmax": 0, "label": f"{label} (dB)"}
    else:
        units = field.attrs.get("units", "1")
        label = field.attrs.get("long_name", str(field.name)) + UNITS.get(units, f" ({units})")
        shown = value.where(sure > 0) if sure.any() else value
        look = {"cmap": "viridis", "vmin": float(shown.min()), "vmax": float(shown.max()), "label": label}
    look["sure"] = str(mask).replace("_", " ")
    ground = {"surface": volume.surface_depth} if "surface_depth" in volume else {}
    return xr.Dataset({"value": value, "sure": sure.astype(float), **ground}).reset_coords(drop=True), look


def _wrapped(text: str, style: Style) -> str:
    return textwrap.fill(text, int(style.width_mm / 2.3))


def _plot(
    plane: xr.Dataset, look: dict[str, Any], extent_m: float, style: Style, shape: float
) -> tuple[Figure, Any]:
    width_in = style.width_mm / 25.4
    height_in = 1.45 + (width_in - 0.7) * float(np.clip(shape, 0.25, 1.2))
    figure = Figure(figsize=(width_in, height_in), layout="compressed")
    axes, limits = figure.subplots(), {key: look[key] for key in ("vmin", "vmax")}
    mesh = draw(axes, plane.value, extent_m, cmap=look["cmap"], **limits)
    draw(axes, plane.value.where(plane.sure < 0.5), extent_m, cmap=GREYS, **limits)
    doubt = f"; grey: not {look['sure']}" if (plane.sure < 0.5).any() else ""
    label = _wrapped(look["label"] + doubt, style)
    figure.colorbar(mesh, label=label, location="bottom", aspect=40, pad=0.03)
    for panel in figure.axes:  # ticks are made as the figure is saved, which may be under another style
        panel.tick_params(labelsize=FONT_PT)
    axes.autoscale(False)
    return figure, axes


def _mark(axes: Any, x: Any, y: Any, marker: str, colour: str, **options: Any) -> None:
    size = np.clip(2000 / max(len(x), 1), 3, 20)
    axes.scatter(x, y, size, colour, marker=marker, edgecolor="0.1", lw=0.3, zorder=3, **options)


def _fault_traces(volume: xr.Dataset) -> list[np.ndarray]:
    if "fault_x" not in volume:
        return []
    return np.split(np.c_[volume.fault_x, volume.fault_y], np.flatnonzero(np.diff(volume.fault_trace)) + 1)


def _overlay_profile(
    axes: Any, volume: xr.Dataset, points_m: np.ndarray, corners_m: np.ndarray, reach_m: float, metres: float
) -> None:
    """Faults where they cross each leg; stations and hypocentres within `reach_m` of it."""
    on_top = {"transform": axes.get_xaxis_transform(), "clip_on": False}
    for start, end, from_m, to_m in zip(points_m, points_m[1:], corners_m, corners_m[1:]):
        east, north = (end - start) / (to_m - from_m)
        turn = np.array([[east, -north], [north, east]])  # to (along, across)
        for trace in _fault_traces(volume):
            along, across = ((trace - start) @ turn).T
            n = np.flatnonzero(np.diff(across > 0))
            at_m = from_m + along[n] - across[n] * np.diff(along)[n] / np.diff(across)[n]
            at_m = at_m[(at_m >= from_m) & (at_m <= to_m)]
            axes.vlines(at_m / metres, 0.95, 1.03, color=FAULT, lw=2, **on_top)
        for kind in (kind for kind in ("station", "hypocentre") if f"{kind}_x" in volume.variables):
            along, across = ((np.c_[volume[f"{kind}_x"], volume[f"{kind}_y"]] - start) @ turn).T
            near = (np.abs(across) <= reach_m) & (along >= 0) & (from_m + along <= to_m)
            at = (from_m + along[near]) / metres
            if kind == "station":
                _mark(axes, at, np.full(len(at), 1.015), "^", "white", **on_top)
            else:
                _mark(axes, at, volume.hypocentre_depth.values[near] / metres, "o", QUAKE)
