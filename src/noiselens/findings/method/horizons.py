"""Follow reflectors through the stack along planes.

Each column's peaks along depth are picks, and picks that continue each other form a horizon. It counts if it
stands high somewhere, and is then followed down to a much lower level.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import ndimage, sparse

from noiselens.base.geometry import Grid
from noiselens.base.numerics.waves import power
from noiselens.findings.method.echoes import (
    MOST_EXPECTED,
    TUNING,
    Echo,
    Surface,
    at_crest,
    depth_crest,
    scatter_m,
)
from noiselens.findings.method.peaks import FULL_WIDTH, Crest, Index, highest_along_depth
from noiselens.findings.method.planes import WINDOW_CELLS, Planes
from noiselens.findings.method.spread import Spread
from noiselens.findings.method.volume import Volume, ratio

FOLLOWED = 3.0  # times the floors, which noise passes in one column of twenty
STEP_SLOPE = 0.3  # by which the picks may be steeper or flatter than their phase says
FADED = 0.25  # of a horizon's usual reflectivity: the stack blurs its edge, and smiles go on beyond that
USUAL_QUANTILE = 0.75
LEAST_FOLD = 0.1  # of the most. A dipping reflector shows outside the midpoints too
CODA_PULSES = 6
FEWEST_ACROSS = 3  # columns, on a grid that is coarser than the window
PROBES = 9  # among the higher half of the sure picks


@dataclass(frozen=True, eq=False)
class Picks:
    volume: Volume
    planes: Planes
    spread: Spread

    @property
    def image(self) -> np.ndarray:
        return self.planes.image

    @cached_property
    def standing(self) -> np.ndarray:
        """(halving, depth, y, x): the stack's intensity over those of noise and of clutter."""
        return ratio(power(self.planes.halves.mean(axis=1)), self.planes.floors)

    @cached_property
    def index(self) -> Index:
        level = power(self.image)
        is_pick = level == highest_along_depth(level, self.volume.joined)
        return np.nonzero(is_pick & (self.standing.min(axis=0) > FOLLOWED))

    @cached_property
    def crest(self) -> Crest:
        return depth_crest(self.volume, power(self.image), self.index)

    @cached_property
    def scatter_m(self) -> np.ndarray:
        place, at = partial(depth_crest, self.volume, index=self.index), self.index
        return scatter_m(self.planes.halves, place, self.volume.pulse_m[at[0]], self.standing.min(axis=0)[at])

    def neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """Picks (2, link) in adjacent columns and within a pulse, and whether the reflector steps there.

        A dip turns the phase as much as it moves the pulse. A step that is too small to split the pulse only
        moves it.
        """
        volume, (at, row, column), depth_m = self.volume, self.index, self.crest.place_m
        number = np.full(self.image.shape, -1)
        number[self.index] = np.arange(len(at))
        number = np.pad(
            highest_along_depth(number, volume.joined), ((0, 0), (0, 1), (0, 1)), constant_values=-1
        )
        links, steps = [], []
        for (north, east), axis_m, along in (
            ((1, 0), volume.grid.y_m, row),
            ((0, 1), volume.grid.x_m, column),
        ):
            own = np.flatnonzero(number[at, row + north, column + east] >= 0)
            here, there = (at[own], row[own], column[own]), (at[own], row[own] + north, column[own] + east)
            turn = np.angle(self.image[there] * self.image[here].conj()) / (2 * np.pi)
            by_phase_m = -turn * volume.speed_m_s[at[own]] / (2 * volume.band.centre_hz)
            misfit_m = np.abs(depth_m[number[there]] - depth_m[own] - by_phase_m)
            links.append([own, number[there]])
            steps.append(self.crest.is_placed[own] & (misfit_m > STEP_SLOPE * np.diff(axis_m)[along[own]]))
        return np.hstack(links), np.concatenate(steps)

    @cached_property
    def reflectivity(self) -> np.ndarray:
        """Each pick's amplitude over the number of midpoints nearby, with which an echo fades at the edge."""
        volume, (at, row, column) = self.volume, self.index
        fold = np.ones(len(at))
        for index in np.unique(at):
            east, north = (
                np.exp(-0.5 * ((axis_m[:, None] - middle_m) / (WINDOW_CELLS * volume.cell_m[index])) ** 2)
                for axis_m, middle_m in zip(volume.axes_m, self.spread.midpoints_m.T)
            )
            counts = north @ east.T
            fold[at == index] = ratio(counts, counts.max())[row[at == index], column[at == index]]
        return np.abs(self.image[self.index]) / fold.clip(LEAST_FOLD)

    def in_coda(self) -> np.ndarray:
        """Whether each pick lies a little under a brighter echo, whose reverberations it may be."""
        volume, size, above = self.volume, np.abs(self.image), np.zeros(self.image.shape, "f4")
        for index, (depth_m, pulse_m) in enumerate(zip(volume.depth_m, volume.pulse_m)):
            first = np.searchsorted(volume.depth_m, depth_m - CODA_PULSES * pulse_m)
            above[index] = size[first : index + 1].max(axis=0)
        return (above > size)[self.index]

    def groups(self, is_sure: np.ndarray) -> list[np.ndarray]:
        """The picks of each horizon, with the one that stands highest first."""
        links, steps = self.neighbours()
        usable = is_sure | ~self.in_coda()
        usable[links[:, steps]] = False
        label, reflectivity = _components(links, usable), self.reflectivity
        usual = np.zeros(len(label))
        for own in np.unique(label[is_sure]):
            usual[own] = np.quantile(reflectivity[is_sure & (label == own)], USUAL_QUANTILE)
        usable &= reflectivity > FADED * usual[label]
        label = _components(links, usable)
        order = np.lexsort((-self.standing.min(axis=0)[self.index], label))
        order = order[usable[order]]
        return np.split(order, np.flatnonzero(np.diff(label[order])) + 1) if len(order) else []


