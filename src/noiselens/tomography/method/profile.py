"""The 1-D model that best fits the picks, as velocity against depth under the surface."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from noiselens.base.numerics.arrays import Floats
from noiselens.base.numerics.statistics import robust_deviation
from noiselens.tomography.method.ground import Ground
from noiselens.tomography.method.survey import Survey

MOST_PICKS = 1500
KNOTS = 8
THIN_LAYERS = 80


@dataclass(frozen=True)
class Profile:
    """Linear between knots. `reach_m` is the depth under the surface that the picks sample."""

    depth_m: Floats
    velocity_m_s: Floats
    reach_m: float

    def at(self, depth_m: Floats) -> Floats:
        return np.asarray(np.interp(depth_m, self.depth_m, self.velocity_m_s))


def fit_profile(survey: Survey, ground: Ground) -> Profile:
    """Fit a velocity that rises with depth, the only kind that first arrivals determine in 1-D."""
    survey = survey.select(survey.time_s > 0)
    survey = survey.select(slice(None, None, -(-survey.time_s.size // MOST_PICKS)))
    ends = np.stack([survey.sources, survey.receivers], axis=1)
    cover_m = ends[0] - ground.depth_at(ends)
    water_m = np.where(ground.in_water(ends), -cover_m, 0).sum(axis=0)
    water_slowness = 1 / ground.water.velocity_m_s if ground.water else 0.0
    burial_m = cover_m.clip(min=0)
    # A ray in a linear gradient is an arc of a circle, so it turns above half its offset.
    bottom_m = survey.distance_m.max() / 2 + burial_m.max()
    knots_m = np.r_[0, np.geomspace(bottom_m / 60, bottom_m, KNOTS - 1)]
    edges_m = bottom_m * np.linspace(0, 1, THIN_LAYERS + 1) ** 2

    def velocities(parameters: Floats) -> Floats:
        return np.exp(np.cumsum(parameters))

    def arrivals(parameters: Floats) -> tuple[Floats, Floats]:
        slowness = 1 / np.interp((edges_m[1:] + edges_m[:-1]) / 2, knots_m, velocities(parameters))
        return layered_arrivals(edges_m, slowness, survey, burial_m, water_m, water_slowness)

    def misfit(parameters: Floats, scale: float) -> Floats:
        residual = (arrivals(parameters)[0] - survey.time_s) / survey.error_s / scale
        # The second part carries the trend on below the deepest ray, where the picks say nothing.
        return np.r_[residual, 10 * np.diff(parameters[1:])]

    apparent_m_s = survey.distance_m / survey.time_s
    parameters = np.r_[np.log(np.quantile(apparent_m_s[apparent_m_s > 0], 0.1)), np.full(KNOTS - 1, 0.1)]
    # Some gradient must remain, or the rays would never leave the surface to find structure.
    lower = np.r_[-np.inf, 0.1 * np.diff(knots_m) / bottom_m]
    for _ in range(3):
        scale = max(
            robust_deviation(misfit(parameters, 1)[: survey.time_s.size]),
            0.003 * float(np.median(survey.time_s / survey.error_s)),
        )
        parameters = least_squares(
            misfit, parameters, bounds=(lower, np.inf), loss="soft_l1", args=(scale,), max_nfev=20, ftol=1e-4
        ).x
    return Profile(knots_m, velocities(parameters), float(arrivals(parameters)[1].max()))


def layered_arrivals(
    edges_m: Floats,
    slowness: Floats,
    survey: Survey,
    burial_m: Floats,
    water_m: Floats,
    water_slowness: float,
) -> tuple[Floats, Floats]:
    """First arrivals in layers that get faster downward, and the depth that each reaches.

    The head wave of slowness p takes p x + sum(h sqrt(s^2 - p^2)) over the layers crossed, and a
    diving wave is its limit for thin layers. `burial_m` is (2, pick), and `water_m` is the water
    under the two ends together. Relief is ignored: each end has the layers hung from its own surface.
    """
    vertical = np.sqrt((slowness**2 - slowness[:, None] ** 2).clip(min=0))  # (refractor, layer)
    run = np.divide(slowness[:, None], vertical, out=np.zeros_like(vertical), where=vertical > 0)
    level = np.searchsorted((edges_m[:-2] + edges_m[1:-1]) / 2, burial_m)  # The nearest top of a layer.
    # Few pairs of levels occur, so the legs are summed once for each pair: (pair, refractor).
    pairs, pair_of = np.unique(level[0] * slowness.size + level[1], return_inverse=True)
    one, other = np.divmod(pairs[:, None], slowness.size)

    def along_both_legs(per_metre: Floats) -> Floats:
        below = np.cumsum((per_metre * np.diff(edges_m)).T[::-1], axis=0)[::-1]
        return np.asarray(below[one[:, 0]] + below[other[:, 0]])

    delay_s = np.where(np.arange(slowness.size) >= np.maximum(one, other), along_both_legs(vertical), np.inf)
    least_offset_m = np.where(one == other, 0, along_both_legs(run))
    offset_m = survey.offset_m[:, None]
    head_s = slowness * offset_m
    head_s += delay_s[pair_of]
    if water_slowness:
        head_s += np.sqrt((water_slowness**2 - slowness**2).clip(min=0)) * water_m[:, None]
    head_s[least_offset_m[pair_of] > offset_m] = np.inf
    refractor = head_s.argmin(axis=1)
    first_s = head_s[np.arange(refractor.size), refractor]

    down_s = np.r_[0, np.cumsum(slowness * np.diff(edges_m))][level]
    span_m = np.diff(edges_m[level], axis=0)[0]
    mean_slowness = np.divide(down_s[1] - down_s[0], span_m, out=slowness[level[0]], where=span_m != 0)
    direct_s = survey.distance_m * np.where(water_m > 0, water_slowness, mean_slowness)
    reach_m = np.where(direct_s < first_s, burial_m.max(axis=0), edges_m[refractor])
    return np.minimum(direct_s, first_s), reach_m
