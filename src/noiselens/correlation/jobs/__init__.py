"""The jobs that make correlations.nc."""

import math
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from noiselens.base.files.finding import watched_files
from noiselens.base.jobs import BYTES_A_SECOND, FLOPS, Cost, Job, Run, Size
from noiselens.base.keys.config import Config
from noiselens.correlation.method.tiles import IN_MEMORY_BYTES, tile_size
from noiselens.correlation.settings import source_of
from noiselens.recordings.files.waveforms.packed import members
from noiselens.recordings.files.waveforms.sac import has_event

SAMPLES_A_SECOND, NOISE_SAMPLES_A_SECOND = 3e7, 9e7  # of shots and of noise, decoded and transformed
TRACE_BYTES_A_SECOND = 5e8  # made from their terms and added up, or written
STACKING_PASSES, STACKING_BYTES = {"linear": 1, "phase_weighted": 6, "robust": 10}, 2e8
NEAR_PAIRS = 7  # of each station, which the search for faults reads


def results(config: Config) -> dict[str, list[str]]:
    return {
        "correlations": ["correlations.nc"] * bool(source_of(config)),
        "events": ["events.nc"] * bool(config.events),
    }


def disk_bytes(size: Size) -> dict[str, float]:
    """The most at any time. That includes what the days that run side by side need while they do."""
    running, spectra_bytes = min(size.days, os.cpu_count() or 1), _spectra_bytes(size)
    days_bytes = size.days * _day_bytes(size)
    if size.summed:  # the sum is there twice while a day is added
        near_share = min(2 * NEAR_PAIRS / size.stations, 1) / size.parts
        days_bytes = running * _day_bytes(size) + near_share * days_bytes
        days_bytes += 2 * size.summed * size.term_bytes * size.stack_bytes
    days_bytes += running * spectra_bytes * (spectra_bytes > IN_MEMORY_BYTES)
    return {"daily/": days_bytes, "correlations.nc": 3 * size.stack_bytes}


def _day_bytes(size: Size) -> float:
    return size.parts * size.stack_bytes / (4 * size.lags) * (size.terms * size.term_bytes + 12)


def _spectra_bytes(size: Size) -> float:
    return 8.0 * size.stations * size.windows_a_day * size.bins * size.components**0.5


@cache
def event_files(patterns: tuple[str, ...], output: Path) -> dict[str, int]:
    """The bytes in each file of earthquakes' recordings."""
    paths = watched_files(patterns, "events.waveforms", output)
    return {path: os.path.getsize(path) for path in paths if os.path.exists(path)}