def _components(links: np.ndarray, usable: np.ndarray) -> np.ndarray:
    links = links[:, usable[links].all(axis=0)]
    graph = sparse.coo_array((np.ones(links.shape[1]), tuple(links)), (len(usable),) * 2)
    return sparse.csgraph.connected_components(graph, directed=False)[1]


def find_reflectors(volume: Volume, planes: Planes, spread: Spread, footprints: np.ndarray) -> list[Echo]:
    """The horizons that stand above chance over a whole window, outside the `footprints` of points."""
    picks, grid = Picks(volume, planes, spread), volume.grid
    if not len(picks.index[0]):
        return []
    expected = volume.expected(np.array([own[picks.index] for own in picks.standing]), planes.samples)
    is_sure = (MOST_EXPECTED["reflector"] > expected.T).all(axis=1)
    is_sure &= (np.abs(planes.image) > footprints)[picks.index]
    across = FULL_WIDTH * WINDOW_CELLS * volume.cell_m[:, None] / grid.steps_m
    in_window = np.prod(across.clip(FEWEST_ACROSS, np.ceil(np.array(grid.shape) / 2)), axis=1)[picks.index[0]]
    return [
        _reflector(picks, own, own[is_sure[own]])
        for own in picks.groups(is_sure)
        if is_sure[own].sum() >= in_window[own[0]]
    ]


def _reflector(picks: Picks, own: np.ndarray, sure: np.ndarray) -> Echo:
    volume, grid, depth_m = picks.volume, picks.volume.grid, picks.crest.place_m
    tuning_m = TUNING * volume.pulse_m[picks.index[0]]
    own = own[np.unique(np.ravel_multi_index(picks.index[1:], grid.shape)[own], return_index=True)[1]]
    surface, columns = np.zeros((3, *grid.shape)), tuple(axis[own] for axis in picks.index[1:])
    surface[:, *columns] = depth_m[own], np.hypot(picks.scatter_m, tuning_m)[own], picks.reflectivity[own]
    reflectivity, found = surface[2], surface[2] > 0
    # The results are finite everywhere, so the surface goes on level beyond its edge.
    surface = surface[:, *ndimage.distance_transform_edt(~found, return_distances=False, return_indices=True)]

    probes = sure[np.unique(np.linspace(0, (len(sure) - 1) / 2, PROBES).astype(int))]
    index = at, row, column = tuple(axis[probes] for axis in picks.index)
    places_m = np.column_stack([grid.x_m[column], grid.y_m[row], depth_m[probes]])
    size = np.abs(picks.image[index]) * np.sqrt(picks.crest.gain[probes])
    return Echo(
        places_m,
        size * at_crest(volume, picks.image, index, depth_m[probes]),
        picks.standing[:, *index],
        picks.planes.samples,
        np.array([0, 0, picks.scatter_m[probes[0]]]),
        np.r_[
            np.maximum(picks.spread.widths_m(places_m[0])[:2], WINDOW_CELLS * volume.cell_m[at[0]]),
            tuning_m[probes[0]],
        ],
        picks.crest.is_outside[probes].mean() > 0.5,
        partial(
            picks.spread.of_reflector, *_under_pairs(grid, surface[0], reflectivity, picks.spread.midpoints_m)
        ),
        Surface(surface[0], surface[1], found),
    )


def _under_pairs(
    grid: Grid, depth_m: np.ndarray, reflectivity: np.ndarray, midpoints_m: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The surface's mean slope, its depth under each pair, and its reflectivity where that reflects."""
    places_m, depths_m = grid.xy_m[reflectivity.ravel() > 0], depth_m[reflectivity > 0]
    slope = np.linalg.lstsq(places_m - places_m.mean(axis=0), depths_m - depths_m.mean(), rcond=1e-3)[0]
    updip_m = slope * depths_m.mean() / (1 + slope @ slope)
    east, north = (
        np.abs(axis_m[:, None] - own_m).argmin(axis=0)
        for axis_m, own_m in zip((grid.x_m, grid.y_m), (midpoints_m - updip_m).T)
    )
    return slope, depth_m[north, east] + slope @ updip_m, reflectivity[north, east]
