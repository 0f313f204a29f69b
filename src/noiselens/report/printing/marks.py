"""Stations, faults, hypocentres and findings, on a map or on a section."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from noiselens.base.drawing.colours import FAULT, FINDING, QUAKE
from noiselens.base.drawing.labels import name_points
from noiselens.base.drawing.planes import edges
from noiselens.base.geometry import LINE_WIDTH
from noiselens.report.printing.field import Field
from noiselens.report.printing.furniture import FONT_PT, INK

MARKERS = {"station": ("^", "white"), "hypocentre": ("o", QUAKE)}
REFLECTOR: Any = {"color": FINDING, "lw": 1.1, "ls": (0, (4, 1.5)), "label": "reflector", "zorder": 3}
MOST_NAMED = 20


@dataclass(frozen=True, eq=False)
class Path:
    """Straight legs through (x, y) points."""

    points_m: np.ndarray

    @cached_property
    def corners_m(self) -> np.ndarray:
        return np.asarray(np.r_[0, np.hypot(*np.diff(self.points_m, axis=0).T).cumsum()])

    def at(self, distance_m: np.ndarray) -> np.ndarray:
        return np.column_stack([np.interp(distance_m, self.corners_m, own) for own in self.points_m.T])

    def by_leg(self, xy_m: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, float, float]]:
        """For each leg: the points' distance along the path and off it, and the leg's own span."""
        for start, end, from_m, to_m in zip(
            self.points_m, self.points_m[1:], self.corners_m, self.corners_m[1:]
        ):
            east, north = (end - start) / (to_m - from_m)
            along, across = ((xy_m - start) @ np.array([[east, -north], [north, east]])).T
            yield from_m + along, across, from_m, to_m

    def locate(self, xy_m: np.ndarray, reach_m: float) -> np.ndarray:
        """Each point's distance along the path, on its nearest leg. NaN if it is beyond `reach_m`."""
        found, nearest_m = np.full(len(xy_m), np.nan), np.full(len(xy_m), reach_m)
        for along, across, from_m, to_m in self.by_leg(xy_m):
            off_m = np.hypot(across, along - along.clip(from_m, to_m))
            is_nearer = (off_m <= nearest_m) & (
                abs(along - along.clip(0, self.corners_m[-1])) < 1e-3 * reach_m
            )
            found[is_nearer], nearest_m[is_nearer] = along.clip(from_m, to_m)[is_nearer], off_m[is_nearer]
        return found


def places_of(volume: xr.Dataset, kind: str) -> np.ndarray:
    if kind == "station" and "receiver_x" in volume.variables:  # of a tomography's picks
        return np.asarray(np.unique(places_of(volume, "receiver"), axis=0))
    has_some = f"{kind}_x" in volume.variables
    return np.asarray(np.c_[volume[f"{kind}_x"], volume[f"{kind}_y"]] if has_some else np.zeros((0, 2)))


def fault_traces(volume: xr.Dataset) -> list[np.ndarray]:
    if "fault_x" not in volume:
        return []
    return np.split(places_of(volume, "fault"), np.flatnonzero(np.diff(volume.fault_trace)) + 1)


def mark(axes: Any, kind: str, places: np.ndarray, **options: Any) -> None:
    if len(places := places[np.isfinite(places).all(axis=1)]):
        (marker, colour), size = MARKERS[kind], np.clip(900 / len(places), 2, 16)
        axes.scatter(
            *places.T, size, colour, marker=marker, edgecolor=INK, lw=0.35, zorder=3, label=kind, **options
        )


def mark_points(axes: Any, volume: xr.Dataset, places: np.ndarray, avoid: list[Any]) -> None:
    """The point findings whose `places` are finite, each with its number."""
    shown = np.isfinite(places).all(axis=1) & volume.finding_is_point.values
    for is_sure, label, dashes in ((True, "scatterer", "-"), (False, "faint scatterer", (0, (1, 1)))):
        if (own := shown & (volume.finding_sure.values == is_sure)).any():
            axes.scatter(
                *places[own].T, 70, "none", edgecolor=FINDING, lw=1.1, ls=dashes, zorder=4, label=label
            )
    names = [name.removeprefix("point ") for name in volume.finding_name.values[shown][:MOST_NAMED]]
    plate = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.8}
    name_points(axes, names, places[shown], 6, avoid, color=INK, size=FONT_PT, bbox=plate)