def may_name_events(paths: Iterable[str]) -> bool:
    """Whether a sample of the files has SAC with an earthquake in it, or packing that could hide that."""
    ordered = sorted(paths)
    for path in ordered[:: 1 + len(ordered) // 100]:
        with suppress(OSError):
            if has_event(path) or members(path):
                return True
    return False


def _day_threads(run: Run) -> int:
    return run.threads_each(run.size().days)


def _day_work(size: Size, threads: int) -> tuple[float, float]:
    """The seconds that a day takes, and the bytes that it holds at most."""
    spectra_bytes, pairs = _spectra_bytes(size), size.stations * (size.stations + 1) / 2
    flops = (
        pairs * size.components * size.bins * (8 * size.windows_a_day + 2 * min(size.terms, 800) * size.parts)
    )
    seconds = size.samples_a_day / NOISE_SAMPLES_A_SECOND + flops / (2 * FLOPS)
    most = tile_size(int(spectra_bytes / size.stations), 8 * max(size.bins, 1))
    tile = size.stations / math.ceil(size.stations / most)
    tile_bytes, on_disk = spectra_bytes * tile / size.stations, spectra_bytes > IN_MEMORY_BYTES
    reading = tile_bytes * (1 + on_disk / 2) + threads * 16 * size.samples_a_day / size.stations
    multiplying = threads * (12 * size.bins * tile**2 + on_disk * tile_bytes)
    multiplying += 3 * tile * size.stations * size.terms * size.term_bytes
    return seconds / threads**0.8, spectra_bytes * (not on_disk) + max(reading, multiplying)


def _day_cost(run: Run) -> Cost:
    size = run.size()
    seconds, held = _day_work(size, _day_threads(run))
    if size.summed:
        seconds += size.summed * (4 + size.parts) * size.stack_bytes / TRACE_BYTES_A_SECOND
        held = max(held, min(16 * size.stack_bytes, STACKING_BYTES))
    return Cost.of_work(seconds, held)


def _search_bytes(size: Size) -> float:
    """The search for faults holds the near pairs of up to 25 days, and sorts them."""
    near_bytes = 4.0 * NEAR_PAIRS * size.stations * size.lags * min(size.components, 5)
    return near_bytes * (10 + 4 * min(size.days, 25))


def _import_cost(run: Run) -> Cost:
    size = run.size()
    held = max(min(16 * size.stack_bytes, 1.2e9), _search_bytes(size))
    return Cost.of_work(3 * size.stack_bytes / BYTES_A_SECOND, held)


def _stack_threads(run: Run) -> int:
    return run.threads_each(1) if run.size().summed else 1


def _stack_cost(run: Run) -> Cost:
    size, method = run.size(), run.config.noise.stack
    passes = 3 + (2 * size.summed or size.days * size.parts * STACKING_PASSES[method])
    seconds = (
        passes * size.stack_bytes / TRACE_BYTES_A_SECOND
        + size.days * _search_bytes(replace(size, days=0)) / 3e8
    )
    held = min(8 * size.parts * size.stack_bytes, STACKING_BYTES)
    if method == "robust":
        held = min(8 * size.days * size.parts * size.stack_bytes, 1.2e9)
    held = max(held, _search_bytes(size))
    if not size.summed:
        return Cost.of_work(seconds, held)
    # Any folded day may have to be correlated again, for its station faults.
    again_s, again_bytes = _day_work(size, _stack_threads(run))
    cost = Cost.of_work(seconds, max(held, again_bytes))
    return replace(cost, minutes=cost.minutes + 2 * size.days * again_s / 60)


def _events_cost(run: Run) -> Cost:
    """It holds the windows' spectra, and tiles of their products."""
    recorded = sum(event_files(run.config.events.waveforms, run.config.output).values())
    cost = Cost.of_work(2 + 3 * recorded / SAMPLES_A_SECOND, min(4 * recorded, 1e9) + min(4 * recorded, 4e9))
    return replace(cost, minutes=cost.minutes + 7)  # many pairs can take longer than their files tell


def _shots_cost(run: Run) -> Cost:
    paths = watched_files(run.config.shots.files, "shots.files", run.config.output)
    recorded_bytes = sum(os.path.getsize(path) for path in paths if os.path.exists(path))
    return Cost.of_work(
        3 + recorded_bytes / SAMPLES_A_SECOND, min(20 * recorded_bytes, 6e8) + recorded_bytes / 4
    )


CORRELATE_DAY = Job("correlate_day", "correlation.jobs.noise:correlate_day", _day_cost, _day_threads)
CORRELATE_DOWNLOAD = Job(
    "download:correlate_day", "correlation.jobs.noise:correlate_download", _day_cost, _day_threads
)
STACK_DAYS = Job("stack_days", "correlation.jobs.noise:stack_days", _stack_cost, _stack_threads, version=2)
IMPORT_STACKS = Job("import_stacks", "correlation.jobs.imports:import_stacks", _import_cost, version=2)
GATHER_SHOTS = Job("shots", "correlation.jobs.shots:gather_shots", _shots_cost)
CORRELATE_EVENTS = Job(
    "events", "correlation.jobs.events:correlate_events", _events_cost, lambda run: 4, version=2
)
