"""Correlate each day of noise, and stack the days."""

import json
import shutil
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from noiselens.base.files import netcdf
from noiselens.base.files.finding import digest
from noiselens.base.keys.declare import to_plain
from noiselens.base.log import progress
from noiselens.correlation.files.archive import downloaded_manifest
from noiselens.correlation.files.correlations import Layout, creating_correlations, empty_pairs
from noiselens.correlation.files.daily import Daily, creating_daily, read_daily
from noiselens.correlation.files.days import all_pairs, check_days, fault_notes, pair_chunks, read_substacks
from noiselens.correlation.files.faults import Checked
from noiselens.correlation.files.folded import Unfolded, fold_day, scratch_folder, unfold
from noiselens.correlation.files.folding import Folding
from noiselens.correlation.files.noise_day import reading_day
from noiselens.correlation.files.survey import read_sites
from noiselens.correlation.method.band import packed
from noiselens.correlation.method.products import Multiplier, correlate_tile
from noiselens.correlation.method.rotation import recorded_components
from noiselens.correlation.method.stacking import stack_substacks
from noiselens.correlation.settings.faults import FaultSettings
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.errors import UserError


def correlate_day(
    manifest: Path, daily: Path, settings: NoiseSettings, threads: int, folding: Folding | None = None
) -> None:
    _correlate_and_fold([manifest], daily, settings, threads, folding)


def correlate_download(
    receipt: Path,
    inventory: Path,
    daily: Path,
    stations: Path | None,
    settings: NoiseSettings,
    threads: int,
    folding: Folding | None = None,
) -> None:
    _correlate_and_fold([receipt, inventory, *filter(None, [stations])], daily, settings, threads, folding)


def _plan(sources: Sequence[Path], settings: NoiseSettings) -> tuple[dict[str, Any], list[str]]:
    """A day's manifest and notes, from its file, or from a download's receipt, inventory and any table."""
    if len(sources) == 1:
        return json.loads(sources[0].read_bytes()), []
    return downloaded_manifest(sources[0], sources[1], sources[2] if sources[2:] else None, settings)


def _key(manifest: dict[str, Any], settings: NoiseSettings) -> str:
    return digest([manifest, to_plain(settings.for_days())])


def _correlate_and_fold(
    sources: Sequence[Path], daily: Path, settings: NoiseSettings, threads: int, folding: Folding | None
) -> None:
    manifest, notes = _plan(sources, settings)
    if not folding:
        _correlate(manifest, notes, daily, settings, threads, {})
        return
    folded: dict[str, Any] = {"folder": folding.folder.name, "key": _key(manifest, settings)}
    folded |= {"sources": [*map(str, sources)], "searched": folding.searched}
    with scratch_folder(folding.folder) as scratch:
        whole = _correlate(manifest, notes, scratch / daily.name, settings, threads, folded)
        fold_day(whole, daily, sources[0], folding)


def _correlate_again(day: Daily, path: Path, settings: NoiseSettings, threads: int) -> None:
    manifest, notes = _plan([*map(Path, day.folded["sources"])], settings)
    if _key(manifest, settings) != day.folded["key"]:
        raise UserError(
            f"{day.path}: its recordings or settings have changed since it was correlated. Remove the folder "
            f"{day.path.parent.absolute()}, and run again"
        )
    _correlate(manifest, notes, path, settings, threads, {})


def _correlate(
    manifest: dict[str, Any],
    notes: list[str],
    path: Path,
    settings: NoiseSettings,
    threads: int,
    folded: dict[str, Any],
) -> Daily:
    components, frame, basis = recorded_components(settings.components), settings.frame, settings.basis

    def store(sources: np.ndarray, receivers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        spectra = multiply(sources, receivers).reshape(len(sources), -1)
        return packed(basis.of_spectra(spectra, frame), settings.term_type)

    with (
        ThreadPoolExecutor(threads) as pool,
        threadpool_limits(1),  # the threads share out whole tiles, which beats sharing each small product
        reading_day(manifest, settings, path, pool) as day,
        creating_daily(
            daily := Daily(path, day.windows, components, settings.parts, day.faults, notes, folded), settings
        ) as file,
    ):
        multiply = Multiplier(day.flops(len(frame.frequency_hz), len(components)))
        work = list(product(range(settings.parts), enumerate(components), range(len(day.tiles))))
        for part, (c, name), tile in progress(work, len(work), f"{path.stem}: tiles of pairs stacked"):
            sources, receivers = day.tile(name[0], part, tile), partial(day.tile, name[1], part)
            windows = day.shared_windows(name, part)
            run, *found = correlate_tile(tile, day.tiles, sources, receivers, windows, store, pool)
            file["terms"][part, c, run], file["scale"][part, c, run], file["windows"][part, c, run] = found
            del sources, found  # before the next tile's are made
    return daily


def stack_days(
    days: Sequence[Path],
    sites: Path,
    correlations: Path,
    settings: NoiseSettings,
    faults: FaultSettings | None = None,
    alone: bool = False,
    remarks: Sequence[str] = (),
    threads: int = 1,
) -> None:
    """Stack all days into correlations.nc.

    `sites` is the plan's record of the positions, or a station file. `alone` accepts a stack without pairs.
    """
    positions = read_sites(sites, settings.band_hz)
    dailies = [read_daily(path) for path in days]
    folders = {daily.path.with_name(daily.folded["folder"]) for daily in dailies if daily.folded}
    live = {name for daily in dailies for name in daily.live}
    notes = fault_notes(dailies, live)
    # The plan has days of one station only where it accepts a survey without pairs.
    alone = alone or max(len(daily.names) for daily in dailies) == 1
    if len(live) < 2 - alone:
        who = "no station has" if alone else "fewer than two stations have"
        raise UserError(f"noise: {who} a usable window. {'; '.join(notes[:6])}")
    layout, dailies = all_pairs(positions.stations(live), settings), [day for day in dailies if day.live]
    checked = check_days(dailies, layout, faults or FaultSettings())
    notes = [*checked.notes, *notes, *remarks]
    with scratch_folder(correlations.parent) as scratch:
        again = partial(_correlate_again, settings=settings, threads=threads)
        unfolded = unfold(dailies, layout, positions, checked, settings, scratch, again)
        with creating_correlations(correlations, layout, notes, settings.derived) as file:
            totals = _write_stacks(file, unfolded, layout, checked, settings)
            netcdf.add_variables(file, checked.variables)
            notes += empty_pairs(layout, totals, "noise", "window", alone)
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)


def _write_stacks(
    file: Any, days: Unfolded, layout: Layout, checked: Checked, settings: NoiseSettings
) -> np.ndarray:
    """Returns the windows (half, component, pair)."""
    held = settings.parts * (len(days.whole) if settings.stack == "robust" else 1)
    chunks = pair_chunks(layout, settings, held)
    totals = np.zeros((2, len(layout.components), len(layout.source)), "i4")
    for chunk in progress(chunks, len(chunks), "tiles of pairs stacked"):
        dailies = progress(days.whole, len(days.whole), "days stacked")
        whole, halves, totals[..., chunk] = stack_substacks(
            (read_substacks(day, layout, chunk, checked) for day in dailies), settings.stack, days.sums(chunk)
        )
        file["correlation"][:, chunk], file["half_stack"][:, :, chunk] = whole, halves
    file["windows"][:] = totals
    return totals
