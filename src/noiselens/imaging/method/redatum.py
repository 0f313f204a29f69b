"""Move sources and receivers down to one depth.

R = sum over frequency of T^H K T^*  (Touma et al. 2023), with K the responses and T the propagator.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice, pairwise
from typing import Any, TypeVar

import numpy as np

from noiselens.base.numerics.waves import phasor, power
from noiselens.correlation.method.responses import FULL, NULL, Mix, Responses, mixed
from noiselens.imaging.method.skeleton import TOLERANCE, Skeleton, find_skeleton, real_times
from noiselens.imaging.method.tiles import Tile
from noiselens.medium.method.delay_map import Statics
from noiselens.medium.method.propagator import Propagator

Result = TypeVar("Result")
Reduced = dict[int, np.ndarray]  # the skeleton's responses, by the propagator's index of their frequency
SAMPLED_FREQUENCIES = 12
FEW_STATIONS = 150
CACHE_BYTES = 400 << 20
BATCH_ROWS, BATCH_FREQUENCIES = 1024, 12


def redatum_plainly(responses: Responses, transmissions: Iterable[np.ndarray]) -> np.ndarray:
    """The formula as it stands, in double precision: the reference for `Focuser`."""
    backwards = (transmission.astype(complex).conj() for transmission in transmissions)
    return np.asarray(sum(back.T @ (matrix @ back) for matrix, back in zip(responses.spectra[0], backwards)))


class Focuser:
    """The same sum over a skeleton of the stations and of the points.

    Waves from depth vary slowly across a dense array, so T follows by interpolation from a few of its
    rows and columns, the same ones at every frequency. A tile's focuser has the `whole` image's, whose
    stations it shares.
    """

    def __init__(self, propagator: Propagator, whole: "Focuser | None" = None) -> None:
        self.propagator, self.whole = propagator, whole
        self._kept: dict[tuple[int, int], np.ndarray] = {}
        self._shared: dict[Hashable, Any] = {}

    def within(self, tile: Tile) -> Propagator:
        grid, medium = self.propagator.grid, self.propagator.medium
        excess_s = None if medium.excess_time_s is None else medium.excess_time_s[:, tile.points(grid)]
        return replace(self.propagator, grid=tile.grid(grid), medium=replace(medium, excess_time_s=excess_s))

    def split(self, tiles: Sequence[Tile]) -> Iterator["Focuser"]:
        """A focuser for each tile. What they compute `once` must be of the same responses."""
        self._shared.clear()
        return (Focuser(self.within(tile), self) for tile in tiles)

    def once(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """What does not depend on the tile is computed for the first one only."""
        if not self.whole:
            return compute()
        if key not in self.whole._shared:
            self.whole._shared[key] = compute()
        return self.whole._shared[key]

    def through(self, statics: Statics | None) -> "Focuser":
        """This focuser with the part of the delays that depends on a ray's direction, if they have one."""
        if not statics or not statics.ground:
            return self
        return Focuser(
            replace(self.propagator, medium=replace(self.propagator.medium, ground=statics.ground))
        )

    def _samples(self, count: int, stations: np.ndarray | None) -> np.ndarray:
        """Random columns of T, or with `stations` random ones of those rows, from across the band."""
        propagator, rng = self.propagator, np.random.default_rng(0)
        last = len(propagator.frequency_hz) - 1
        # High frequencies set the rank, so more of the samples come from them.
        chosen = np.rint(last * np.linspace(0, 1, SAMPLED_FREQUENCIES) ** 0.6).astype(int)
        pool = np.arange(propagator.grid.size) if stations is None else stations
        each = min(len(pool), -(-count // len(chosen)))
        blocks: list[np.ndarray] = []
        for index in chosen[:, None]:
            some = rng.choice(pool, each, replace=False)
            if stations is None:
                blocks += propagator.matrices(points=some, frequencies=index)
            else:
                blocks += (block.T for block in propagator.matrices(some, frequencies=index))
        return np.hstack(blocks)

    @cached_property
    def stations(self) -> Skeleton:
        if self.whole:
            return self.whole.stations
        return find_skeleton(self._samples(len(self.propagator.stations) * 3 // 4, None), TOLERANCE)

    @cached_property
    def points(self) -> Skeleton:
        count = min(self.propagator.grid.size * 3 // 4, 3 * len(self.stations.rows) + 600)
        return find_skeleton(self._samples(max(count, 1), self.stations.rows), TOLERANCE)

    def bins(self, responses: Responses) -> np.ndarray:
        """Which of the propagator's frequencies the responses have: all, unless they are `thinned`."""
        return np.abs(self.propagator.frequency_hz - responses.frequency_hz[:, None]).argmin(axis=1)

    def _backward(self, bins: Collection[int], every_point: bool = False) -> Iterable[np.ndarray]:
        """The conjugate of T on the skeletons, kept for the next call unless it is large."""
        points = np.arange(self.propagator.grid.size) if every_point else self.points.rows
        is_large = 8 * len(bins) * len(self.stations.rows) * len(points) > CACHE_BYTES
        if new := [index for index in bins if is_large or (len(points), index) not in self._kept]:
            matrices = map(np.conj, self.propagator.matrices(self.stations.rows, points, np.array(new)))
            if is_large:
                return matrices
            self._kept |= {(len(points), index): matrix for index, matrix in zip(new, matrices)}
        return [self._kept[len(points), index] for index in bins]

    def reduce(self, responses: Responses, mix: Mix = FULL, delay_s: np.ndarray | None = None) -> Reduced:
        """The responses of the skeleton's stations, which the other methods take."""
        bins = self.bins(responses).tolist()
        if self.stations.weights is None:
            return {index: responses.at(n, mix, delay_s) for n, index in enumerate(bins)}
        if mix.signal and mix.noise and delay_s is None:  # both halves follow from the stack and its noise
            parts = [self.reduce(responses, part._replace(pairs=mix.pairs)) for part in (FULL, NULL)]
            return {index: mixed([part[index] for part in parts], mix) for index in bins}
        key = self.stations, mix.key, None if delay_s is None else delay_s.tobytes()
        if key in responses.derived:
            return responses.derived[key]
        reduced = {
            index: self.stations.reduce(partial(responses.at, n, mix, delay_s))
            for n, index in enumerate(bins)
        }
        held_bytes = 8 * len(bins) * len(self.stations.rows) ** 2 * len(responses.derived)
        if held_bytes < max(CACHE_BYTES, responses.spectra.nbytes):
            responses.derived[key] = reduced
        return reduced

    def matrix(self, reduced: Reduced) -> np.ndarray:
        """The focused matrix (point, point)."""
        return self._summed(list(reduced.values()), self._backward(reduced))

    def parts(self, reduced: Reduced, runs: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        """The focused matrix of each run of frequencies. The runs follow each other from the first one."""
        backward = iter(self._backward(reduced))
        for run in runs:
            yield self._summed([reduced[index] for index in run], backward)

    def _summed(self, reduced: list[np.ndarray], backwards: Iterable[np.ndarray]) -> np.ndarray:
        size = len(self.points.rows)
        core = np.zeros((size, size), np.complex64)
        edges = np.linspace(0, size, min(6, size // 200 + 1) + 1).astype(int)
        batch: list[tuple[np.ndarray, np.ndarray]] = []
        for index, (matrix, backward) in enumerate(zip(reduced, backwards), 1):
            batch.append((backward, matrix @ backward))
            if len(batch) * len(matrix) >= BATCH_ROWS or index == len(reduced):
                left, right = (np.vstack(side) for side in zip(*batch))
                batch.clear()
                for start, stop in pairwise(edges):  # the result is symmetric: half of it is enough
                    core[start:stop, start:] += left[:, start:stop].T @ right[:, start:]
        for start, stop in pairwise(edges):
            core[stop:, start:stop] = core[start:stop, stop:].T
        return self.points.expand(core)

    def confocal(self, reduced: Reduced, shifts_s: Iterable[float] = (0.0,)) -> np.ndarray:
        """The focused matrix's diagonal at echo times later by each shift, as (shift, point)."""
        turns = phasor(np.outer(self.propagator.frequency_hz[list(reduced)], list(shifts_s)))
        # Under few stations, visiting every point costs less than the skeleton's whole matrix.
        few = len(self.propagator.stations) <= FEW_STATIONS
        weights = None if few else self.points.weights
        terms = zip(reduced.values(), self._backward(reduced, few), turns)
        if weights is None:
            return turns.T @ np.array(
                [(backward * (matrix @ backward)).sum(axis=0) for matrix, backward, _ in terms]
            )
        cores = np.zeros((turns.shape[1], len(weights), len(weights)), np.complex64)
        while batch := list(islice(terms, BATCH_FREQUENCIES)):
            focused = np.array([backward.T @ (matrix @ backward) for matrix, backward, _ in batch])
            cores += np.tensordot([turn for _, _, turn in batch], focused, (0, 0))
        return np.array([(real_times(weights.T, core) * weights.T).sum(axis=1) for core in cores])

    def illumination(self) -> np.ndarray:
        """The power that the array delivers to each point, at the band's centre."""
        middle = np.array([len(self.propagator.frequency_hz) // 2])
        return power(next(self.propagator.matrices(frequencies=middle))).sum(axis=0)

    def ideal(self, point: int, spectrum: np.ndarray) -> np.ndarray:
        """The focused matrix of one scatterer, with this amplitude spectrum and no aberration."""
        arrivals = np.hstack(list(self.propagator.matrices(points=np.array([point]))))
        if self.stations.weights is not None:
            arrivals = real_times(self.stations.weights, arrivals)
        backwards = self._backward(range(len(spectrum)))
        spots = np.array([arrival @ backward for arrival, backward in zip(arrivals.T, backwards)])
        return self.points.expand((spots.T * spectrum.astype("f4")) @ spots)
