"""A day's stacks: every pair of that day's stations, in parts that alternate between the two halves."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import netCDF4
import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import variable
from noiselens.base.log import progress
from noiselens.base.wording import some_days
from noiselens.correlation.files.correlations import Layout
from noiselens.correlation.files.faults import Checked, check_stations, read_rows
from noiselens.correlation.method.rotation import recorded_components, rotate
from noiselens.correlation.method.stacks import pair_azimuth_rad
from noiselens.correlation.method.tiles import pair_number
from noiselens.correlation.settings.faults import FaultSettings


@dataclass(frozen=True, eq=False)
class Daily:
    """What one day's file holds besides its traces.

    `live` are the stations with a window that was kept; `faults` counts by station what was wrong.
    """

    path: Path
    names: list[str]
    live: list[str]
    parts: int
    faults: dict[str, dict[str, int]]
    notes: list[str]


@contextmanager
def creating_daily(
    path: Path,
    station_windows: Mapping[str, int],
    components: Sequence[str],
    parts: int,
    lag_s: np.ndarray,
    faults: Mapping[str, Mapping[str, int]],
    notes: Sequence[str],
) -> Iterator[netCDF4.Dataset]:
    """A file whose `correlation` and `windows` the caller fills."""
    source, receiver = np.triu_indices(len(station_windows))
    with netcdf.creating(path, "One day's stacked correlations") as file:
        netcdf.add_variables(
            file,
            {
                "station": variable("station", np.array([*station_windows], str), "1", "station name"),
                "station_windows": variable(
                    "station", np.array([*station_windows.values()], "i4"), "1", "windows kept"
                ),
                "component": variable("component", components, "1", "source's and receiver's direction"),
                "lag": variable("lag", lag_s, "s", "receiver's time less source's"),
                "source": variable("pair", source.astype("i4"), "1", "index of the first station"),
                "receiver": variable("pair", receiver.astype("i4"), "1", "index of the second station"),
            },
        )
        file.createDimension("part", parts)
        for name, kind, dims, long_name in (
            ("correlation", "f4", "part component pair lag", "mean over the part's windows"),
            ("windows", "i4", "part component pair", "windows in the part"),
        ):
            file.createVariable(name, kind, dims.split()).setncatts({"units": "1", "long_name": long_name})
        yield file
        netcdf.add_attributes(file, {"faults": json.dumps(faults)}, notes)


def read_daily(path: Path) -> Daily:
    with netcdf.reading(path) as file:
        names = file["station"][:].tolist()
        live = [name for name, count in zip(names, file["station_windows"][:]) if count]
        return Daily(
            path, names, live, len(file.dimensions["part"]), json.loads(file.faults), json.loads(file.notes)
        )


def read_pairs(
    daily: Daily, names: Sequence[str], source: np.ndarray, receiver: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Traces (part, component, pair, lag) and their windows for sorted pairs that index `names`."""
    own = {name: number for number, name in enumerate(daily.names)}
    place = np.array([own.get(name, -1) for name in names])
    present = (place[source] >= 0) & (place[receiver] >= 0)
    numbers = pair_number(len(own), place[source[present]], place[receiver[present]])
    with netcdf.reading(daily.path) as file:
        parts, components, _, lags = file["correlation"].shape
        span = slice(numbers[0], numbers[-1] + 1) if len(numbers) else slice(0, 1)
        stored = file["correlation"][:, :, span], file["windows"][:, :, span]
    if present.all() and len(numbers) == span.stop - span.start:
        return stored
    traces, windows = (
        np.zeros((parts, components, len(source), lags), "f4"),
        np.zeros((parts, components, len(source)), "i4"),
    )
    traces[:, :, present], windows[:, :, present] = (values[:, :, numbers - span.start] for values in stored)
    return traces, windows


def check_days(dailies: list[Daily], layout: Layout, settings: FaultSettings) -> Checked:
    """Look for faulty stations in each day's stack of the near pairs."""
    recorded = recorded_components(layout.components)

    def read(day: int, names: Sequence[str], ends: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        own = {name: number for number, name in enumerate(dailies[day].names)}
        source, receiver = np.array([own.get(name, -1) for name in layout.stations.names])[np.array(ends)]
        rows = np.where((source >= 0) & (receiver >= 0), pair_number(len(own), source, receiver), -1)
        with netcdf.reading(dailies[day].path) as file:
            indices = [recorded.index(name) for name in names]
            traces = np.array(
                [read_rows(file["correlation"], (slice(None), index), rows) for index in indices]
            )
            return np.einsum("cspl,scp->cpl", traces, file["windows"][:][:, indices][..., rows].astype("f4"))

    dates = [daily.path.stem for daily in dailies]
    return check_stations(layout.stations, recorded, layout.lag_s, dates, read, settings)


def read_substacks(
    dailies: list[Daily], layout: Layout, chunk: slice, checked: Checked
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    source, receiver, wanted = layout.source[chunk], layout.receiver[chunk], layout.components
    recorded, azimuth = recorded_components(wanted), pair_azimuth_rad(layout.stations, source, receiver)
    for daily in progress(dailies, len(dailies), "days stacked"):
        traces, windows = read_pairs(daily, layout.stations.names, source, receiver)
        step_s = float(layout.lag_s[1] - layout.lag_s[0])
        windows = windows * checked.act(daily.path.stem, traces, recorded, (source, receiver), step_s)
        if recorded != wanted:
            traces = rotate(traces, recorded, wanted, azimuth)
            windows = windows[:, [recorded.index(recorded_components([name])[0]) for name in wanted]]
        yield traces, windows


def fault_notes(dailies: list[Daily], live: set[str]) -> list[str]:
    """What was wrong with each station's recordings, and on which days. The dead stations come first."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    dates: dict[str, list[str]] = defaultdict(list)
    for daily in dailies:
        for name in daily.names:
            counts[name].update(daily.faults[name])
            dates[name] += [daily.path.stem] * bool(daily.faults[name])
    notes = []
    for name, faults in sorted(counts.items(), key=lambda item: (item[0] in live, item[0])):
        found = "; ".join(f"{what}: {count}" for what, count in faults.items())
        if name not in live:
            notes.append(f"{name}: is dead, with no usable window, and is left out ({found or 'no data'})")
        elif faults:
            notes.append(f"{name}: {found} ({some_days(dates[name])})")
    return notes + list(dict.fromkeys(note for daily in dailies for note in daily.notes))
