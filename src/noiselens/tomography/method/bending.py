"""Rays as polygons, bent until their time is least.

A bundle of rays is (3, vertex, ray). The first and last segments are straight legs through
water, of zero length for an end in the ground. All other segments lie in the ground, so the
sea floor is a sharp interface whatever the grid.
"""

import numpy as np
from scipy.linalg import lapack

from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.tomography.method.ground import Ground, Medium

MOST_BENDS = 12
CONVERGED = 2e-5  # Relative gain in time of one bend.


def polygons(paths: Floats, segments: int, ground: Ground) -> Floats:
    """Turn rough paths (3, any, ray) into a bundle with this many segments in the ground.

    Vertices crowd towards the ends, where rays cross the steep gradients near the surface.
    """
    rays = np.arange(paths.shape[2])
    arc_m = np.cumsum(np.linalg.norm(np.diff(paths, axis=1, prepend=paths[:, :1]), axis=0), axis=0)
    arc = arc_m / np.maximum(arc_m[-1], 1e-300)
    wet = ground.in_water(paths[:, [0, -1]])
    first, last = np.zeros(rays.size), np.ones(rays.size)
    if wet.any():
        buried = ~ground.in_water(paths)
        enters, leaves = np.where(buried, arc, 1).min(axis=0), np.where(buried, arc, 0).max(axis=0)
        # A path that stays in the water still needs a rival through the ground.
        crosses = leaves > enters
        first = np.where(wet[0], np.where(crosses, enters, 0.3), 0)
        last = np.where(wet[1], np.where(crosses, leaves, 0.7), 1)
    wanted = first + (last - first) * stations(segments)
    # Shifting each ray's arc by its own offset lets one call interpolate them all.
    knots, wanted = (arc + 2 * rays).T.ravel(), wanted + 2 * rays
    inner = np.array([np.interp(wanted, knots, coordinate.T.ravel()) for coordinate in paths])
    inner = np.where(arc_m[-1] > 0, inner, paths[:, :1])
    return _confine(np.concatenate([paths[:, :1], inner, paths[:, -1:]], axis=1), wet, ground)


def bend(rays: Floats, medium: Medium) -> tuple[Floats, Floats]:
    """The bundle after minimising T = sum(length / velocity) over its vertices, and T in seconds.

    Each bend is a Levenberg step whose Hessian is that of a string under a tension equal to the
    slowness. A step is kept only if it shortens the time, so the result is never worse than the input.
    """
    rays = rays.copy()
    wet = medium.ground.in_water(rays[:, [0, -1]])
    time_s, slowness, gradient = _evaluate(rays, medium)
    caution = np.full(time_s.size, 30.0)
    active = np.flatnonzero(time_s > 0)
    for _ in range(MOST_BENDS):
        if not active.size:
            break
        # Unlike an index, `take` keeps the rays along the fastest axis, which every later pass relies on.
        own, own_slowness, own_gradient = (a.take(active, axis=-1) for a in (rays, slowness, gradient))
        trial = _step(own, own_slowness, own_gradient, caution[active], wet[:, active], medium.ground)
        trial_s, trial_slowness, trial_gradient = _evaluate(trial, medium)
        gain = 1 - trial_s / time_s[active]
        better = gain > 0
        kept = active[better]
        rays[..., kept], time_s[kept] = trial[..., better], trial_s[better]
        slowness[:, kept], gradient[..., kept] = trial_slowness[:, better], trial_gradient[..., better]
        caution[active] *= np.where(better, 0.4, 8.0)
        active = active[np.abs(gain) > CONVERGED]
    return rays, time_s


def stations(segments: int) -> Floats:
    """Shares of the buried length at which the vertices lie, (vertex, 1)."""
    even = np.linspace(0, 1, segments + 1)[:, None]
    return np.asarray(0.2 * even + 0.4 * (1 - np.cos(np.pi * even)))


def _lengths(chords: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("i...,i...->...", chords, chords)))


