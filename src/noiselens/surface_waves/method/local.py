"""Local velocities by frequency: their container, and the maps made from group times."""

from dataclasses import dataclass

import numpy as np

from noiselens.base.numerics.arrays import Floats, Integers, Mask
from noiselens.surface_waves.method.gather import Pairs
from noiselens.surface_waves.method.least_squares import SlownessInversion, SlownessMap

FEWEST_PATHS = 6
FEWEST_HITS = 3
LARGEST_ERROR = 0.2
SMOOTHING = 0.04
"""Standard deviation in log frequency; as wide as the paper's running mean of 0.3 Hz is at 2 Hz."""


@dataclass(frozen=True)
class Velocities:
    """Velocities (frequency, place); a place is a node, a pair or a segment.

    `count` is the number of measurements behind a value. What is not `resolved` holds the array's mean.
    """

    frequency_hz: Floats
    velocity_m_s: Floats
    error_m_s: Floats
    count: Integers
    resolved: Mask

    @classmethod
    def unmeasured(cls, frequency_hz: Floats, mean_m_s: Floats, places: int) -> "Velocities":
        velocity = np.repeat(mean_m_s[:, None], places, axis=1)
        return cls(
            frequency_hz,
            velocity,
            velocity.copy(),
            np.zeros(velocity.shape, int),
            np.zeros(velocity.shape, bool),
        )

    def set_map(self, row: int, solution: SlownessMap) -> None:
        """Fill one frequency from an inversion."""
        self.velocity_m_s[row] = 1 / solution.slowness_s_m
        self.error_m_s[row] = solution.error_s_m / solution.slowness_s_m**2
        self.count[row] = solution.hits
        self.resolved[row] = (solution.hits >= FEWEST_HITS) & (
            solution.error_s_m < LARGEST_ERROR * solution.slowness_s_m
        )

    def at(self, frequency_hz: Floats) -> "Velocities":
        """A running mean over the resolved values near each frequency, resolved if most of them are."""
        offset = np.log(self.frequency_hz / frequency_hz[:, None]) / SMOOTHING
        nearest = np.abs(offset).argmin(axis=1)
        weights = np.exp(-(offset**2) / 2)
        support = weights @ self.resolved
        resolved = (support > 0.5 * weights.sum(axis=1, keepdims=True)) & (support > 0.5)

        def mean(values: Floats) -> Floats:
            smooth = weights @ (values * self.resolved) / np.maximum(support, 1e-12)
            return np.where(resolved, smooth, values[nearest])

        count = np.rint(mean(self.count.astype(float))).astype(int)
        return Velocities(frequency_hz, mean(self.velocity_m_s), mean(self.error_m_s), count, resolved)


def group_maps(pairs: Pairs, picks: Velocities, mean_m_s: Floats, inversion: SlownessInversion) -> Velocities:
    """Invert the pairs' group times for local group velocity, one frequency at a time."""
    mesh = inversion.mesh
    rays = mesh.ray_lengths(pairs.xy_m[pairs.source], pairs.xy_m[pairs.receiver])
    maps = Velocities.unmeasured(picks.frequency_hz, mean_m_s, len(mesh.nodes_m))
    for row, resolved in enumerate(picks.resolved):
        used = np.flatnonzero(resolved)
        if len(used) >= FEWEST_PATHS:
            time_s = pairs.distance_m[used] / picks.velocity_m_s[row, used]
            error_s = time_s * picks.error_m_s[row, used] / picks.velocity_m_s[row, used]
            maps.set_map(row, inversion.solve(rays[used], time_s, error_s))
    return maps
