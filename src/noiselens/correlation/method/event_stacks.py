"""Stack all pairs over the earthquakes, and watch the stack settle. The halves take alternate events."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from noiselens.base.geometry import Stations
from noiselens.base.numerics.statistics import similarity
from noiselens.correlation.method.events import Correlator
from noiselens.correlation.method.stacks import pair_azimuth_rad
from noiselens.correlation.method.tiles import (
    pair_number,
    pairs_between,
    pairs_from,
)

WATCHED_STATIONS = 16  # their pairs show the convergence

# From some stations' indices to their spectra (letter, station, event, bin).
SpectraOf = Callable[[np.ndarray], np.ndarray]
STEPS = 24


def stack_events(
    tiles: list[np.ndarray], spectra_of: SpectraOf, stations: Stations, correlator: Correlator
) -> Iterator[tuple[slice, np.ndarray, np.ndarray, np.ndarray]]:
    """For each tile of sources: its run of pair numbers, their stacks, halves and counts of events."""
    count = len(stations)
    for index, tile in enumerate(tiles):
        run = pairs_from(tile, count)
        sums = np.empty(
            (2, len(correlator.components), run.stop - run.start, len(correlator.frame.lag_s)), "f4"
        )
        counts, sources = np.empty(sums.shape[:-1], "i4"), spectra_of(tile)
        for other in tiles[index:]:
            receivers = sources if other is tile else spectra_of(other)
            source, receiver = pairs_between(tile, other)
            upper, azimuth_rad = source <= receiver, pair_azimuth_rad(stations, source, receiver)
            rows = pair_number(count, source[upper], receiver[upper]) - run.start
            for half in (0, 1):
                traces, shared = correlator.sums(
                    sources[:, :, half::2], receivers[:, :, half::2], azimuth_rad
                )
                sums[half][:, rows], counts[half][:, rows] = traces[:, upper], shared[:, upper]
        whole = sums.sum(axis=0) / counts.sum(axis=0).clip(1)[..., None]
        yield run, whole, sums / counts.clip(1)[..., None].astype("f4"), counts


def watch_convergence(
    spectra_of: SpectraOf, stations: Stations, correlator: Correlator
) -> tuple[np.ndarray, ...]:
    """The numbers of events at which a few pairs' stacks are looked at, then what `convergence` gives."""
    watched = np.unique(np.linspace(0, len(stations) - 1, WATCHED_STATIONS).round().astype(int))
    spectra, (source, receiver) = spectra_of(watched), pairs_between(watched, watched)
    azimuth_rad, upper = pair_azimuth_rad(stations, source, receiver), source < receiver
    first, counts = replace(correlator, components=correlator.components[:1]), checkpoints(spectra.shape[2])
    added = []
    for start, stop in pairwise([0, *counts]):
        halves = [spectra[:, :, start + (start + half) % 2 : stop : 2] for half in (0, 1)]
        added.append([first.sums(own, own, azimuth_rad)[0][0, upper] for own in halves])
    return counts, *convergence(np.array(added), stations.distance_m[source, receiver][upper])


def checkpoints(events: int) -> np.ndarray:
    """Numbers of events at which to look, evenly spread on a logarithmic scale."""
    return np.unique(np.geomspace(1, events, STEPS).round().astype(int))


def convergence(added: np.ndarray, distance_m: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From what each step adds to each half, (step, half, pair, lag), to means over three ranges of distance.

    Returns the ranges' upper ends, then twice (range, step): the similarity to the final stack (Hillers
    and Campillo 2018, fig. 2c), which reaches one even for noise, and that of the halves, which does not.
    """
    halves = np.cumsum(added, axis=0)
    whole = halves.sum(axis=1)
    live = np.flatnonzero(whole[-1].any(axis=-1))
    groups = [group for group in np.array_split(live[np.argsort(distance_m[live])], 3) if len(group)]
    to_final, of_halves = (
        np.array([values[:, group].mean(axis=1) for group in groups]).reshape(len(groups), len(added))
        for values in (similarity(whole, whole[-1]), similarity(halves[:, 0], halves[:, 1]))
    )
    return np.array([distance_m[group].max() for group in groups]), to_final, of_halves
