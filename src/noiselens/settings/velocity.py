"""The `velocity` section."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Literal

from noiselens.errors import UserError
from noiselens.velocity.layers import SLOWEST_M_S, Layer


@dataclass(frozen=True)
class VelocitySettings:
    layers: tuple[Layer, ...] = ()
    datum_m: float | None = None
    shallow: str | None = None
    model: Literal["tomography", "dispersion"] | Path | None = None
    model_ratio: float = 1.0

    def __post_init__(self) -> None:
        if not self.layers and not self.model:
            raise UserError("velocity.layers: is missing. Give layers, or a 3-D model")
        if self.model and self.shallow:
            raise UserError("velocity.shallow: refines layers, and cannot be combined with velocity.model")
        if self.model_ratio != 1 and not self.model:
            raise UserError("velocity.model_ratio: is given, but velocity.model is not")
        for upper, lower in pairwise(self.layers):
            if lower.top_m <= upper.top_m:
                raise UserError(
                    f"velocity.layers: top_m must increase, but {lower.top_m:g} follows {upper.top_m:g}"
                )
        if self.layers and self.layers[0].top_m > 0:
            raise UserError("velocity.layers: the first top_m must be 0; depths count from the datum")
        for layer in self.layers:
            if layer.velocity_m_s < SLOWEST_M_S:
                raise UserError(
                    f"velocity.layers: velocity_m_s is {layer.velocity_m_s:g}, which looks like km/s. "
                    "Give m/s"
                )
