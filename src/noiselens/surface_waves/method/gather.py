"""Correlations between distinct stations, and which of their components carry which wave."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from noiselens.base.numerics.arrays import Floats, Integers, Mask
from noiselens.correlation.method.power import occupied_band_hz

RAYLEIGH_COMPONENTS = ("ZZ", "RR", "ZR", "RZ")
LONE_HORIZONTALS = ("EE", "NN")


@dataclass(frozen=True)
class Pairs:
    """Station positions (station, 2) in metres, and two station indices for each pair."""

    xy_m: Floats
    source: Integers
    receiver: Integers

    @cached_property
    def distance_m(self) -> Floats:
        return np.asarray(np.linalg.norm(self.xy_m[self.receiver] - self.xy_m[self.source], axis=1))

    @cached_property
    def stations(self) -> Integers:
        """Indices of the stations that take part in a pair."""
        return np.union1d(self.source, self.receiver)

    @cached_property
    def spacing_m(self) -> float:
        """Median distance from a station to its nearest partner."""
        nearest = np.full(len(self.xy_m), np.inf)
        for end in (self.source, self.receiver):
            np.minimum.at(nearest, end, self.distance_m)
        return float(np.median(nearest[self.stations]))

    @property
    def aperture_m(self) -> float:
        return float(self.distance_m.max())

    def of_station(self, station: int) -> Integers:
        """Indices of the pairs that a station takes part in."""
        return np.flatnonzero((self.source == station) | (self.receiver == station))

    def take(self, chosen: Mask | Integers) -> "Pairs":
        return replace(self, source=self.source[chosen], receiver=self.receiver[chosen])


@dataclass(frozen=True)
class Gather:
    """Correlations (pair, lag) by component, on lags symmetric about a sample at zero.

    R points from source to receiver at both stations. A positive lag reaches the receiver later.
    """

    pairs: Pairs
    lag_s: Floats
    traces: dict[str, Floats]

    @property
    def occupied_hz(self) -> tuple[float, float]:
        """The band in which these correlations are strong, for a file that states none."""
        return occupied_band_hz(np.vstack([*self.traces.values()]), self.step_s)

    @property
    def step_s(self) -> float:
        return float((self.lag_s[-1] - self.lag_s[0]) / (len(self.lag_s) - 1))


@dataclass(frozen=True)
class Wave:
    """A surface wave and the components that record it; the first is the one that leads the fit.

    `kind` is "rayleigh" or "love", and says which forward model explains the wave.
    """

    kind: str
    components: tuple[str, ...]

    @property
    def lead(self) -> str:
        return self.components[0]


def waves_in(components: list[str]) -> dict[str, Wave]:
    """The waves that these components can measure, by the names "rayleigh", "love" and "horizontal".

    A horizontal component that cannot be rotated mixes both waves. It is used only where there is
    nothing better, and is modelled as a Love wave, which dominates horizontal noise and is also the
    guided wave of a scalar simulation.
    """
    waves = {}
    if "ZZ" in components or "RR" in components:
        waves["rayleigh"] = Wave("rayleigh", tuple(c for c in RAYLEIGH_COMPONENTS if c in components))
    if "TT" in components:
        waves["love"] = Wave("love", ("TT",))
    lone = tuple(c for c in components if c in LONE_HORIZONTALS)
    if lone and not waves:
        waves["horizontal"] = Wave("love", lone)
    return waves


def choose_pairs(pairs: Pairs, limit: int) -> Integers:
    """Sorted indices of at most about `limit` pairs, none between stations at one place.

    Local velocities need short pairs everywhere, and the mean curve needs some long ones. So three
    quarters of the allowance goes to each station's nearest neighbours, and the rest is drawn at random.
    """
    apart = np.flatnonzero(pairs.distance_m > 1e-6 * pairs.distance_m.max(initial=0))
    if len(apart) <= limit:
        return apart
    count = len(pairs.xy_m)
    neighbours = int(np.clip(1.5 * limit / count, 2, count - 1))
    reach_m = KDTree(pairs.xy_m).query(pairs.xy_m, [neighbours + 1])[0][:, 0]
    near = pairs.distance_m <= np.maximum(reach_m[pairs.source], reach_m[pairs.receiver]) * (1 + 1e-9)
    kept, others = apart[near[apart]], apart[~near[apart]]
    drawn = np.random.default_rng(0).permutation(others)[: max(limit - len(kept), 0)]
    return np.union1d(kept, drawn)
