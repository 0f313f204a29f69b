"""Recovery tests: put a known pattern into a model, simulate the survey, and invert it again."""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy import sparse
from scipy.ndimage import uniform_filter

from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.base.numerics.statistics import robust_deviation
from noiselens.base.wording import significant
from noiselens.tomography.method.forward import Rays, sensitivities, trace
from noiselens.tomography.method.grid import NodeGrid
from noiselens.tomography.method.ground import Medium
from noiselens.tomography.method.inversion import SCOUTING_SHARE, Solution, invert
from noiselens.tomography.method.normal_equations import solve_normal, weighted_kernel
from noiselens.tomography.method.survey import Survey
from noiselens.tomography.settings import Controls

RECOVERED = 0.7  # The correlation at which a pattern explains half the variance of what came back.
RECOVERED_LINEARLY = 0.8  # With room for the rays' bending and another draw of noise.


def checkerboard(grid: NodeGrid, size_m: tuple[float, float, float], top_m: float | None = None) -> Floats:
    """Blocks of +1 and -1, of size (depth, y, x). With `top_m`, only the one tier under that depth.

    The unperturbed nodes above and below a single tier show leakage, as in the paper's figure 6.
    """
    starts = (grid.depth_m[0] if top_m is None else top_m, grid.y_m[0], grid.x_m[0])
    tier, row, column = (
        np.floor((axis - start) / size + 1e-6)
        for axis, start, size in zip(grid.points(), starts, size_m, strict=True)
    )
    signs = 1 - 2 * ((tier + row + column) % 2)
    return np.asarray(signs if top_m is None else signs * (tier == 0))


def typical_anomaly(solution: Solution, start: Medium, resolved: Mask) -> float:
    """The median size of the anomalies found, by which the paper sets its checkerboard (section 5.1).

    It is 5 % at least, as there, and 25 % at most, as slower blocks would turn the rays away.
    """
    sizes = np.abs(solution.velocity_m_s / start.velocity_m_s - 1)[resolved]
    return float(np.clip(np.round(np.median(sizes), 2), 0.05, 0.25)) if sizes.size else 0.05


def resolvable_block_m(
    survey: Survey,
    medium: Medium,
    solution: Solution,
    penalty: sparse.csr_array,
    resolved: Mask,
    amplitude: float,
    top_m: float | None,
) -> tuple[float, float, float]:
    """The narrowest block, in x, y and depth, that the last linear step recovers through the picks' noise.

    Widths grow from two nodes to half the survey, each with a depth of a quarter and of a half of it. If
    none is recovered, the best is returned.
    """
    grid, free = medium.grid, solution.free
    derivatives = sensitivities(solution.rays or trace(survey, medium), medium)[0]
    kernel = weighted_kernel(derivatives, solution.weight, survey.error_s, free)
    # Not the draw of the test itself, which would then be chosen for its luck.
    noise = np.random.default_rng(1).normal(0, _noise_s(solution, survey) / survey.error_s)
    widest_m = max(float(np.ptp(grid.x_m)), float(np.ptp(grid.y_m)), 4 * grid.spacing_m) / 2
    widths_m = grid.spacing_m * np.unique(
        np.round(2 ** np.arange(1, np.log2(widest_m / grid.spacing_m) + 0.01, 0.5))
    )
    scores = {}
    for width_m, share in product(widths_m.tolist(), (0.25, 0.5)):
        size_m = significant(width_m, 3), significant(width_m, 3), significant(share * width_m, 3)
        if size_m[2] < 1.99 * np.diff(grid.depth_m).min() and width_m < widths_m[-1]:
            continue
        pattern = amplitude * checkerboard(grid, size_m[::-1], top_m)
        found = np.zeros(free.shape)
        found[free] = solve_normal(kernel, penalty, kernel.T @ (kernel @ pattern[free] + noise))
        scores[size_m] = agreement(pattern, found, resolved)[0]
        if scores[size_m] >= RECOVERED_LINEARLY:
            break
    return max(scores, key=lambda size_m: scores[size_m])


def agreement(pattern: Floats, found: Floats, resolved: Mask) -> tuple[float, float]:
    """The correlation of the two over the resolved part of the pattern, and the share of its amplitude."""
    put, got = (values[resolved & (pattern != 0)] for values in (pattern, found))
    if not got.any():
        return 0.0, 0.0
    return float(put @ got / np.sqrt((put @ put) * (got @ got))), float(put @ got / (put @ put))


def characteristic_pattern(anomaly: Floats, sampled: Mask) -> Floats:
    """Relative anomalies as large and strong as those found, but with other shapes (the paper's section 3).

    The found anomalies (depth, y, x) are turned by half a circle on the map. Two slabs of the sampled
    depths get them, the deeper with the opposite sign so that the pattern is not continuous in depth.
    All other depths are left alone, to show leakage.
    """
    levels = np.flatnonzero(sampled.any(axis=(1, 2)))
    pattern = np.zeros_like(anomaly)
    upper, lower = np.array_split(levels, 5)[1:3] if levels.size > 4 else (levels[:1], levels[1:2])
    turned = anomaly[:, ::-1, ::-1]
    pattern[upper] = turned[upper]
    pattern[lower] = 1 / (1 + turned[lower]) - 1
    return pattern


def recover(
    survey: Survey,
    background: Medium,
    pattern: Floats,
    noise_s: Floats,
    controls: Controls,
    rays: Rays | None = None,
) -> Floats:
    """The relative anomaly found when the medium holds `pattern`, and the picks this much noise.

    `rays` are the background's, if known.
    """
    rays = rays or trace(survey, background, share=SCOUTING_SHARE)
    perturbed = replace(background, velocity_m_s=background.velocity_m_s * (1 + pattern))
    simulated = trace(survey, perturbed, rays)
    time_s = simulated.time_s + np.random.default_rng(0).normal(0, noise_s)
    found = invert(replace(survey, time_s=time_s), background, controls, rays)
    return np.asarray(found.velocity_m_s / background.velocity_m_s - 1)


def recover_like(
    solution: Solution, survey: Survey, background: Medium, pattern: Floats, controls: Controls
) -> Floats:
    """Invert as the real picks were: with their damping, and noise as large as their residuals."""
    rays = solution.rays if np.array_equal(background.velocity_m_s, solution.velocity_m_s) else None
    return recover(survey, background, pattern, _noise_s(solution, survey), solution.pinned(controls), rays)


def _noise_s(solution: Solution, survey: Survey) -> Floats:
    return survey.error_s * robust_deviation((survey.time_s - solution.predicted_s) / survey.error_s)


def semblance(pattern: Floats, found: Floats, nodes: int = 5) -> Floats:
    """Local agreement, sum((a + b)^2) / (2 sum(a^2 + b^2)) over a window of nodes.

    It is 1 for perfect recovery and 0.5 for none; 0.7 is the usual mark of a recovered pattern.
    """
    window = (3, nodes, nodes)
    together, apart = (uniform_filter(a, window) for a in ((pattern + found) ** 2, pattern**2 + found**2))
    return np.asarray(
        np.divide(together, 2 * apart, out=np.full(apart.shape, 0.5), where=apart > 1e-12).clip(0, 1)
    )
