"""The `findings` section."""

from dataclasses import dataclass
from typing import Annotated

from annotated_types import Ge, Lt

from noiselens.base.keys.config import Config
from noiselens.base.keys.declare import Keys
from noiselens.errors import UserError


@dataclass(frozen=True)
class FindingsSettings(Keys):
    """`findings.csv` and `horizons.nc`, which every image gets, with or without this section."""

    velocity_error: Annotated[float, Ge(0), Lt(1)] = 0.03
    """How far the mean velocity above a finding may be off, as a standard error: 0.03 is 3 %."""


SECTIONS = {"findings": FindingsSettings}


def check(config: Config) -> None:
    if config.findings and not config.image:
        raise UserError("findings: are read from the image, and the config has no `image` section")
