"""The jobs that make correlations.nc."""

import os
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from noiselens.base.files.finding import watched_files
from noiselens.base.jobs import BYTES_A_SECOND, FLOPS, Cost, Job, Run, Size
from noiselens.base.keys.config import Config
from noiselens.correlation.method.tiles import IN_MEMORY_BYTES, MOST_IN_TILE, PRODUCT_BYTES, TILE_BYTES
from noiselens.correlation.settings import source_of
from noiselens.recordings.files.waveforms.packed import members
from noiselens.recordings.files.waveforms.sac import has_event

SAMPLES_A_SECOND = 3e7  # decoded and transformed


def results(config: Config) -> dict[str, list[str]]:
    return {
        "correlations": ["correlations.nc"] * bool(source_of(config)),
        "events": ["events.nc"] * bool(config.events),
    }


def disk_bytes(size: Size) -> dict[str, float]:
    return {"daily/": size.days * size.parts * size.stack_bytes, "correlations.nc": 3 * size.stack_bytes}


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


def _day_cost(run: Run) -> Cost:
    size = run.size()
    spectra_bytes = 8.0 * size.stations * size.windows_a_day * size.bins * size.components**0.5
    pair_bins = size.stations**2 / 2 * size.components * size.bins
    seconds = size.samples_a_day / SAMPLES_A_SECOND + size.parts * size.stack_bytes / BYTES_A_SECOND
    seconds += pair_bins * (8 * size.windows_a_day + 400 * size.parts) / FLOPS
    held = min(spectra_bytes, IN_MEMORY_BYTES) + 2 * min(spectra_bytes, TILE_BYTES)
    held += min(size.stack_bytes, 4.0 * MOST_IN_TILE * size.stations * size.lags)
    held += _day_threads(run) * (40 * size.samples_a_day / size.stations + 3 * PRODUCT_BYTES)
    return Cost.of_work(seconds, held)


def _stack_cost(run: Run) -> Cost:
    size = run.size()
    passes = 3 + size.days * size.parts
    # The search for faults holds the near pairs of up to 25 days, and sorts them.
    near_bytes = 28.0 * size.stations * size.lags * min(size.components, 5) * (10 + 4 * min(size.days, 25))
    held = max(min(16 * size.stack_bytes, 1.2e9), near_bytes)
    return Cost.of_work(passes * size.stack_bytes / BYTES_A_SECOND, held)


def _events_cost(run: Run) -> Cost:
    recorded_mb = sum(event_files(run.config.events.waveforms, run.config.output).values()) / 1e6
    return Cost(1500 + min(4 * recorded_mb, 4000), 10 + recorded_mb / 500)


def _shots_cost(run: Run) -> Cost:
    paths = watched_files(run.config.shots.files, "shots.files", run.config.output)
    recorded_bytes = sum(os.path.getsize(path) for path in paths if os.path.exists(path))
    return Cost.of_work(3 + recorded_bytes / SAMPLES_A_SECOND, 6e8 + recorded_bytes / 4)


CORRELATE_DAY = Job("correlate_day", "correlation.jobs.noise:correlate_day", _day_cost, _day_threads)
CORRELATE_DOWNLOAD = Job(
    "download:correlate_day", "correlation.jobs.noise:correlate_download", _day_cost, _day_threads
)
STACK_DAYS = Job("stack_days", "correlation.jobs.noise:stack_days", _stack_cost, version=2)
IMPORT_STACKS = Job("import_stacks", "correlation.jobs.imports:import_stacks", _stack_cost, version=2)
GATHER_SHOTS = Job("shots", "correlation.jobs.shots:gather_shots", _shots_cost)
CORRELATE_EVENTS = Job(
    "events", "correlation.jobs.events:correlate_events", _events_cost, lambda run: 4, version=2
)
