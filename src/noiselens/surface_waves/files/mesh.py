"""The mesh of local velocities in a NetCDF file: the axis `distance` for a line, `y` and `x` for a map."""

from typing import Any

import netCDF4
import numpy as np

from noiselens.base.files.axes import ALONG_LINE, grid_axes, line_variables
from noiselens.base.files.netcdf import Variable, variable
from noiselens.base.geometry import Grid
from noiselens.surface_waves.method.mesh import Mesh


def mesh_dims(mesh: Mesh) -> str:
    return "distance" if mesh.is_line else "y x"


def mesh_variables(mesh: Mesh, projection: str | None) -> dict[str, Variable]:
    if not mesh.is_line:
        return grid_axes(Grid(mesh.axes[1], mesh.axes[0]), projection)
    line: dict[str, Any] = {"origin_m": mesh.origin_m, "direction": mesh.direction, **ALONG_LINE}
    distance = variable("distance", mesh.axes[0], "m", "distance along the line", **line)
    return {"distance": distance} | line_variables(mesh.nodes_m.T, projection)


def read_mesh(file: netCDF4.Dataset) -> Mesh:
    x_m, y_m = file["x"][:], file["y"][:]
    if "distance" in file.variables:
        distance = file["distance"]
        return Mesh((distance[:],), np.column_stack([x_m, y_m]), distance.origin_m, distance.direction)
    nodes_m = Grid(x_m, y_m).xy_m
    return Mesh((y_m, x_m), nodes_m, nodes_m.mean(axis=0), np.array([1.0, 0.0]))
