"""dispersion/curves.nc: the curves that the shear inversion reads."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import variable
from noiselens.surface_waves.files.mesh import mesh_variables, read_mesh
from noiselens.surface_waves.method.forward import Curve, Observations
from noiselens.surface_waves.method.local import Velocities
from noiselens.surface_waves.method.mesh import Mesh

FEWEST_FREQUENCIES = 3
SMALLEST_ERROR = 0.02
"""As a part of the velocity: no stack of flat layers describes the ground better."""


@dataclass(frozen=True)
class Curves:
    """Curves by name, such as "rayleigh_phase". Their places are the mesh's nodes, then the array's mean."""

    mesh: Mesh
    velocities: dict[str, Velocities]

    def observed(self, names: Sequence[str], place: int) -> tuple[Observations, np.ndarray]:
        """The usable data of one place, and which (name, frequency) they are."""
        used = np.array([self.velocities[name].resolved[:, place] for name in names])
        used &= used.sum(axis=1, keepdims=True) >= FEWEST_FREQUENCIES
        curves = []
        for name, rows in zip(names, used):
            if rows.any():
                found, (kind, measure) = self.velocities[name], name.split("_")
                velocity = found.velocity_m_s[rows, place]
                error = np.maximum(found.error_m_s[rows, place], SMALLEST_ERROR * velocity)
                curves.append(Curve(kind, measure == "group", found.frequency_hz[rows], velocity, error))
        return Observations(tuple(curves)), used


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
