"""From recordings of earthquakes to correlations.nc, and to events.nc, which says how that went."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from noiselens.correlation import mdd
from noiselens.correlation.convergence import checkpoints, convergence
from noiselens.correlation.events import Correlator, fill, flanking
from noiselens.correlation.first_breaks import first_break_speed_m_s
from noiselens.correlation.power import band_edges_hz
from noiselens.correlation.stacks import pair_azimuth_rad
from noiselens.correlation.windows import Frame
from noiselens.errors import UserError
from noiselens.formats import netcdf
from noiselens.formats.correlations import Layout, creating_correlations
from noiselens.formats.daily import pair_number
from noiselens.formats.netcdf import Variable, variable
from noiselens.formats.scratch import Shelf, shelf
from noiselens.geometry import Stations
from noiselens.layout import STATE
from noiselens.log import progress, warn
from noiselens.section.line import members
from noiselens.settings.events import Borrowed, EventSettings
from noiselens.steps.correlate_day import IN_MEMORY_BYTES, PRODUCT_BYTES, TILE_BYTES
from noiselens.steps.events_plan import Event, Plan, plan_events
from noiselens.steps.events_station import Reader
from noiselens.steps.manifests import letter_groups
from noiselens.wording import listed

WATCHED_STATIONS = 16  # their pairs show the convergence


@dataclass(frozen=True, eq=False)
class Windows:
    """The spectra of the stations and events that have data. `rows` are the stations' keys on the shelf."""

    stations: Stations
    blocks: Shelf
    rows: np.ndarray
    events: np.ndarray
    fills: bool

    def of(self, index: int) -> np.ndarray:
        """One station's (letter, event, bin)."""
        spectra = self.blocks[self.rows[index]]
        if self.fills and not spectra.any(axis=-1).all() and (sides := flanking(self.stations, index)):
            spectra = fill(
                spectra, self.blocks[self.rows[sides[0]]], self.blocks[self.rows[sides[1]]], sides[2]
            )
        return spectra[:, self.events]

    def tile(self, indices: np.ndarray) -> np.ndarray:
        return np.stack([self.of(index) for index in indices], axis=1)


def run(
    correlations: Path,
    summary: Path,
    stations: Path | None,
    settings: EventSettings,
    taken: Borrowed,
    threads: int = 1,
) -> None:
    plan = plan_events(Path.cwd(), stations, settings, taken, STATE / "index.json")
    frame, letters = plan.frame(settings), "".join(letter_groups(settings.components))
    edges_hz = band_edges_hz(max(2 / frame.window_s, frame.band_hz[0] / 30), plan.archive.rates_hz[1] / 2)
    stabilisation = settings.stabilisation if settings.method == "coherence" else None
    correlator = Correlator(frame, letters, settings.components, stabilisation)
    station_bytes = 8 * len(letters) * len(plan.events) * len(frame.frequency_hz)
    size = int(np.clip(min(TILE_BYTES / station_bytes, np.sqrt(PRODUCT_BYTES / 8 / frame.length)), 2, 128))
    with shelf(correlations, station_bytes * len(plan.archive.stations) > IN_MEMORY_BYTES) as blocks:
        windows, variables = _read(Reader(plan, settings, frame, letters, edges_hz), blocks, threads)
        variables |= _convergence(windows, correlator)
        source, receiver = np.triu_indices(len(windows.stations))
        layout = Layout(
            windows.stations, settings.components, source, receiver, frame.lag_s, True, frame.band_hz
        )
        plan.chosen |= _defaults(settings)
        with creating_correlations(correlations, layout, plan.notes, plan.chosen) as file:
            file.method = settings.method
            _stack(file, windows, correlator, size)
            for component, counts in zip(settings.components, file["windows"][:].sum(axis=0)):
                if not counts[source != receiver].any():
                    raise UserError(f"events.components: no two stations share an event in {component}")
                if empty := np.count_nonzero(counts == 0):
                    plan.notes.append(
                        f"{component}: {empty} of {len(counts)} pairs share no event, and are zero"
                    )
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


