"""Correlate each day of noise, and stack the days."""

import json
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from noiselens.base.files import netcdf
from noiselens.base.log import progress
from noiselens.correlation.files.archive import downloaded_manifest
from noiselens.correlation.files.correlations import Layout, creating_correlations, empty_pairs
from noiselens.correlation.files.daily import (
    check_days,
    creating_daily,
    fault_notes,
    read_daily,
    read_substacks,
)
from noiselens.correlation.files.noise_day import reading_day
from noiselens.correlation.files.survey import read_sites
from noiselens.correlation.method.products import correlate_tile
from noiselens.correlation.method.rotation import recorded_components
from noiselens.correlation.method.stacking import stack_substacks
from noiselens.correlation.settings.faults import FaultSettings
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.errors import UserError


def correlate_day(manifest: Path, daily: Path, settings: NoiseSettings, threads: int) -> None:
    _correlate(json.loads(manifest.read_bytes()), [], daily, settings, threads)


def correlate_download(
    receipt: Path, inventory: Path, daily: Path, stations: Path | None, settings: NoiseSettings, threads: int
) -> None:
    _correlate(*downloaded_manifest(receipt, inventory, stations, settings), daily, settings, threads)


def _correlate(
    manifest: dict[str, Any], notes: list[str], daily: Path, settings: NoiseSettings, threads: int
) -> None:
    components, frame = recorded_components(settings.components), settings.frame
    with (
        ThreadPoolExecutor(threads) as pool,
        threadpool_limits(1),  # the threads share out whole tiles, which beats sharing each small product
        reading_day(manifest, settings, daily, pool) as day,
        creating_daily(
            daily, day.windows, components, settings.parts, frame.lag_s, day.faults, notes
        ) as file,
    ):
        work = list(product(range(settings.parts), enumerate(components), range(len(day.tiles))))
        for part, (c, name), tile in progress(work, len(work), f"{daily.stem}: tiles of pairs stacked"):
            sources, receivers = day.tile(name[0], part, tile), partial(day.tile, name[1], part)
            windows = day.shared_windows(name, part)
            run, traces, counts = correlate_tile(tile, day.tiles, sources, receivers, windows, frame, pool)
            file["correlation"][part, c, run], file["windows"][part, c, run] = traces, counts
            del sources, traces  # before the next tile's are made


def stack_days(
    days: Sequence[Path],
    sites: Path,
    correlations: Path,
    settings: NoiseSettings,
    faults: FaultSettings | None = None,
    alone: bool = False,
) -> None:
    """Stack all days into correlations.nc.

    `sites` is the plan's record of the positions, or a station file. `alone` accepts a stack without pairs.
    """
    positions = read_sites(sites, settings.band_hz)
    dailies = [read_daily(path) for path in days]
    live = {name for daily in dailies for name in daily.live}
    notes = fault_notes(dailies, live)
    # The plan has days of one station only where it accepts a survey without pairs.
    alone = alone or max(len(daily.names) for daily in dailies) == 1
    if len(live) < 2 - alone:
        who = "no station has" if alone else "fewer than two stations have"
        raise UserError(f"noise: {who} a usable window. {'; '.join(notes[:6])}")
    stations, frame = positions.stations(live), settings.frame
    source, receiver = np.triu_indices(len(stations))
    layout = Layout(stations, settings.components, source, receiver, frame.lag_s, True, settings.band_hz)
    dailies = [daily for daily in dailies if daily.live]
    checked = check_days(dailies, layout, faults or FaultSettings())
    notes = checked.notes + notes
    held = 2 if settings.stack == "linear" else sum(daily.parts for daily in dailies)
    chunks = layout.chunks(max(held // 2, 1) * len(recorded_components(settings.components)))
    totals = np.zeros((2, len(settings.components), len(source)), "i4")
    with creating_correlations(correlations, layout, notes, settings.derived) as file:
        for chunk in progress(chunks, len(chunks), "tiles of pairs stacked"):
            whole, halves, totals[..., chunk] = stack_substacks(
                read_substacks(dailies, layout, chunk, checked), settings.stack
            )
            file["correlation"][:, chunk], file["half_stack"][:, :, chunk] = whole, halves
        file["windows"][:] = totals
        netcdf.add_variables(file, checked.variables)
        notes += empty_pairs(layout, totals, "noise", "window", alone)
