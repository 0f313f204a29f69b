"""Write dispersion.nc, and its shear velocity as a model for the imaging."""

from pathlib import Path
from typing import Any

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.axes import depth_axis, grid_axes
from noiselens.base.files.netcdf import variable
from noiselens.surface_waves.files.curves import read_curves
from noiselens.surface_waves.files.dispersion import nothing_inverted
from noiselens.surface_waves.files.mesh import read_mesh
from noiselens.surface_waves.files.shear_volume import LABELS, shear_variables
from noiselens.surface_waves.settings import DispersionSettings, ShearSettings

MOST_POINTS = 200  # along a side of the box around a line


def collect_dispersion(
    measured: Path,
    curves: Path,
    dispersion: Path,
    settings: DispersionSettings,
    mean: Path | None = None,
    batches: tuple[Path, ...] = (),
) -> None:
    """The measured velocities, with the inverted profiles as a section or a volume."""
    data = netcdf.load(measured)
    variables: dict[Any, Any] = dict(data.variables)
    notes, chosen = netcdf.read_remarks(measured, *([mean] if mean else []))
    if mean and isinstance(settings.shear, ShearSettings):
        profile = netcdf.load(mean)
        if "node" in profile:
            mesh = read_curves(curves).mesh
            located = [part for part in map(netcdf.load, batches) if "node" in part]
            variables |= shear_variables(profile.isel(location=0), located, mesh, settings.shear, notes)
    attrs = {key: data.attrs.get(key) for key in ("datum_m", "projection")}
    netcdf.write(
        dispersion, "Surface-wave dispersion and shear velocity", variables, attrs, notes, chosen, LABELS
    )


def export_shear_velocity(dispersion: Path, model: Path) -> None:
    """The volume as deep as it is resolved. A line's section is continued sideways, unchanged."""
    with netcdf.reading(dispersion) as file:
        if "shear_velocity" not in file.variables:
            raise nothing_inverted("velocity.model", dispersion)
        mesh, resolved = read_mesh(file), file["mean_shear_resolved"][:].astype(bool)
        depth_m, velocity = file["depth"][:][resolved], file["shear_velocity"][:][resolved]
        attrs = {"datum_m": file.datum_m, "projection": getattr(file, "projection", None)}
    grid = mesh.as_grid(float(np.ptp(mesh.axes[0])) / 4, MOST_POINTS)
    if mesh.is_line:
        velocity = (mesh.interpolation(grid.xy_m) @ velocity.T).T.reshape(-1, *grid.shape)
    variables = {
        "depth": depth_axis(depth_m),
        **grid_axes(grid, attrs["projection"]),
        "velocity": variable("depth y x", velocity, "m s-1", "shear velocity"),
    }
    netcdf.write(model, "Shear velocity from surface waves", variables, attrs)
