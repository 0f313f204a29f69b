"""The inverted profiles in dispersion.nc: the array's mean, each location's, and a section or a volume."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from noiselens.base.files.netcdf import Variable, variable
from noiselens.surface_waves.files.mesh import mesh_dims
from noiselens.surface_waves.method.mesh import Mesh
from noiselens.surface_waves.settings import ShearSettings

AXES = ("depth", "curve", "curve_frequency", "density_velocity")
LABELS = ("x", "y", "station_x", "station_y", "station_elevation", "location_x", "location_y")


def shear_variables(
    mean: xr.Dataset, located: Sequence[xr.Dataset], mesh: Mesh, settings: ShearSettings, notes: list[str]
) -> dict[str, Any]:
    """The mean profile as `mean_*`, the locations' own as `location_*`, and the profiles on the mesh."""
    parts = [str(name) for name in mean.data_vars if name != "node"]
    variables: dict[str, Any] = {name: mean[name].variable for name in AXES if name in mean.coords}
    variables |= {f"mean_{name}": mean[name].variable for name in parts}

    kept = mesh.thinned(settings.max_locations)
    nodes = mesh.nodes_of(kept)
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
