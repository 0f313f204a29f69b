"""Recovery tests: put a known pattern into a model, simulate the survey, and invert it again."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter

from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.base.numerics.statistics import robust_deviation
from noiselens.base.wording import significant
from noiselens.tomography.method.forward import trace
from noiselens.tomography.method.grid import NodeGrid
from noiselens.tomography.method.ground import Medium
from noiselens.tomography.method.inversion import Solution, invert
from noiselens.tomography.method.survey import Survey
from noiselens.tomography.settings import Controls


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


def default_block_m(survey: Survey, grid: NodeGrid) -> tuple[float, float, float]:
    """A checkerboard's block in x, y and depth: a sixth of the longest offset wide, and half as deep."""
    side_m = significant(max(survey.distance_m.max() / 6, 2 * grid.spacing_m), 2)
    return side_m, side_m, side_m / 2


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
    survey: Survey, background: Medium, pattern: Floats, noise_s: Floats, controls: Controls
) -> Floats:
    """The relative anomaly found when the medium holds `pattern`, and the picks this much noise."""
    rays = trace(survey, background)
    perturbed = replace(background, velocity_m_s=background.velocity_m_s * (1 + pattern))
    simulated = trace(survey, perturbed, rays)
    time_s = simulated.time_s + np.random.default_rng(0).normal(0, noise_s)
    found = invert(replace(survey, time_s=time_s), background, controls, rays)
    return np.asarray(found.velocity_m_s / background.velocity_m_s - 1)


def recover_like(
    solution: Solution, survey: Survey, background: Medium, pattern: Floats, controls: Controls
) -> Floats:
    """Invert as the real picks were: with their damping, and noise as large as their residuals."""
    noise_s = survey.error_s * robust_deviation((survey.time_s - solution.predicted_s) / survey.error_s)
    return recover(survey, background, pattern, noise_s, replace(controls, damping=solution.damping))


def semblance(pattern: Floats, found: Floats, nodes: int = 5) -> Floats:
    """Local agreement, sum((a + b)^2) / (2 sum(a^2 + b^2)) over a window of nodes.

    It is 1 for perfect recovery and 0.5 for none; 0.7 is the usual mark of a recovered pattern.
    """
    window = (3, nodes, nodes)
    together, apart = (uniform_filter(a, window) for a in ((pattern + found) ** 2, pattern**2 + found**2))
    return np.asarray(
        np.divide(together, 2 * apart, out=np.full(apart.shape, 0.5), where=apart > 1e-12).clip(0, 1)
    )
