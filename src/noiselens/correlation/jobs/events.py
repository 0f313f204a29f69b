"""From recordings of earthquakes to correlations.nc, and to events.nc, which says how that went."""

from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.scratch import shelf
from noiselens.base.log import progress, warn
from noiselens.correlation.files.correlations import Layout, creating_correlations, empty_pairs
from noiselens.correlation.files.events.plan import plan_events
from noiselens.correlation.files.events.stacks import (
    convergence_variables,
    deconvolve_in_place,
    keep_other_methods,
)
from noiselens.correlation.files.events.station import Reader
from noiselens.correlation.files.events.windows import read_windows
from noiselens.correlation.method.event_stacks import stack_events, watch_convergence
from noiselens.correlation.method.events import Correlator
from noiselens.correlation.method.power import band_edges_hz
from noiselens.correlation.method.tiles import (
    fits_in_memory,
    split_stations,
    tile_size,
)
from noiselens.correlation.settings import Lone
from noiselens.correlation.settings.events import Borrowed, EventSettings
from noiselens.layout import STATE


def correlate_events(
    correlations: Path,
    summary: Path,
    stations: Path | None,
    settings: EventSettings,
    taken: Borrowed,
    threads: int = 1,
    lone: Lone = "refuse",
) -> None:
    plan = plan_events(Path.cwd(), stations, settings, taken, STATE / "index.json", lone)
    alone = lone == "accept" or len(plan.archive.stations) == 1
    plan.chosen |= settings.derived
    frame, letters = plan.frame(settings), "".join(settings.as_noise.letter_groups)
    edges_hz = band_edges_hz(max(2 / frame.window_s, frame.band_hz[0] / 30), plan.archive.rates_hz[1] / 2)
    stabilisation = settings.stabilisation if settings.method == "coherence" else None
    correlator = Correlator(frame, letters, settings.components, stabilisation)
    reader = Reader(plan, settings, frame, letters, edges_hz)
    station_bytes = 8 * len(letters) * len(plan.events) * len(frame.frequency_hz)
    with shelf(correlations, not fits_in_memory(station_bytes * len(plan.archive.stations))) as blocks:
        windows, variables = read_windows(reader, blocks, threads, alone)
        array = windows.stations
        variables |= convergence_variables(*watch_convergence(windows.tile, array, correlator))
        source, receiver = np.triu_indices(len(array))
        layout = Layout(array, settings.components, source, receiver, frame.lag_s, True, frame.band_hz)
        tiles = split_stations(len(array), tile_size(station_bytes, 8 * frame.length))
        with creating_correlations(correlations, layout, plan.notes, plan.chosen) as file:
            file.method, stacks = settings.method, stack_events(tiles, windows.tile, array, correlator)
            for run, whole, halves, counts in progress(stacks, len(tiles), "tiles of pairs stacked"):
                file["correlation"][:, run], file["half_stack"][:, :, run] = whole, halves
                file["windows"][:, :, run] = counts
            plan.notes += empty_pairs(layout, file["windows"][:], "events", "event", alone)
            if settings.method == "mdd" and not file["windows"][:][..., source != receiver].any():
                file.method = "correlation"
                plan.notes.append("events.method: mdd needs pairs of stations, so correlation is used")
            if file.method == "mdd":
                keep_other_methods(file, tiles, windows, correlator, settings.stabilisation)
                variables |= deconvolve_in_place(file, layout, frame, settings, taken, plan)
            attrs = {"band_hz": frame.band_hz, "method": file.method, "component": settings.components[0]}
    netcdf.write(summary, "Earthquakes in the stack", variables, attrs)
    warn(plan.notes)
