"""From recordings of earthquakes to correlations.nc, and to events.nc, which says how that went."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import Variable, variable
from noiselens.base.files.scratch import shelf
from noiselens.base.log import progress, warn
from noiselens.correlation.files.correlations import Layout, creating_correlations, empty_pairs
from noiselens.correlation.files.events.plan import Plan, plan_events
from noiselens.correlation.files.events.station import Reader
from noiselens.correlation.files.events.windows import Windows, read_windows
from noiselens.correlation.method import mdd
from noiselens.correlation.method.convergence import checkpoints, convergence
from noiselens.correlation.method.events import Correlator
from noiselens.correlation.method.first_breaks import first_break_speed_m_s
from noiselens.correlation.method.frame import Frame
from noiselens.correlation.method.power import band_edges_hz
from noiselens.correlation.method.stacks import pair_azimuth_rad
from noiselens.correlation.method.tiles import (
    fits_in_memory,
    pair_number,
    pairs_between,
    pairs_from,
    split_stations,
    tile_size,
)
from noiselens.correlation.settings.events import Borrowed, EventSettings
from noiselens.layout import STATE
from noiselens.recordings.method.members import members

WATCHED_STATIONS = 16  # their pairs show the convergence


def run(
    correlations: Path,
    summary: Path,
    stations: Path | None,
    settings: EventSettings,
    taken: Borrowed,
    threads: int = 1,
) -> None:
    plan = plan_events(Path.cwd(), stations, settings, taken, STATE / "index.json")
    frame, letters = plan.frame(settings), "".join(settings.as_noise.letter_groups)
    edges_hz = band_edges_hz(max(2 / frame.window_s, frame.band_hz[0] / 30), plan.archive.rates_hz[1] / 2)
    stabilisation = settings.stabilisation if settings.method == "coherence" else None
    correlator = Correlator(frame, letters, settings.components, stabilisation)
    station_bytes = 8 * len(letters) * len(plan.events) * len(frame.frequency_hz)
    size = tile_size(station_bytes, 8 * frame.length)
    with shelf(correlations, not fits_in_memory(station_bytes * len(plan.archive.stations))) as blocks:
        windows, variables = read_windows(Reader(plan, settings, frame, letters, edges_hz), blocks, threads)
        variables |= _convergence(windows, correlator)
        source, receiver = np.triu_indices(len(windows.stations))
        layout = Layout(
            windows.stations, settings.components, source, receiver, frame.lag_s, True, frame.band_hz
        )
        plan.chosen |= _defaults(settings)
        with creating_correlations(correlations, layout, plan.notes, plan.chosen) as file:
            file.method = settings.method
            _stack(file, windows, correlator, size)
            plan.notes += empty_pairs(layout, file["windows"][:], "events", "event")
            if settings.method == "mdd":
                variables |= _deconvolve(file, layout, frame, settings, taken, plan)
    attrs = {"band_hz": frame.band_hz, "method": settings.method, "component": settings.components[0]}
    netcdf.write(summary, "Earthquakes in the stack", variables, attrs)
    warn(plan.notes)


def _defaults(settings: EventSettings) -> dict[str, Any]:
    used = {
        "rate_hz": settings.as_noise.rate,
        "normalisation": settings.levelling,
        "whiten": settings.whitens,
        "fill_missing": settings.fills,
    } | ({"whiten_smoothing_hz": settings.as_noise.smoothing} if settings.whitens else {})
    return {f"events.{key}": value for key, value in used.items() if getattr(settings, key) is None}


def _stack(file: netCDF4.Dataset, windows: Windows, correlator: Correlator, size: int) -> None:
    """The halves take alternate events."""
    count = len(windows.stations)
    tiles = split_stations(count, size)
    for index, tile in enumerate(progress(tiles, len(tiles), "tiles of pairs stacked")):
        run = pairs_from(tile, count)
        sums = np.empty(
            (2, len(correlator.components), run.stop - run.start, len(correlator.frame.lag_s)), "f4"
        )
        counts, sources = np.empty(sums.shape[:-1], "i4"), windows.tile(tile)
        for other in tiles[index:]:
            receivers = sources if other is tile else windows.tile(other)
            source, receiver = pairs_between(tile, other)
            upper, azimuth_rad = source <= receiver, pair_azimuth_rad(windows.stations, source, receiver)
            rows = pair_number(count, source[upper], receiver[upper]) - run.start
            for half in (0, 1):
                traces, shared = correlator.sums(
                    sources[:, :, half::2], receivers[:, :, half::2], azimuth_rad
                )
                sums[half][:, rows], counts[half][:, rows] = traces[:, upper], shared[:, upper]
        file["correlation"][:, run] = sums.sum(axis=0) / counts.sum(axis=0).clip(1)[..., None]
        file["half_stack"][:, :, run] = sums / counts.clip(1)[..., None].astype("f4")
        file["windows"][:, :, run] = counts


def _convergence(windows: Windows, correlator: Correlator) -> dict[str, Variable]:
    watched = np.unique(np.linspace(0, len(windows.stations) - 1, WATCHED_STATIONS).round().astype(int))
    spectra, (source, receiver) = windows.tile(watched), pairs_between(watched, watched)
    azimuth_rad, upper = pair_azimuth_rad(windows.stations, source, receiver), source < receiver
    first, counts = (
        replace(correlator, components=correlator.components[:1]),
        checkpoints(len(windows.events)),
    )
    added = []
    for start, stop in pairwise([0, *counts]):
        halves = [spectra[:, :, start + (start + half) % 2 : stop : 2] for half in (0, 1)]
        added.append([first.sums(own, own, azimuth_rad)[0][0, upper] for own in halves])
    reach_m, to_final, of_halves = convergence(
        np.array(added), windows.stations.distance_m[source, receiver][upper]
    )
    return {
        "stacked": variable("stacked", counts.astype("i4"), "1", "events stacked, in order of time"),
        "pair_distance": variable("pair_distance", reach_m, "m", "longest pair of the group"),
        "similarity": variable("pair_distance stacked", to_final, "1", "correlation with the final stack"),
        "half_similarity": variable("pair_distance stacked", of_halves, "1", "correlation of the two halves"),
    }


def _deconvolve(
    file: netCDF4.Dataset, layout: Layout, frame: Frame, settings: EventSettings, taken: Borrowed, plan: Plan
) -> dict[str, Variable]:
    """Replace the file's correlations, line by line. Each half is deconvolved on its own."""
    file.set_always_mask(False)
    stations, options = layout.stations, settings.mdd
    lines = [members(stations.names, *line) for line in taken.lines.items()] or [np.arange(len(stations))]
    pairs = [pair_number(len(stations), *line[np.array(np.triu_indices(len(line)))]) for line in lines]
    apart_m = stations.distance_m[layout.source, layout.receiver]
    speed_m_s = options.velocity_m_s or taken.mute_velocity_m_s
    speed_m_s = speed_m_s or first_break_speed_m_s(file["correlation"][0], frame.lag_s, apart_m)
    file.butterfly_velocity_m_s = speed_m_s
    if not options.velocity_m_s:
        plan.chosen["events.mdd.velocity_m_s"] = speed_m_s
    outside = np.setdiff1d(np.arange(len(apart_m)), np.concatenate(pairs))
    if len(outside):
        plan.notes.append(f"events: mdd works line by line, so {len(outside)} pairs in no one line are zero")
        counts = file["windows"][:]
        counts[..., outside] = 0
        file["windows"][:] = counts
    kept = []
    for c in range(len(layout.components)):
        for name, slot in (("correlation", (c,)), ("half_stack", (0, c)), ("half_stack", (1, c))):
            traces = file[name][slot]
            responses = np.zeros_like(traces)
            for line, rows in zip(lines, pairs):
                responses[rows], frequency_hz, singular = mdd.deconvolve(
                    traces[rows],
                    stations.take(line).distance_m,
                    frame,
                    speed_m_s,
                    options.solver,
                    options.threshold,
                )
                kept.append((singular >= options.threshold).sum(axis=1).astype("i4"))
            file[name][slot] = responses
    return {
        "line": variable("line", [*taken.lines] or ["all stations"], "1", "line"),
        "mdd_frequency": variable("mdd_frequency", frequency_hz, "Hz", "frequency"),
        "rank": variable("line mdd_frequency", kept[: len(lines)], "1", "singular values over the threshold"),
    }
