"""A stack of flat layers, the last of them a half-space."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Len

from noiselens.base.keys.declare import Keys, Positive

SLOWEST_M_S = 20  # no ground is slower, and no speed in km/s is as large


@dataclass(frozen=True)
class Layer(Keys):
    top_m: float
    """Depth of the layer's top below the datum."""
    velocity_m_s: Positive
    """The layer's wave speed."""


Layers = Annotated[tuple[Layer, ...], Len(1)]


def layers_above(layers: Sequence[Layer], depth_m: float) -> tuple[Layer, ...]:
    """The layers that a wave crosses on its way to a depth."""
    return (layers[0], *(layer for layer in layers[1:] if layer.top_m < depth_m))


def path_lengths_m(layers: Sequence[Layer], start_m: float | np.ndarray, depth_m: float) -> np.ndarray:
    """Thickness of each layer between two depths, shaped (..., layer). The top layer has no ceiling."""
    tops = np.array([-np.inf, *(layer.top_m for layer in layers[1:])])
    bottoms = np.r_[tops[1:], np.inf]
    return (np.minimum(bottoms, depth_m) - np.maximum(tops, np.asarray(start_m)[..., None])).clip(0)


def vertical_time_s(layers: Sequence[Layer], depth_m: float) -> float:
    """One-way time from the datum straight down to a depth."""
    return float(path_lengths_m(layers, 0.0, depth_m) @ [1 / layer.velocity_m_s for layer in layers])
