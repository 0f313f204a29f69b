"""Volumes for ParaView and for GIS."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pyproj
import xarray as xr

from noiselens.base.files.atomic import PARTIAL, atomic
from noiselens.base.geometry import Grid
from noiselens.base.log import warn
from noiselens.errors import UserError, optional

ORIGIN = ("title", "history", "settings", "inputs", "versions", "datum_m", "projection")


def origin_of(volume: xr.Dataset) -> dict[str, str]:
    """What made a volume, for the files that are made from it."""
    return {key: str(volume.attrs[key]) for key in ORIGIN if key in volume.attrs}


def metric_system(crs: str) -> str:
    """The system that `--crs` names, as well-known text."""
    try:
        system = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise UserError(f"--crs: {crs} is not known. Give a code such as EPSG:32636") from None
    if not system.is_projected or system.axis_info[0].unit_conversion_factor != 1:
        raise UserError(f"--crs: {crs} is not in metres, as the volume is")
    return system.to_wkt()


def write_vtk(path: Path, volume: xr.Dataset, names: list[str]) -> None:
    """A rectilinear grid in metres whose z is elevation, so that up is up.

    A .vts file holds a curved grid, for the points that follow a line.
    """
    writer = optional("pyevtk.hl", "export").gridToVTK
    follows_line = "line_x" in volume.variables
    if path.suffix != ".vtr" and not (follows_line and path.suffix == ".vts"):
        raise UserError(f"{path}: must end in .vtr, by which ParaView knows a rectilinear grid")
    upward = volume.isel(depth=slice(None, None, -1))
    axes = (upward.x.values, upward.y.values, volume.attrs.get("datum_m", 0.0) - upward.depth.values)
    if path.suffix == ".vts":
        east_m, north_m = (volume[name].values.T[..., None] for name in ("line_x", "line_y"))
        east_m, north_m, up_m = np.broadcast_arrays(east_m, north_m, axes[2])
        axes = east_m, north_m, up_m
    elif follows_line:
        warn([f"{path}: shows the line turned to an axis. End the name in .vts to have it in its place"])
    fields = {name: upward[name].transpose("x", "y", "depth").values for name in names}
    fields = {
        name: np.asfortranarray(item, "u1" if item.dtype == bool else None) for name, item in fields.items()
    }
    # The writer chooses the file's suffix, so it gets a folder of its own.
    with atomic(path) as scratch, tempfile.TemporaryDirectory(PARTIAL, ".", path.parent) as folder:
        Path(writer(f"{folder}/grid", *map(np.ascontiguousarray, axes), pointData=fields)).replace(scratch)
        with scratch.open("a") as file:
            file.write("<!-- " + json.dumps(origin_of(volume)).replace("--", r"-\u002d") + " -->\n")


def write_geotiff(path: Path, volume: xr.Dataset, name: str, crs: str | None = None) -> None:
    """One band a depth, north up. `crs` names the system of coordinates that the user gave in metres."""
    rasterio = optional("rasterio", "export")
    grid, field = Grid(volume.x.values, volume.y.values), volume[name]
    if not grid.is_even or min(grid.shape) < 2:
        raise UserError("a GeoTIFF needs evenly spaced x and y, with two points or more along each")
    if crs and "projection" in volume.attrs:
        raise UserError("--crs: the volume was made from degrees, and has its own projection")
    text = metric_system(crs) if crs else volume.attrs.get("projection")
    system = text and rasterio.CRS.from_user_input(text)
    north_m, east_m = grid.steps_m
    corner = rasterio.Affine(east_m, 0, grid.x_m[0] - east_m / 2, 0, -north_m, grid.y_m[-1] + north_m / 2)
    values = field.values[:, ::-1].astype("u1" if field.dtype == bool else field.dtype)
    count, height, width = values.shape
    with (
        atomic(path) as scratch,
        rasterio.open(scratch, "w", "GTiff", width, height, count, system, corner, values.dtype) as file,
    ):
        file.write(values)
        file.descriptions = [f"{name} at {depth_m:g} m" for depth_m in volume.depth.values]
        file.units = [field.attrs.get("units", "1")] * count
        file.update_tags(**origin_of(volume))
