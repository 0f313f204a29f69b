"""One day's recordings, read station by station into tiles of spectra."""

from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from noiselens.base.files.scratch import Shelf, shelf
from noiselens.base.log import progress
from noiselens.correlation.files.noise_station import Day, station_spectra
from noiselens.correlation.method.rotation import recorded_components
from noiselens.correlation.method.stacking import substack_of
from noiselens.correlation.method.tiles import (
    fits_in_memory,
    split_in_panels,
    tile_size,
)
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.recordings.files.waveforms.pieces import DAY_S, Piece


@dataclass(frozen=True, eq=False)
class DaySpectra:
    """One day's windows at all stations, ready to be correlated.

    `blocks` holds spectra (bin, window, station) under the keys (tile, letter, substack). `kept` is one for
    each (letter, station, window) that has data, and `substack` is each window's.
    """

    names: list[str]
    letters: list[str]
    tiles: list[np.ndarray]
    blocks: Shelf
    kept: np.ndarray
    substack: np.ndarray
    faults: dict[str, Counter[str]]

    @property
    def windows(self) -> dict[str, Any]:
        """How many usable windows each station has."""
        return dict(zip(self.names, self.kept.max(axis=0).sum(axis=1)))

    def flops(self, bins: int, components: int) -> float:
        """In the products of all pairs."""
        return 4.0 * len(self.names) ** 2 * len(self.substack) * bins * components

    def tile(self, letter: str, substack: int, index: int) -> np.ndarray:
        return self.blocks[index, letter, substack]

    def shared_windows(self, component: str, substack: int) -> np.ndarray:
        """(source, receiver): how many windows both have."""
        first, second = (self.kept[self.letters.index(c)][:, self.substack == substack] for c in component)
        return first @ second.T


@contextmanager
def reading_day(
    manifest: dict[str, Any], settings: NoiseSettings, daily: Path, pool: Executor
) -> Iterator[DaySpectra]:
    """Spectra that do not fit in memory wait in a folder beside `daily`."""
    frame, names = settings.frame, sorted(manifest["stations"])
    letters = sorted(set("".join(recorded_components(settings.components))))
    day, numbers = day_of(manifest, settings)
    substack = substack_of(manifest["day"] * int(DAY_S // settings.window) + numbers, settings.parts)

    bins = len(frame.frequency_hz)
    station_bytes = 8 * bins * len(numbers) * len(letters)
    tiles = split_in_panels(len(names), tile_size(station_bytes, 8 * bins))
    kept = np.zeros((len(letters), len(names), len(numbers)), "f4")
    faults = {}
    with shelf(daily, not fits_in_memory(station_bytes * len(names))) as blocks:
        for index, tile in enumerate(progress(tiles, len(tiles), f"{daily.stem}: tiles of stations read")):
            spectra = np.zeros((len(letters), len(tile), len(numbers), bins), "c8")
            results = pool.map(lambda n: station_spectra(manifest["stations"][names[n]], day), tile)
            for row, (motion, faults[names[tile[row]]]) in enumerate(results):
                for letter, values in motion.items():
                    spectra[letters.index(letter), row] = values
            kept[:, tile] = spectra.any(axis=3)
            for (n, letter), p in product(enumerate(letters), range(settings.parts)):
                blocks[index, letter, p] = _by_bin(spectra[n], np.flatnonzero(substack == p))
            del spectra
        yield DaySpectra(names, letters, tiles, blocks, kept, substack, faults)


def _by_bin(spectra: np.ndarray, windows: np.ndarray) -> np.ndarray:
    """Some windows of (station, window, bin) as (bin, window, station), each turned within the cache."""
    block = np.empty((spectra.shape[2], len(windows), len(spectra)), "c8")
    for place, window in enumerate(windows):
        block[:, place] = spectra[:, window].T
    return block


def day_of(manifest: dict[str, Any], settings: NoiseSettings) -> tuple[Day, np.ndarray]:
    """A day's windows, and their numbers."""
    numbers = _window_numbers(manifest, settings.window)
    starts_s = numbers * settings.window
    return Day(settings.frame, manifest["day"] * DAY_S, starts_s, manifest["responses"], settings), numbers


def _window_numbers(manifest: dict[str, Any], window_s: float) -> np.ndarray:
    """The windows, counted from midnight, that any recording touches."""
    touched = np.zeros(int(DAY_S / window_s + 1e-9), bool)
    for sensor in (sensor for sensors in manifest["stations"].values() for sensor in sensors):
        for piece in (
            Piece(*item[2]) for channel in sensor["channels"].values() for item in channel["pieces"]
        ):
            first, last = ((time_s - piece.day * DAY_S) / window_s for time_s in (piece.start_s, piece.end_s))
            touched[int(first) : int(np.ceil(last))] = True
    return np.flatnonzero(touched)
