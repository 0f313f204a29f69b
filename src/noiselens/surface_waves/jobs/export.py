"""Shear velocities in the forms that the imaging reads: a 3-D model, and layers."""

from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.axes import depth_axis, grid_axes
from noiselens.base.files.netcdf import variable
from noiselens.base.geometry import Grid
from noiselens.surface_waves.files.dispersion import nothing_inverted
from noiselens.surface_waves.files.mesh import read_mesh

MOST_POINTS = 200


def write_model(dispersion: Path, model: Path) -> None:
    """The volume as deep as it is resolved. A line's section is continued sideways, unchanged."""
    with netcdf.reading(dispersion) as file:
        if "shear_velocity" not in file.variables:
            raise nothing_inverted("velocity.model", dispersion)
        mesh, resolved = read_mesh(file), file["mean_shear_resolved"][:].astype(bool)
        depth_m, velocity = file["depth"][:][resolved], file["shear_velocity"][:][resolved]
        attrs = {"datum_m": file.datum_m, "projection": getattr(file, "projection", None)}
    if mesh.is_line:
        margin_m = np.ptp(mesh.axes[0]) / 4
        ends = zip(mesh.nodes_m.min(axis=0) - margin_m, mesh.nodes_m.max(axis=0) + margin_m)
        grid = Grid(*(np.linspace(a, b, min(int((b - a) / mesh.step_m) + 2, MOST_POINTS)) for a, b in ends))
        velocity = (mesh.interpolation(grid.xy_m) @ velocity.T).T.reshape(-1, *grid.shape)
    else:
        grid = Grid(mesh.axes[1], mesh.axes[0])
    variables = {
        "depth": depth_axis(depth_m),
        **grid_axes(grid, attrs["projection"]),
        "velocity": variable("depth y x", velocity, "m s-1", "shear velocity"),
    }
    netcdf.write(model, "Shear velocity from surface waves", variables, attrs)
