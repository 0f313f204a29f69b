"""Write dispersion.nc: the measured velocities, with the inverted profiles as a section or a volume."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import Variable, variable
from noiselens.surface_waves.files.curves import read_curves
from noiselens.surface_waves.files.mesh import mesh_dims
from noiselens.surface_waves.method.mesh import Mesh
from noiselens.surface_waves.settings import DispersionSettings, ShearSettings

AXES = ("depth", "curve", "curve_frequency")
LABELS = ("x", "y", "station_x", "station_y", "station_elevation", "location_x", "location_y")


def run(
    measured: Path,
    curves: Path,
    dispersion: Path,
    settings: DispersionSettings,
    mean: Path | None = None,
    batches: tuple[Path, ...] = (),
) -> None:
    data = netcdf.load(measured)
    variables: dict[Any, Any] = dict(data.variables)
    notes, chosen = netcdf.read_remarks(measured, *([mean] if mean else []))
    if mean and isinstance(settings.shear, ShearSettings):
        profile = netcdf.load(mean)
        if "node" in profile:
            mesh = read_curves(curves).mesh
            located = [part for part in map(netcdf.load, batches) if "node" in part]
            variables |= _shear_variables(profile.isel(location=0), located, mesh, settings.shear, notes)
    attrs = {key: data.attrs.get(key) for key in ("datum_m", "projection")}
    netcdf.write(
        dispersion, "Surface-wave dispersion and shear velocity", variables, attrs, notes, chosen, LABELS
    )


def _shear_variables(
    mean: xr.Dataset, located: Sequence[xr.Dataset], mesh: Mesh, settings: ShearSettings, notes: list[str]
) -> dict[str, Any]:
    """The mean profile as `mean_*`, the locations' own as `location_*`, and the profiles on the mesh."""
    parts = [str(name) for name in mean.data_vars if name != "node"]
    variables: dict[str, Any] = {name: mean[name].variable for name in AXES}
    variables |= {f"mean_{name}": mean[name].variable for name in parts}

    kept = mesh.thinned(settings.max_locations)
    nodes = np.ravel_multi_index(np.ix_(*kept), mesh.shape).ravel()
    # Where a location has no curve of its own, the mean profile stands in, unresolved.
    profiles = {name: np.tile(mean[name].values, (len(nodes), 1)) for name in parts if "shear_" in name}
    profiles["shear_resolved"][:] = False
    inverted = 0
    if located:
        local = xr.concat(located, "location").sortby("node")
        inverted = local.sizes["location"]
        for name, values in profiles.items():
            values[np.searchsorted(nodes, local["node"])] = local[name]
        variables |= {f"location_{name}": local[name].variable for name in parts if name not in profiles}
        for name, values in zip("xy", mesh.nodes_m[local["node"]].T):
            variables[f"location_{name}"] = variable(
                "location", values, "m", f"{name} of an inverted location"
            )
    if inverted < len(nodes):
        notes.append(
            f"Shear velocity: {len(nodes) - inverted} of {len(nodes)} locations have no usable curve of "
            "their own. They hold the mean profile, and `shear_resolved` is false there."
        )

    spread, dims = mesh.spread(kept), ("depth", *mesh_dims(mesh).split())
    for name, values in profiles.items():
        on_mesh = (spread @ values).T.reshape(-1, *mesh.shape)
        variables[name] = Variable(dims, on_mesh > 0.5 if values.dtype == bool else on_mesh, mean[name].attrs)
    return variables