def _read(reader: Reader, blocks: Shelf, workers: int) -> tuple[Windows, dict[str, Variable]]:
    """Fill the shelf, and note what is missing."""
    plan, names = reader.plan, reader.plan.archive.stations.names
    held = np.zeros((len(names), len(plan.events)), bool)
    log_power, measured = np.zeros((2, 2, len(plan.events), len(reader.edges_hz) - 1))
    faults: dict[str, Counter[str]] = defaultdict(Counter)
    stations = progress(reader.stations(workers), len(names), "stations read")
    for index, (spectra, power, found) in enumerate(stations):
        blocks[index], held[index] = spectra, spectra.any(axis=(0, 2))
        log_power += np.log(np.where(power > 0, power, 1))
        measured += power > 0
        for fault, count in found.items():
            faults[fault][names[index]] = count
    remarks = [
        f"events: {fault}: {counts.total()}, at {listed([f'{n} ({c})' for n, c in counts.most_common()])}"
        for fault, counts in faults.items()
    ]
    used = held.sum(axis=0) >= 2
    live = held[:, used].any(axis=1)
    if not used.any():
        raise UserError(f"events: no event has a usable window at two stations. {'; '.join(remarks)}")
    if empty := [event.name for event, has in zip(plan.events, used) if not has]:
        plan.notes.append(
            f"events: {len(empty)} left out, as fewer than two stations have data: {listed(empty)}"
        )
    if dead := [names[n] for n in np.flatnonzero(~live)]:
        plan.notes.append(f"events: these stations are dead, and are left out: {', '.join(dead)}")
    plan.notes += remarks

    rows, held = np.flatnonzero(live), held[live][:, used]
    windows = Windows(
        plan.archive.stations.take(rows), blocks, rows, np.flatnonzero(used), reader.settings.fills
    )
    filled = np.array([windows.of(n).any(axis=(0, 2)).sum() for n in range(len(rows))]) - held.sum(axis=1)
    if filled.any():
        plan.notes.append(f"events: {filled.sum()} missing traces are filled from their two neighbours")
    power = (np.exp(log_power / measured.clip(1)) * (measured > 0))[:, used]
    centres_hz = np.sqrt(reader.edges_hz[1:] * reader.edges_hz[:-1])
    density = (
        "geometric mean over a few stations of the power density {}, in recorded units; zero where unknown"
    )
    return windows, {
        **netcdf.station_variables(windows.stations),
        **_event_variables([plan.events[n] for n in windows.events]),
        "has_trace": variable("station event", held, "1", "the station recorded the event"),
        "recorded": variable("station", held.sum(axis=1).astype("i4"), "1", "events recorded"),
        "filled": variable("station", filled.astype("i4"), "1", "events filled from the two neighbours"),
        "frequency": variable("frequency", centres_hz, "Hz", "frequency"),
        "power": variable("event frequency", power[0], "Hz-1", density.format("in the window")),
        "noise_power": variable("event frequency", power[1], "Hz-1", density.format("before P")),
    }


def _event_variables(events: list[Event]) -> dict[str, Variable]:
    east_m, north_m = np.array([(0, 0) if e.offset_m is None else e.offset_m for e in events], float).T
    start_s, end_s = np.array([event.span_s for event in events]).T
    return {
        "event": variable("event", [event.name for event in events], "1", "name, or time"),
        "window_start": variable(
            "event", start_s, "seconds since 1970-01-01", "start of the earliest window"
        ),
        "window_length": variable("event", end_s - start_s, "s", "from there to the end of the latest"),
        "located": variable("event", [e.offset_m is not None for e in events], "1", "the epicentre is known"),
        "distance": variable("event", np.hypot(east_m, north_m), "m", "epicentre from the array's centre"),
        "back_azimuth": variable(
            "event", np.degrees(np.arctan2(east_m, north_m)) % 360, "degree", "from north"
        ),
        "has_magnitude": variable(
            "event", [e.magnitude is not None for e in events], "1", "magnitude is known"
        ),
        "magnitude": variable("event", [event.magnitude or 0.0 for event in events], "1", "magnitude"),
    }


def _pairs(sources: np.ndarray, receivers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.repeat(sources, len(receivers)), np.tile(receivers, len(sources))


def _stack(file: netCDF4.Dataset, windows: Windows, correlator: Correlator, size: int) -> None:
    """The pairs whose source is in one tile are one run of the file. The halves take alternate events."""
    count = len(windows.stations)
    tiles = np.array_split(np.arange(count), -(-count // size))
    for index, tile in enumerate(progress(tiles, len(tiles), "tiles of pairs stacked")):
        start, stop = pair_number(count, tile[0], tile[0]), pair_number(count, tile[-1], count)
        sums = np.empty((2, len(correlator.components), stop - start, len(correlator.frame.lag_s)), "f4")
        counts, sources = np.empty(sums.shape[:-1], "i4"), windows.tile(tile)
        for other in tiles[index:]:
            receivers = sources if other is tile else windows.tile(other)
            source, receiver = _pairs(tile, other)
            upper, azimuth_rad = source <= receiver, pair_azimuth_rad(windows.stations, source, receiver)
            rows = pair_number(count, source[upper], receiver[upper]) - start
            for half in (0, 1):
                traces, shared = correlator.sums(
                    sources[:, :, half::2], receivers[:, :, half::2], azimuth_rad
                )
                sums[half][:, rows], counts[half][:, rows] = traces[:, upper], shared[:, upper]
        file["correlation"][:, start:stop] = sums.sum(axis=0) / counts.sum(axis=0).clip(1)[..., None]
        file["half_stack"][:, :, start:stop] = sums / counts.clip(1)[..., None].astype("f4")
        file["windows"][:, :, start:stop] = counts


def _convergence(windows: Windows, correlator: Correlator) -> dict[str, Variable]:
    watched = np.unique(np.linspace(0, len(windows.stations) - 1, WATCHED_STATIONS).round().astype(int))
    spectra, (source, receiver) = windows.tile(watched), _pairs(watched, watched)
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
