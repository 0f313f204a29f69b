"""Read every station's earthquakes, and account for those that are missing."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from noiselens.base.files.axes import station_variables
from noiselens.base.files.netcdf import Variable, variable
from noiselens.base.files.scratch import Shelf
from noiselens.base.geometry import Stations
from noiselens.base.log import progress
from noiselens.base.wording import listed
from noiselens.correlation.files.events.station import Reader
from noiselens.correlation.files.events.timing import Event
from noiselens.correlation.method.events import fill, flanking
from noiselens.errors import UserError


@dataclass(frozen=True, eq=False)
class Windows:
    """The spectra of the stations and events that have data. `rows` are the stations' keys on the shelf."""

    stations: Stations
    blocks: Shelf
    rows: np.ndarray
    events: np.ndarray
    fills: bool

    def of(self, index: int) -> np.ndarray:
        """One station's spectra (letter, event, bin), with missing events filled in if that is asked for."""
        spectra = self.blocks[self.rows[index]]
        if self.fills and not spectra.any(axis=-1).all() and (sides := flanking(self.stations, index)):
            spectra = fill(
                spectra, self.blocks[self.rows[sides[0]]], self.blocks[self.rows[sides[1]]], sides[2]
            )
        return spectra[:, self.events]

    def tile(self, indices: np.ndarray) -> np.ndarray:
        return np.stack([self.of(index) for index in indices], axis=1)


def read_windows(
    reader: Reader, blocks: Shelf, workers: int, alone: bool = False
) -> tuple[Windows, dict[str, Variable]]:
    """Fill the shelf, and add what is missing to the plan's notes. The variables are for events.nc.

    With `alone`, events that no two stations share are used if there are no others.
    """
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
    lack = "fewer than two stations have"
    if alone and not used.any():
        used, lack = held.any(axis=0), "no station has"
    live = held[:, used].any(axis=1)
    if not used.any():
        where = "" if alone else " at two stations"
        raise UserError(f"events: no event has a usable window{where}. {'; '.join(remarks)}")
    if empty := [event.name for event, has in zip(plan.events, used) if not has]:
        plan.notes.append(f"events: {len(empty)} left out, as {lack} data: {listed(empty)}")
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
        **station_variables(windows.stations),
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
