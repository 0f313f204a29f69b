"""Travel times of a survey, and their sensitivity to the velocity of each node."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from noiselens.base.numerics.arrays import Floats, Integers, Mask
from noiselens.tomography.method import kernels
from noiselens.tomography.method.bending import bend, polygons
from noiselens.tomography.method.eikonal import MarchingModel
from noiselens.tomography.method.ground import Medium
from noiselens.tomography.method.survey import Survey

RAYS_A_BUNDLE = 500  # Small enough for a bundle's arrays to stay in the processor's cache.
NODES_A_BATCH = 2_000_000  # These two bound the memory of the origins that are traced together.
RAYS_A_BATCH = 3000
FEWEST_SEGMENTS = 24


@dataclass(frozen=True)
class Rays:
    """The paths through the ground, as bundles of (picks, vertices), and the first arrivals.

    `by_water` marks the picks for which the direct wave through the water comes first.
    """

    bundles: list[tuple[Integers, Floats]]
    time_s: Floats
    by_water: Mask


def trace(survey: Survey, medium: Medium, previous: Rays | None = None, share: float = 1.0) -> Rays:
    """First arrivals: one eikonal solution for each position of the end that has fewer, then bending.

    Rays from a similar model, if given, compete with the new ones, and the faster is kept. The eikonal grid
    has this `share` of its usual nodes.
    """
    candidates = [np.unique(end, axis=1, return_inverse=True) for end in (survey.sources, survey.receivers)]
    from_sources = candidates[0][0].shape[1] <= candidates[1][0].shape[1]
    (origins, origin_of), ends = (
        (candidates[0], survey.receivers) if from_sources else (candidates[1], survey.sources)
    )
    marching = MarchingModel.sample(medium.grid, medium.velocity_m_s, medium.ground, share)

    groups: Sequence[Integers]
    if previous is None:
        distance_m = survey.distance_m
        groups = np.array_split(distance_m.argsort(), -(-distance_m.size // RAYS_A_BUNDLE))
        counts = [_segments(distance_m[picks].max(), medium) for picks in groups]
    else:
        groups = [picks for picks, _ in previous.bundles]
        counts = [bundle.shape[1] - 3 for _, bundle in previous.bundles]
    vertices = [np.empty((3, count + 3, picks.size)) for picks, count in zip(groups, counts, strict=True)]
    origin_of = origin_of.ravel()
    batch = (
        min(NODES_A_BATCH // marching.velocity_m_s.size, RAYS_A_BATCH // np.bincount(origin_of).max()) or 1
    )
    for first in range(0, origins.shape[1], batch):
        own = (origin_of >= first) & (origin_of < first + batch)
        paths = marching.paths(origins[:, first : first + batch], origin_of[own] - first, ends[:, own])
        column = np.cumsum(own) - 1
        for picks, count, bundle in zip(groups, counts, vertices, strict=True):
            if own[picks].any():
                bundle[..., own[picks]] = polygons(
                    paths[..., column[picks[own[picks]]]], count, medium.ground
                )

    bent = [kernels.fastest(bend)(bundle, medium) for bundle in vertices]
    rays = _arrivals(survey, medium, groups, bent)
    return rays if previous is None else earliest(rays, follow(survey, medium, previous))


def earliest(one: Rays, other: Rays) -> Rays:
    """For each pick, the faster of two rays through the same medium."""
    wins = one.time_s <= other.time_s
    bundles = [
        (picks, np.where(wins[picks], own, rival))
        for (picks, own), (_, rival) in zip(one.bundles, other.bundles, strict=True)
    ]
    return Rays(bundles, np.minimum(one.time_s, other.time_s), np.where(wins, one.by_water, other.by_water))


def follow(survey: Survey, medium: Medium, previous: Rays) -> Rays:
    """Bend known rays into a slightly changed model: far cheaper than `trace`, but blind to new branches."""
    groups = [picks for picks, _ in previous.bundles]
    return _arrivals(
        survey, medium, groups, [kernels.fastest(bend)(bundle, medium) for _, bundle in previous.bundles]
    )


def sensitivities(rays: Rays, medium: Medium) -> tuple[sparse.csr_array, sparse.csr_array]:
    """dT / d(ln v_j) in seconds, and the ray length given to each node in metres; both (pick, node).

    With w_j the interpolation weight of node j, they are the integrals along the ray of
    -w_j v_j / v^2 and of w_j. Column sums of the second are the derivative weight sum.
    """
    blocks = []
    for picks, bundle in rays.bundles:
        buried = bundle[:, 1:-1]
        lengths_m = np.linalg.norm(np.diff(buried, axis=1), axis=0) * ~rays.by_water[picks]
        blocks.append(kernels.fastest(node_shares)((buried[:, 1:] + buried[:, :-1]) / 2, lengths_m, medium))
    order = np.concatenate([picks for picks, _ in rays.bundles]).argsort()
    both = sparse.vstack(blocks, format="csr")[order]
    return both.real.copy(), both.imag.copy()


def node_shares(middles: Floats, lengths_m: Floats, medium: Medium) -> sparse.csr_array:
    """The two `sensitivities` of segments (segment, ray), as the parts of one complex matrix (ray, node)."""
    nodes, rays = medium.velocity_m_s.ravel(), lengths_m.shape[1]
    index, weight = medium.grid.corners(middles)
    share_m, corner_m_s = weight * lengths_m, nodes[index]
    derivative_s = -share_m * corner_m_s / (weight * corner_m_s).sum(axis=0) ** 2
    places = np.broadcast_to(np.arange(rays), index.shape).ravel(), index.ravel()
    return sparse.csr_array(((derivative_s + 1j * share_m).ravel(), places), shape=(rays, nodes.size))


def _segments(distance_m: float, medium: Medium) -> int:
    """Enough for the longest segment to be shorter than a cell."""
    return FEWEST_SEGMENTS + int(1.5 * distance_m / medium.grid.spacing_m)


def _arrivals(
    survey: Survey, medium: Medium, groups: Sequence[Integers], bent: list[tuple[Floats, Floats]]
) -> Rays:
    time_s = np.empty(survey.time_s.size)
    time_s[np.concatenate(groups)] = np.concatenate([bundle_s for _, bundle_s in bent])
    direct_s = _direct_water_times(survey, medium)
    bundles = [(picks, bundle) for picks, (bundle, _) in zip(groups, bent, strict=True)]
    return Rays(bundles, np.minimum(time_s, direct_s), direct_s < time_s)


def _direct_water_times(survey: Survey, medium: Medium) -> Floats:
    """Infinite where the straight path leaves the water."""
    water = medium.ground.water
    if water is None:
        return np.full(survey.time_s.size, np.inf)
    share = np.linspace(0.1, 0.9, 9)[:, None]
    path = survey.sources[:, None] * share + survey.receivers[:, None] * (1 - share)
    return np.where(medium.ground.in_water(path).all(axis=0), survey.distance_m / water.velocity_m_s, np.inf)
