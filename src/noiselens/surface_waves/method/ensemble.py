"""Layered shear-velocity models that fit a location's curves (Hillers and Campillo 2018, section 2.4)."""

from dataclasses import dataclass

import numpy as np

from noiselens.base.numerics.arrays import Floats
from noiselens.surface_waves.method.forward import Observations
from noiselens.surface_waves.method.neighbourhood import search
from noiselens.surface_waves.settings import ShearSettings

VELOCITY_LATITUDE = 1.6
"""A layer's velocity is sought within this factor of the rule of thumb at its depth."""

REVERSAL = 0.3
"""With `prefer_rising`, a fall of ln vs with depth by this much counts as a misfit of one standard error."""


@dataclass(frozen=True)
class Ensemble:
    """The best models, best first: layers (model, layer), Vp/Vs and misfit (model), curves (model, datum)."""

    top_m: Floats
    shear_m_s: Floats
    vp_vs: Floats
    misfit: Floats
    predicted_m_s: Floats

    def profiles(self, depth_m: Floats) -> Floats:
        """Shear velocity (model, depth)."""
        layer = (depth_m[:, None] >= self.top_m[:, None, :]).sum(axis=2) - 1
        return np.take_along_axis(self.shear_m_s, layer, axis=1)


class LayerSpace:
    """Maps the unit cube to models: interface depths, layer velocities and one Vp/Vs.

    Interfaces lie between a sixth of the shortest wavelength and half of the longest, evenly in log
    depth. Their ranges overlap, so that two can be close. A layer may be slower than the one above.
    """

    def __init__(self, observed: Observations, size: ShearSettings) -> None:
        self.size = size
        self.dimensions = 2 * size.layers + 2
        self._depth_m, self._guess_m_s = observed.rule_of_thumb()
        self._log_depths = np.log([self._depth_m[0] / 2, 1.5 * self._depth_m[-1]])

    def model(self, point: Floats) -> tuple[Floats, Floats, float]:
        layers, (low, high) = self.size.layers, self.size.vp_vs
        position = np.sort(np.arange(layers) + 2 * point[:layers]) / (layers + 1)
        top_m = np.append(
            0, np.exp(self._log_depths[0] + position * (self._log_depths[1] - self._log_depths[0]))
        )
        guess = np.interp(np.append(top_m[1:], np.inf), self._depth_m, self._guess_m_s)
        # The waves average over depth, so the truth is slower than they are at the top and faster below.
        lean = np.linspace(-0.25, 0.25, layers + 1)
        shear_m_s = guess * VELOCITY_LATITUDE ** (2 * point[layers:-1] - 1 + lean)
        # A wave leaks into a half-space that is slower than the layers.
        shear_m_s[-1] = shear_m_s.max()
        return top_m, shear_m_s, float(low + point[-1] * (high - low))


def search_layers(observed: Observations, size: ShearSettings, seed: int = 0) -> Ensemble:
    """Run the neighbourhood algorithm and keep the best models. The ensemble is empty if none has a curve.

    A buried slow layer can mimic almost any curve, so with `size.prefer_rising` it costs a model rank.
    """
    space, predictions = LayerSpace(observed, size), []

    def cost(point: Floats) -> float:
        model = space.model(point)
        predictions.append(observed.predict(*model))
        fall = -np.diff(np.log(model[1])).clip(max=0).sum()
        return float(np.hypot(observed.misfit(predictions[-1]), size.prefer_rising * fall / REVERSAL))

    points, costs = search(cost, space.dimensions, size.models, np.random.default_rng(seed))
    best = costs.argsort(kind="stable")[: min(size.keep or size.models // 5, np.isfinite(costs).sum())]
    models = [space.model(point) for point in points[best]]
    top_m, shear_m_s, vp_vs = (np.array([model[part] for model in models]) for part in range(3))
    curves = np.array([predictions[index] for index in best])
    return Ensemble(top_m, shear_m_s, vp_vs, np.array([*map(observed.misfit, curves)]), curves)
