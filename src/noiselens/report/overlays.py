"""Fault traces, hypocentres and findings, in a volume's coordinates."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from noiselens.base.files import netcdf
from noiselens.base.files.axes import read_grid
from noiselens.base.files.text import read_text
from noiselens.base.projection import project
from noiselens.errors import UserError
from noiselens.findings.figures import DOUBTFUL
from noiselens.findings.files.table import PLACE, read_rows
from noiselens.recordings.files.catalogue import read_catalogue

# How many lists wrap each of a geometry's lines.
NESTING = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}


def add_overlays(
    volume: xr.Dataset, faults: Path | None, hypocentres: Path | None
) -> tuple[xr.Dataset, list[str]]:
    """The volume with the overlays as further variables, and notes on what was left out.

    They are `fault_name(trace)`, `fault_x`, `fault_y` and `fault_trace(vertex)`, and `hypocentre_name`,
    `hypocentre_x`, `hypocentre_y` and `hypocentre_depth(hypocentre)`.
    """
    notes: list[str] = []
    if faults:
        volume = volume.assign(_faults(faults, volume, notes))
    if hypocentres:
        volume = volume.assign(_hypocentres(hypocentres, volume, notes))
    return volume, notes


def add_findings(volume: xr.Dataset, table: Path) -> xr.Dataset:
    """The volume with `finding_name`, `_x`, `_y`, `_depth`, `_is_point` and `_sure(finding)`.

    Reflectors that the table lists get `reflector_depth(reflector, y, x)`, from the horizons.nc beside it.
    """
    if not (rows := read_rows(table)) or "diffraction_limit_m" not in volume:
        return volume
    columns = {name.removesuffix("_m"): [row[name] for row in rows] for name in PLACE}
    columns["name"] = [row.get("name") or "" for row in rows]
    columns["is_point"] = [row["kind"] == "point" for row in rows]
    columns["sure"] = [(row.get("by_chance") or 0) <= DOUBTFUL for row in rows]
    volume = volume.assign({f"finding_{name}": ("finding", values) for name, values in columns.items()})
    if all(columns["is_point"]) or not (path := table.with_name("horizons.nc")).exists():
        return volume
    horizons = netcdf.load(path)
    depth_m = horizons.horizon_depth.where(horizons.found).reindex(x=volume.x.values, y=volume.y.values)
    return volume.assign(
        reflector_depth=(("reflector", "y", "x"), depth_m.values[np.isin(horizons.horizon, columns["name"])])
    )


def _faults(path: Path, volume: xr.Dataset, notes: list[str]) -> dict[str, Any]:
    try:
        lines = list(_lines(json.loads(read_text(path)), ""))
    except UserError:
        raise
    except json.JSONDecodeError as error:
        raise UserError(f"{path}: line {error.lineno}: is not GeoJSON: {error.msg}") from None
    except (AttributeError, KeyError, TypeError, ValueError, IndexError):
        raise UserError(f"{path}: is not GeoJSON: a feature lacks its type or its coordinates") from None
    if not lines:
        raise UserError(f"{path}: holds no LineString or Polygon")
    points = np.concatenate([line for _, line in lines])
    could_be_degrees = bool((np.abs(points) <= (360, 90)).all())
    projection = volume.attrs.get("projection")
    if projection and (
        could_be_degrees or "+proj=aeqd" in projection
    ):  # else in the metres of the user's grid
        if not could_be_degrees:
            raise UserError(f"{path}: the coordinates must be longitude and latitude, in that order")
        lines = [(name, np.column_stack(project(projection, *line.T[::-1]))) for name, line in lines]
    elif could_be_degrees and np.ptp(points, axis=0).max() < _width_m(volume) / 100:
        raise UserError(f"{path}: seems to be in degrees, but the stations are not. Give it in their metres")
    low, high = _bounds(volume)
    near = [
        (name, xy) for name, xy in lines if (xy.max(axis=0) >= low).all() and (xy.min(axis=0) <= high).all()
    ]
    if not near:
        notes.append(f"{path}: no fault crosses the image")
        return {}
    x_m, y_m = np.concatenate([line for _, line in near]).T
    return {
        "fault_name": ("trace", [name for name, _ in near]),
        "fault_trace": ("vertex", np.repeat(np.arange(len(near)), [len(line) for _, line in near])),
        "fault_x": ("vertex", x_m),
        "fault_y": ("vertex", y_m),
    }


def _lines(node: Any, name: str) -> Iterator[tuple[str, np.ndarray]]:
    """Each line under a GeoJSON object, with its feature's name. Points are passed over."""
    kind = node["type"]
    if kind == "Feature" and node["geometry"]:
        properties = {key.lower(): value for key, value in (node.get("properties") or {}).items()}
        yield from _lines(node["geometry"], str(properties.get("name") or ""))
    for child in node.get("features", node.get("geometries", [])):
        yield from _lines(child, name)
    if kind in NESTING:
        lines = [node["coordinates"]]
        for _ in range(NESTING[kind]):
            lines = [line for group in lines for line in group]
        for line in filter(None, lines):
            yield name, np.asarray_chkfinite([(point[0], point[1]) for point in line], float)


def _hypocentres(path: Path, volume: xr.Dataset, notes: list[str]) -> dict[str, Any]:
    catalogue, projection = read_catalogue(path), volume.attrs.get("projection")
    quakes = [quake for quake in catalogue.quakes if quake.epicentre]
    if not quakes:
        raise UserError(f"{path}: has no epicentres: give latitude and longitude, or x_m and y_m")
    if catalogue.geographic and not projection:
        raise UserError(f"{path}: is in degrees, but the stations are not. Give x_m and y_m in their metres")
    xy_m = np.array([quake.epicentre for quake in quakes])
    if catalogue.geographic:
        xy_m = np.column_stack(project(str(projection), *xy_m.T[::-1]))
    low, high = _bounds(volume)
    near = ((xy_m >= low) & (xy_m <= high)).all(axis=1)
    notes += catalogue.notes
    if left_out := len(catalogue.quakes) - near.sum():
        notes.append(f"{path}: {left_out} of {len(catalogue.quakes)} hypocentres lie outside the image")
    depth_m = np.array([quake.depth_m for quake in quakes]) + volume.attrs.get("datum_m", 0.0)
    columns = {"name": np.array([q.name for q in quakes]), "x": xy_m[:, 0], "y": xy_m[:, 1], "depth": depth_m}
    return {f"hypocentre_{name}": ("hypocentre", values[near]) for name, values in columns.items()}


def _width_m(volume: xr.Dataset) -> float:
    return float(max(np.ptp(volume.x.values), np.ptp(volume.y.values)))


def _bounds(volume: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Least and greatest x and y, with a margin that gives a line some width."""
    xy_m, margin_m = read_grid(volume).xy_m, _width_m(volume) / 10
    return xy_m.min(axis=0) - margin_m, xy_m.max(axis=0) + margin_m
