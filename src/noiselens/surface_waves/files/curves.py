"""dispersion/curves.nc: the curves that the shear inversion reads."""

from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import variable
from noiselens.surface_waves.files.mesh import mesh_variables, read_mesh
from noiselens.surface_waves.method.curves import Curves
from noiselens.surface_waves.method.local import Velocities


def write_curves(path: Path, curves: Curves) -> None:
    found = [*curves.velocities.values()]
    variables = mesh_variables(curves.mesh, None) | {
        "curve": variable("curve", [*curves.velocities], "1", "wave and kind of velocity"),
        "frequency": variable("frequency", found[0].frequency_hz, "Hz", "frequency"),
    }
    for field, units in (
        ("velocity_m_s", "m s-1"),
        ("error_m_s", "m s-1"),
        ("count", "1"),
        ("resolved", "1"),
    ):
        values = np.stack([getattr(one, field) for one in found])
        variables[field] = variable("curve frequency place", values, units, f"{field} by node, then the mean")
    netcdf.write(path, "Dispersion curves to invert", variables)


def read_curves(path: Path) -> Curves:
    with netcdf.reading(path) as file:
        fields = [file[name][:] for name in ("velocity_m_s", "error_m_s", "count", "resolved")]
        velocities = {
            name: Velocities(file["frequency"][:], velocity, error, count, resolved.astype(bool))
            for name, velocity, error, count, resolved in zip(file["curve"][:], *fields)
        }
        return Curves(read_mesh(file), velocities)
