"""Shear velocities in the forms that the imaging reads: a 3-D model, and layers."""

from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.axes import depth_axis, grid_axes
from noiselens.base.files.netcdf import variable
from noiselens.base.geometry import Grid
from noiselens.base.layers import Layer
from noiselens.correlation.files.correlations import read_layout
from noiselens.errors import UserError
from noiselens.formats.medium import layer_variables
from noiselens.formats.surface_mesh import read_mesh
from noiselens.inputs.imaging import imaged_component
from noiselens.velocity.surface.profile import merge_layers, tops_around

MOST_POINTS = 200


def write_model(dispersion: Path, model: Path) -> None:
    """The volume as deep as it is resolved. A line's section is continued sideways, unchanged."""
    with netcdf.reading(dispersion) as file:
        if "shear_velocity" not in file.variables:
            raise _nothing_inverted("velocity.model", dispersion)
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


def write_layers(
    correlations: Path,
    mean: Path,
    medium: Path,
    layers: tuple[Layer, ...],
    datum_m: float | None,
    component: str = "auto",
) -> None:
    """The mean profile over the config's layers, as P velocities if the vertical component is imaged."""
    with netcdf.reading(correlations) as file:
        layout = read_layout(file)
    with netcdf.reading(mean) as file:
        if "node" not in file.variables:
            raise _nothing_inverted("velocity.shallow", mean)
        depth_m, resolved = file["depth"][:], file["shear_resolved"][0].astype(bool)
        ratio = float(file["vp_vs"][0]) if imaged_component(layout, component).name == "ZZ" else 1.0
        velocity = ratio * file["shear_velocity"][0][resolved]
    surface_m = 0.0 if datum_m is None else datum_m - float(layout.stations.elevation_m.mean())
    base_m = surface_m + float(depth_m[resolved][-1])
    if base_m <= 0:
        raise UserError(f"velocity.shallow: the inverted profile ends {-base_m:.4g} m above velocity.datum_m")
    merged = merge_layers(tops_around(depth_m)[resolved] + surface_m, velocity, base_m, layers)
    variables = layer_variables(merged)
    kind = "shear velocity" if ratio == 1 else f"shear velocity times {ratio:.2f}, for P waves"
    chosen = {"velocity.shallow": f"{kind}, down to {base_m:.4g} m"}
    netcdf.write(medium, "Layers with the surface waves' profile on top", variables, chosen=chosen)


def _nothing_inverted(key: str, path: Path) -> UserError:
    reasons = " ".join(note for note in netcdf.read_remarks(path)[0] if note.startswith("Shear"))
    return UserError(f"{key}: the surface waves gave no profile. {reasons} See the `dispersion` keys")
