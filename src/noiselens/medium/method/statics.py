"""The delays that all depths share."""

from dataclasses import dataclass

import numpy as np

from noiselens.medium.method.delay_map import DelayMap


@dataclass(frozen=True, eq=False)
class Statics:
    """Station delays, which are taken out before any depth is focused.

    `delay_s` is each station's whole one-way delay for a vertical ray. Where a part of it is spread over a
    thickness of `ground`, that part changes with the ray's direction.
    """

    delay_s: np.ndarray
    ground: DelayMap | None = None