def horizons_under(field: Field, xy_m: np.ndarray) -> Iterator[np.ndarray]:
    """Each reflector's depth under some points, or NaN."""
    for depth_m in field.volume.reflector_depth.values if "reflector_depth" in field.volume else ():
        found, filled = (
            field.level(own, xy_m) for own in (1.0 * np.isfinite(depth_m), np.nan_to_num(depth_m))
        )
        if (found > 0.5).any():
            yield filled / np.where(found > 0.5, found, np.nan)


def on_map(axes: Any, field: Field, index: int, metres: float, avoid: list[Any]) -> None:
    volume, depth_m = field.volume, field.axes[0][index]
    step_m = np.diff(edges(field.axes[0], field.extent_m / 20))[index]
    for trace in fault_traces(volume):
        axes.plot(*trace.T / metres, color=FAULT, lw=1, label="fault")
    if "hypocentre_x" in volume:
        is_near = abs(volume.hypocentre_depth.values - depth_m) <= step_m
        mark(axes, "hypocentre", places_of(volume, "hypocentre")[is_near] / metres)
    mark(axes, "station", places_of(volume, "station") / metres)
    if "finding_x" not in volume or (cell_m := field.cell_m(depth_m)) is None:
        return
    is_near = abs(volume.finding_depth.values - depth_m) <= cell_m[1] / 2
    mark_points(
        axes, volume, np.where(is_near[:, None], places_of(volume, "finding"), np.nan) / metres, avoid
    )


def on_section(axes: Any, field: Field, path: Path, step_m: float, metres: float, avoid: list[Any]) -> None:
    """Faults where they cross it, stations and hypocentres within a grid step, and findings within a cell."""
    volume, on_top = field.volume, {"transform": axes.get_xaxis_transform(), "clip_on": False}
    is_line = min(volume.sizes["x"], volume.sizes["y"]) == 1
    reach_m = max(step_m, LINE_WIDTH * path.corners_m[-1] * is_line)
    for trace in fault_traces(volume):
        for along, across, from_m, to_m in path.by_leg(trace):
            n = np.flatnonzero(np.diff(across > 0))
            at_m = along[n] - across[n] * np.diff(along)[n] / np.diff(across)[n]
            if len(at_m := at_m[(at_m >= from_m) & (at_m <= to_m)]):
                axes.vlines(at_m / metres, 0.95, 1.03, color=FAULT, lw=2, label="fault", **on_top)
    at_m = path.locate(places_of(volume, "station"), reach_m)
    if "surface_depth" in volume:
        at_m = at_m[np.isfinite(at_m)]
        ground_m = field.level(volume.surface_depth.values, path.at(at_m))
        mark(axes, "station", np.c_[at_m, ground_m] / metres, clip_on=False)
    else:
        mark(axes, "station", np.c_[at_m / metres, np.ones(len(at_m))], **on_top)
    if "hypocentre_x" in volume:
        at_m = path.locate(places_of(volume, "hypocentre"), reach_m)
        mark(axes, "hypocentre", np.c_[at_m, volume.hypocentre_depth] / metres)
    distance_m = np.linspace(0, path.corners_m[-1], 200)
    for depth_m in horizons_under(field, path.at(distance_m)):
        axes.plot(distance_m / metres, depth_m / metres, **REFLECTOR)
    if "finding_x" in volume:
        at_m = path.locate(
            places_of(volume, "finding"), max(reach_m, float(volume.diffraction_limit_m.median()) / 2)
        )
        mark_points(axes, volume, np.c_[at_m, volume.finding_depth] / metres, avoid)
