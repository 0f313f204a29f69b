"""Each station's pairs with its nearest neighbours, and what other pairs like them record."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from noiselens.base.geometry import Stations
from noiselens.correlation.method.faults.mending import can_turn

PARTNERS = 12
LIKE_PAIRS = 7
PROJECTIONS_DIFFER = 0.01  # in a distance, at most


@dataclass(frozen=True, eq=False)
class Neighbours:
    """The near pairs of an array. A *view* is a pair seen from one of its ends, which is then the receiver.

    Of `components`, those that lie along one axis or within the horizontal are compared.
    """

    stations: Stations
    components: tuple[str, ...]

    @cached_property
    def groups(self) -> list[str]:
        """The axes that are compared, with those that a heading mixes together."""
        horizontal = ["EN"] if can_turn(self.components) else [a for a in "EN" if a + a in self.components]
        return horizontal + ["Z"] * ("ZZ" in self.components)

    @cached_property
    def compared(self) -> list[str]:
        return [a + b for group in self.groups for a in group for b in group]

    @cached_property
    def ends(self) -> tuple[np.ndarray, np.ndarray]:
        """The source and the receiver of each pair, sorted."""
        count, xy_m = len(self.stations), self.stations.xy_m
        nearest = KDTree(xy_m).query(xy_m, np.arange(min(PARTNERS + 1, count)) + 1)[1]
        pairs = np.sort([np.repeat(np.arange(count), nearest.shape[1]), nearest.ravel()], axis=0)
        source, receiver = np.unique(pairs[:, pairs[0] != pairs[1]], axis=1)
        return source, receiver

    @property
    def possible_ends(self) -> np.ndarray:
        """(end, pair): all that can be near pairs in a larger array with these stations, and ties."""
        distance_m = self.stations.distance_m
        reach_m = np.sort(distance_m, axis=1)[:, : PARTNERS + 1].max(axis=1, initial=0)
        near = distance_m <= (1 + PROJECTIONS_DIFFER) * reach_m
        return np.array(np.nonzero(np.triu(near | near.T, 1)))

    @cached_property
    def viewer(self) -> np.ndarray:
        return np.concatenate(self.ends[::-1])

    @cached_property
    def partner(self) -> np.ndarray:
        return np.concatenate(self.ends)

    def views(self, traces: np.ndarray) -> np.ndarray:
        """From the compared traces (component, pair, lag) to (component, view, lag), with equal energy."""
        back = traces[[self.compared.index(name[::-1]) for name in self.compared], :, ::-1]
        return self.balanced(np.concatenate([traces, back], axis=1))

    def balanced(self, views: np.ndarray) -> np.ndarray:
        """Each view with an energy of one, which its groups share equally."""
        scaled = np.empty(views.shape, np.float32)
        for group in self.groups:
            rows = [self.compared.index(a + b) for a in group for b in group]
            own = views[rows] / np.abs(views[rows]).max(axis=(0, 2), keepdims=True).clip(1e-37)
            scaled[rows] = own / np.sqrt(len(self.groups) * (own**2).sum(axis=(0, 2))).clip(1e-30)[:, None]
        return scaled

    @cached_property
    def _alike(self) -> sparse.csr_array:
        """(view, view): those between two other stations that are nearest in length and direction."""
        offset_m = self.stations.xy_m[self.viewer] - self.stations.xy_m[self.partner]
        count = len(offset_m)
        near = KDTree(offset_m).query(offset_m, np.arange(min(count, 8 * LIKE_PAIRS)) + 1)[1]
        ends = self.viewer, self.partner
        apart = np.all([own[:, None] != other[near] for own in ends for other in ends], axis=0)
        rows, columns = np.nonzero(apart & (apart.cumsum(axis=1) <= LIKE_PAIRS))
        return sparse.csr_array((np.ones(len(rows), "f4"), (rows, near[rows, columns])), (count, count))

    def expected(self, views: np.ndarray) -> np.ndarray:
        """What each view should hold, by the mean of those like it. This holds under one-sided noise too."""
        return self.balanced(np.array([self._alike @ own for own in views]))

    def of_alike(self, values: np.ndarray, present: np.ndarray) -> np.ndarray:
        """For each view, the mean of values (view) over those like it that are `present`."""
        return self._alike @ (values * present) / (self._alike @ present.astype(float)).clip(1)

    def means(self, values: np.ndarray, present: np.ndarray) -> np.ndarray:
        """The mean of values (view) over each station's views that are `present`."""
        counts = np.bincount(self.viewer, present, len(self.stations))
        return np.bincount(self.viewer, values * present, len(counts)) / counts.clip(1)
