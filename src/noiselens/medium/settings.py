"""The `velocity` section."""

from dataclasses import dataclass
from typing import Literal

from noiselens.base.keys.config import Config
from noiselens.base.keys.declare import File, Keys, Positive
from noiselens.base.keys.plausible import check_layers
from noiselens.base.layers import Layers
from noiselens.errors import UserError


@dataclass(frozen=True)
class VelocitySettings(Keys):
    """The model through which waves are focused."""

    layers: Layers = ()
    """Flat layers from the top down, for the wave type that is imaged. Optional with `model`, under which
    they take over."""
    datum_m: float | None = None
    """The elevation of depth zero. Default: the stations' mean elevation."""
    shallow: Literal["dispersion"] | None = None
    """`dispersion` replaces the layers by the inverted mean shear profile, as deep as that is resolved.
    Default: off."""
    model: Literal["tomography", "dispersion"] | File | None = None
    """A 3-D model; `tomography`, `dispersion`, or a NetCDF file with `velocity(depth, y, x)`. Default:
    none."""
    model_ratio: Positive = 1.0
    """The 3-D model's speeds are divided by this: 1.73 turns P into S."""

    def __post_init__(self) -> None:
        if not self.layers and not self.model:
            raise UserError("velocity.layers: is missing. Give layers, or a 3-D model")
        if self.model and self.shallow:
            raise UserError("velocity.shallow: refines layers, and cannot be combined with velocity.model")
        if self.model_ratio != 1 and not self.model:
            raise UserError("velocity.model_ratio: is given, but velocity.model is not")
        check_layers("velocity.layers", self.layers)


SECTIONS = {"velocity": VelocitySettings}


def check(config: Config) -> None:
    if config.velocity and config.velocity.model == "tomography" and not config.tomography:
        raise UserError("velocity.model: is `tomography`, but the config has no such section")
