"""One day: preprocess every station, and stack all pairs in tiles."""

import json
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from threadpoolctl import threadpool_limits

from noiselens.base.files.scratch import Shelf, shelf
from noiselens.base.log import progress
from noiselens.correlation.files.daily import creating_daily
from noiselens.correlation.files.manifests import plan_days
from noiselens.correlation.files.noise_station import Day, station_spectra
from noiselens.correlation.method.frame import Frame
from noiselens.correlation.method.products import cross_spectra, to_lags
from noiselens.correlation.method.rotation import recorded_components
from noiselens.correlation.method.tiles import (
    fits_in_memory,
    pair_number,
    pairs_between,
    pairs_from,
    split_stations,
    tile_size,
)
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.recordings.files.instruments import read_instruments
from noiselens.recordings.files.stations import read_positions
from noiselens.recordings.files.waveforms.archive import index_files, stamp_files
from noiselens.recordings.files.waveforms.pieces import DAY_S, Piece


def run(manifest: Path, daily: Path, settings: NoiseSettings, threads: int) -> None:
    correlate(json.loads(manifest.read_bytes()), daily, settings, threads)


def correlate(
    manifest: dict[str, Any], daily: Path, settings: NoiseSettings, threads: int, notes: Sequence[str] = ()
) -> None:
    frame, names = settings.frame, sorted(manifest["stations"])
    components = recorded_components(settings.components)
    letters = sorted(set("".join(components)))
    numbers = _window_numbers(manifest, settings.window)
    day = Day(frame, manifest["day"] * DAY_S, numbers * settings.window, manifest["responses"], settings)
    # Halves alternate across days too, so that days of an odd number of windows keep them equal.
    half = (manifest["day"] * int(DAY_S // settings.window) + numbers) % 2
    parts = settings.parts
    part = 2 * (np.arange(len(numbers)) * (parts // 2) // max(len(numbers), 1)) + half

    bins = len(frame.frequency_hz)
    station_bytes = 8 * bins * len(numbers) * len(letters)
    tiles = split_stations(len(names), tile_size(station_bytes, 8 * bins))
    kept = np.zeros((len(letters), len(names), len(numbers)), "f4")
    faults = {}
    with (
        shelf(daily, not fits_in_memory(station_bytes * len(names))) as blocks,
        ThreadPoolExecutor(threads) as pool,
        threadpool_limits(1),  # the threads share out whole tiles, which beats sharing each small product
    ):
        for index, tile in enumerate(progress(tiles, len(tiles), f"{daily.stem}: tiles of stations read")):
            spectra = np.zeros((len(letters), len(tile), len(numbers), bins), "c8")
            results = pool.map(lambda n: station_spectra(manifest["stations"][names[n]], day), tile)
            for row, (motion, faults[names[tile[row]]]) in enumerate(results):
                for letter, values in motion.items():
                    spectra[letters.index(letter), row] = values
            kept[:, tile] = spectra.any(axis=3)
            for (n, letter), p in product(enumerate(letters), range(parts)):
                blocks[index, letter, p] = np.stack([own[part == p].T for own in spectra[n]], axis=1)
            del spectra
        windows = dict(zip(names, kept.max(axis=0).sum(axis=1)))
        with creating_daily(daily, windows, components, parts, frame.lag_s, faults, notes) as file:
            work = list(product(range(parts), range(len(components)), range(len(tiles))))
            for p, c, index in progress(work, len(work), f"{daily.stem}: tiles of pairs stacked"):
                first, second = (kept[letters.index(letter)][:, part == p] for letter in components[c])
                _stack_row(file, (p, c), components[c], index, tiles, blocks, first @ second.T, frame, pool)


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


def _stack_row(
    file: netCDF4.Dataset,
    slot: tuple[int, int],
    component: str,
    index: int,
    tiles: list[np.ndarray],
    blocks: Shelf,
    windows: np.ndarray,
    frame: Frame,
    pool: ThreadPoolExecutor,
) -> None:
    """All pairs whose source is in one tile."""
    sources, count = tiles[index], len(windows)
    run = pairs_from(sources, count)
    counts = np.empty(run.stop - run.start, "i4")
    traces = np.empty((len(counts), len(frame.lag_s)), "f4")
    conjugate = blocks[index, component[0], slot[0]].conj()

    def stack_tile(other: int) -> None:
        spectra = cross_spectra(conjugate, blocks[other, component[1], slot[0]])
        source, receiver = pairs_between(sources, tiles[other])
        spectra = spectra.reshape(len(spectra), -1)
        if other == index:
            upper = np.flatnonzero(source <= receiver)
            spectra, source, receiver = spectra.take(upper, axis=1), source[upper], receiver[upper]
        rows, shared = pair_number(count, source, receiver) - run.start, windows[source, receiver]
        traces[rows], counts[rows] = to_lags(spectra, frame) / shared.clip(1)[:, None], shared

    list(pool.map(stack_tile, range(index, len(tiles))))
    file["correlation"][*slot, run], file["windows"][*slot, run] = traces, counts


def run_downloaded(
    receipt: Path, inventory: Path, daily: Path, stations: Path | None, settings: NoiseSettings, threads: int
) -> None:
    fetched = json.loads(receipt.read_bytes())
    stamps = stamp_files(fetched["files"])
    scans = index_files(stamps)
    for scan in scans.values():  # a service sends whole records, which reach into the days on both sides
        scan.pieces = [piece for piece in scan.pieces if piece.date == receipt.stem]
    instruments = read_instruments(inventory, settings.response, settings.band_hz)
    days = plan_days(scans, stamps, read_positions(stations or inventory), instruments, settings)
    manifest = days.manifests.get(receipt.stem, {"day": 0, "stations": {}, "responses": {}})
    correlate(manifest, daily, settings, threads, fetched["notes"] + instruments.notes + days.notes)
