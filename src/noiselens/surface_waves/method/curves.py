"""The dispersion curves that are inverted for shear velocity, at each place."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from noiselens.errors import UserError
from noiselens.surface_waves.method.forward import Curve, Observations
from noiselens.surface_waves.method.local import Velocities
from noiselens.surface_waves.method.mesh import Mesh
from noiselens.surface_waves.settings import ShearSettings

FEWEST_FREQUENCIES = 3
SMALLEST_ERROR = 0.02
"""As a part of the velocity: no stack of flat layers describes the ground better."""
MEAN = -1  # the place of the array's mean, after the mesh's nodes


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


def curves_to_fit(data: Curves, settings: ShearSettings) -> list[str]:
    for name in settings.curves:
        if name not in data.velocities:
            raise UserError(
                f"dispersion.shear.curves: the correlations' components give no {name}, "
                f"only {', '.join(data.velocities)}"
            )
    phases = [name for name in data.velocities if name.endswith("phase")]
    usable = [name for name in phases if data.observed([name], MEAN)[0].curves]
    return list(settings.curves) or (usable or phases)[:1]
