"""The penalty on a model's size and roughness, and the weights of it that make the picks likeliest.

Its terms are the nodes' own values and the differences between neighbours. Dry ground is weathered, and
varies far more at its top than below, so a term at a depth d under a land surface is multiplied by

    damping * surface_roughness ^ -exp(-d / h)

where h is the horizontal distance between nodes. Without that, a delay under one geophone could be fitted
only by a damping so low that the whole model turns rough.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.tomography.method.ground import Medium
from noiselens.tomography.method.normal_equations import solve_normal
from noiselens.tomography.settings import ROUGHEST_SURFACE, Controls

PROBED_PICKS = 2500  # Random signs, over all probes, that estimate a trace well enough.
STRETCH = 2.0  # Of Newton's step in the surface's roughness, which creeps because it holds the model still.


@dataclass(frozen=True)
class Weights:
    damping: float
    surface_roughness: float = 1.0

    def is_near(self, other: "Weights", steps: int = 1) -> bool:
        """The two weights move each other, so where both are sought they creep, and must settle closer."""
        deep = np.log(self.damping / other.damping) / steps
        top = np.log(self.surface_roughness / other.surface_roughness) / steps
        return bool(abs(deep) + abs(top) < 0.07 if top else abs(deep) < 0.15)


@dataclass(frozen=True)
class Penalty:
    """`terms` is (term, free node), and `weathered` each term's exp(-d / h), or zero under water."""

    terms: sparse.csr_array
    weathered: Floats

    @classmethod
    def over(cls, start: Medium, free: Mask, controls: Controls) -> "Penalty":
        """On an even grid, the terms' squares sum to m' (I + n^2 D'D) m / (1 + n^2).

        Where the nodes part with depth, the differences are weighted as in an integral of the squared
        gradient, so that deep ground is as layered as shallow ground, whatever the grid. Differences to
        fixed nodes are left out, or the rim of the model would be tied to its start.
        """
        grid, count, length = start.grid, int(free.sum()), controls.smoothing_nodes
        steps_m = np.gradient(grid.depth_m) if controls.smoothing_by_volume else np.ones(grid.depth_m.size)
        thickness = (steps_m / steps_m[0])[np.nonzero(free)[0]]
        number = np.full(free.shape, -1)
        number[free] = np.arange(count)
        identity = sparse.eye_array(count, format="csr")
        nodes = _weathered(start)[free]
        blocks, weathered = [identity], [nodes]
        for axis in range(3):
            view = np.moveaxis(number, axis, 0)
            pairs = np.stack([view[:-1].ravel(), view[1:].ravel()])
            low, high = pairs = pairs[:, (pairs >= 0).all(axis=0)]
            share = thickness[pairs].mean(axis=0) ** (0.5 if axis else -0.5)
            blocks.append(sparse.diags_array(length * share) @ (identity[high] - identity[low]))
            weathered.append(nodes[pairs].mean(axis=0))
        return cls(sparse.csr_array(sparse.vstack(blocks) / np.hypot(1, length)), np.concatenate(weathered))

    def by_term(self, weights: Weights) -> Floats:
        return np.asarray((weights.damping * weights.surface_roughness**-self.weathered) ** 2)

    def matrix(self, weights: Weights) -> sparse.csr_array:
        return sparse.csr_array(self.terms.T @ sparse.diags_array(self.by_term(weights)) @ self.terms)


def _weathered(medium: Medium) -> Floats:
    points, water = medium.grid.points(), medium.ground.water
    surface_m = medium.ground.depth_at(points[:, 0])
    dry = surface_m <= (water.level_depth_m if water else np.inf)
    return np.asarray(dry * np.exp(-(points[0] - surface_m).clip(min=0) / medium.grid.spacing_m))


def determined(
    kernel: sparse.csr_array, penalty: Penalty, weights: Weights, in_surface: bool
) -> tuple[float, float]:
    """How many parameters the picks determine: in all, and if asked, counted by `weathered`.

    With A = G'G + P these are the traces of G'G A^-1 and of W P^-1 G'G A^-1, where W is P with each term
    times its `weathered`. Both are estimated with random signs.
    """
    picks, matrix = kernel.shape[0], penalty.matrix(weights)
    probes = np.random.default_rng(0).choice([-1.0, 1.0], (int(np.clip(PROBED_PICKS // picks, 1, 8)), picks))
    counted, counts = penalty.by_term(weights) * penalty.weathered, []
    no_picks = kernel[:0]
    for right in (kernel.T @ probe for probe in probes):
        fitted = solve_normal(kernel, matrix, right, 1e-2)
        prior = solve_normal(no_picks, matrix, right, 1e-2) if in_surface else np.zeros(right.size)
        counts.append([right @ fitted, counted @ ((penalty.terms @ fitted) * (penalty.terms @ prior))])
    total, surface = np.mean(counts, axis=0)
    return float(total), float(surface)


def likeliest(
    kernel: sparse.csr_array,
    penalty: Penalty,
    now: Weights,
    controls: Controls,
    model: Floats,
    residual: Floats,
    least_noise: float,
) -> Weights:
    """One fixed-point step to the greatest marginal likelihood (Akaike's ABIC), for the weights left open.

    There the penalty on any group of terms is the picks' variance times the number of parameters that they
    determine in that group (MacKay 1992). `model` and `residual` are the linear solution under `now`.
    """
    in_surface = controls.surface_roughness is None and bool(penalty.weathered.any())
    if controls.damping and not in_surface:
        return replace(now, damping=controls.damping)
    total, surface = determined(kernel, penalty, now, in_surface)
    squares, new = (penalty.terms @ model) ** 2, now
    # With next to nothing determined, the picks ask for no change, and other weights alter nothing.
    if total <= 3 or not squares.any():
        return now
    if in_surface:
        shares = penalty.by_term(now) * squares
        mean = np.average(penalty.weathered, weights=shares)
        spread = max(float(np.average((penalty.weathered - mean) ** 2, weights=shares)), 1e-9)
        factor = np.exp(np.clip(STRETCH * (mean - surface / total) / (2 * spread), -1, 1))
        new = Weights(now.damping, float(np.clip(now.surface_roughness * factor, 1, ROUGHEST_SURFACE)))
    variance = max(float(residual @ residual) / max(residual.size - total, 1), least_noise**2)
    damping = now.damping * np.sqrt(variance * total / (penalty.by_term(new) @ squares))
    return replace(new, damping=controls.damping or float(damping))