def _evaluate(rays: Floats, medium: Medium) -> tuple[Floats, Floats, Floats]:
    """Times (ray), and the slowness (segment, ray) and its gradient at the middle of each segment."""
    velocity, gradient = medium.grid.value_and_gradient(medium.velocity_m_s, (rays[:, 1:] + rays[:, :-1]) / 2)
    slowness = 1 / velocity
    gradient *= -(slowness**2)
    if medium.ground.water is not None:
        slowness[[0, -1]] = 1 / medium.ground.water.velocity_m_s
    gradient[:, [0, -1]] = 0
    return (_lengths(np.diff(rays, axis=1)) * slowness).sum(axis=0), slowness, gradient


def _step(
    rays: Floats, slowness: Floats, gradient: Floats, caution: Floats, wet: Mask, ground: Ground
) -> Floats:
    chords = np.diff(rays, axis=1)
    length_m = _lengths(chords)
    total_m = length_m.sum(axis=0)
    length_m = np.maximum(length_m, 1e-7 * total_m)
    tangent = chords / length_m
    pull, push = slowness * tangent, gradient * length_m / 2
    force = pull[:, 1:] - pull[:, :-1] - push[:, 1:] - push[:, :-1]
    # Sliding along the ray would only exploit the error of the midpoint rule.
    along = (tangent[:, 1:-2] + tangent[:, 2:-1]) / 2
    force[:, 1:-1] -= along * (force[:, 1:-1] * along).sum(axis=0)

    tension = slowness / length_m
    # Velocity changes fastest with depth, so that is where a step overshoots.
    damping = np.array([1.0, 0.1, 0.1])[:, None, None] * caution * slowness / total_m**2
    stiffness = (gradient**2 / slowness + damping / 2) * length_m + tension
    diagonal = stiffness[:, 1:] + stiffness[:, :-1]

    share = stations(rays.shape[1] - 3)
    tapers = (1 - share, share)
    slope = ground.depth_and_slope(rays[:, [1, -2]])[1]
    for side, end in enumerate((0, -1)):
        # A point of entry slides on the sea floor, and lifts the ray behind it as it does.
        force[1:, end] += slope[1:, side] * (tapers[side] * force[0]).sum(axis=0)
        diagonal[0, end] *= 1e12
        diagonal[1:, end] *= np.where(wet[side], 1, 1e12)
    axes = slice(None, None, 1 if force[1].any() else 2)  # Nothing pushes a line's rays sideways.
    move = np.zeros(force.shape)
    move[axes] = _solve_tridiagonal(diagonal[axes], -tension[1:-1], force[axes])
    for side, end in enumerate((0, -1)):
        move[0] += tapers[side] * (slope[1:, side] * move[1:, end]).sum(axis=0)
    moved = rays.copy()
    moved[:, 1:-1] += move
    return _confine(moved, wet, ground)


def _confine(rays: Floats, wet: Mask, ground: Ground) -> Floats:
    """Put the points of entry on the sea floor, or on a dry end, and the rest under the surface."""
    for side, (entry, end) in enumerate(((1, 0), (-2, -1))):
        rays[:, entry] = np.where(wet[side], rays[:, entry], rays[:, end])
    inner = rays[:, 1:-1]
    if ground.water is None and inner[0].min() >= ground.depth_m.max():
        return rays
    surface_m = ground.depth_at(inner)
    # An instrument may stand a little above the gridded surface; its rays need not step down for that.
    proud_m = np.where(wet, 0, (surface_m - inner[0])[[0, -1]].clip(min=0))
    share = stations(rays.shape[1] - 3)
    inner[0] = np.maximum(inner[0], surface_m - (1 - share) * proud_m[0] - share * proud_m[1])
    inner[0, [0, -1]] = np.where(wet, surface_m[[0, -1]], inner[0, [0, -1]])
    return rays


def _solve_tridiagonal(diagonal: Floats, off: Floats, right: Floats) -> Floats:
    """Along axis 1, for every component and ray at once: end to end, they are one positive system."""
    links = np.zeros(diagonal.swapaxes(1, 2).shape)
    links[..., :-1] = off.T
    rows = (np.ascontiguousarray(part.swapaxes(1, 2)).ravel() for part in (diagonal, right))
    solution = lapack.dptsv(next(rows), links.ravel()[:-1], next(rows), True, True, True)[2]
    return np.ascontiguousarray(solution.reshape(links.shape).swapaxes(1, 2))
