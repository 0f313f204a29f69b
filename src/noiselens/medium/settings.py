"""The `velocity` section."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from noiselens.base.layers import Layer
from noiselens.base.plausible import check_layers
from noiselens.errors import UserError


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
        check_layers("velocity.layers", self.layers)
