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


def depth_after_m(layers: Sequence[Layer], start_m: float, time_s: float) -> tuple[float, float]:
    """The depth that a wave reaches in a time, straight down from `start_m`, and its speed there."""
    speeds_m_s = np.array([layer.velocity_m_s for layer in layers])
    thickness_m = path_lengths_m(layers, start_m, start_m + time_s * speeds_m_s.max())
    times_s = np.cumsum(thickness_m / speeds_m_s)
    depth_m = start_m + float(np.interp(time_s, np.r_[0, times_s], np.r_[0, np.cumsum(thickness_m)]))
    return depth_m, layers_above(layers, depth_m)[-1].velocity_m_s


def vertical_time_s(layers: Sequence[Layer], depth_m: float) -> float:
    """One-way time from the datum straight down to a depth."""
    return float(path_lengths_m(layers, 0.0, depth_m) @ [1 / layer.velocity_m_s for layer in layers])
