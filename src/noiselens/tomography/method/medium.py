"""What rays travel through."""

from dataclasses import dataclass

from noiselens.base.numerics.arrays import Floats
from noiselens.tomography.method.grid import NodeGrid
from noiselens.tomography.method.ground import Ground


@dataclass(frozen=True)
class Medium:
    """Velocities of the ground on nodes, (depth, y, x), and the surface that bounds it."""

    grid: NodeGrid
    velocity_m_s: Floats
    ground: Ground
