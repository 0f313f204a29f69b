"""Each station's whitened autocorrelations, summed over a day of noise or over the earthquakes.

They are made from the recordings, because the stacks in correlations.nc are whitened so finely that they
keep no echo of a station's own. Only imported stacks are taken as they are.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.axes import read_stations, station_variables
from noiselens.base.files.netcdf import variable
from noiselens.base.geometry import Stations
from noiselens.base.log import progress
from noiselens.correlation.files.correlations import Layout, read_layout
from noiselens.correlation.files.events.plan import Plan
from noiselens.correlation.files.events.station import Reader
from noiselens.correlation.files.faults import read_rows
from noiselens.correlation.files.ground_motion import Windowing
from noiselens.correlation.files.noise_day import day_of
from noiselens.correlation.files.noise_station import station_spectra
from noiselens.correlation.method.power import occupied_band_hz
from noiselens.correlation.settings.events import EventSettings
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.errors import UserError
from noiselens.recordings.method.segments import Segment
from noiselens.section.method.autocorrelation import Sums, Whitener, power_of_stack, retapered
from noiselens.section.method.recipe import Recipe


@dataclass(eq=False)
class Autocorrelations:
    """`sums` is (component, station). `source` is the config's section. Days of noise have no `stations`."""

    source: str
    recipe: Recipe
    components: Sequence[str]
    names: Sequence[str]
    stations: Stations | None = None
    notes: list[str] = field(default_factory=list)
    chosen: Mapping[str, Any] = field(default_factory=dict)
    sums: Sums = field(init=False)

    def __post_init__(self) -> None:
        self.sums = Sums.zeros((len(self.components), len(self.names)), len(self.recipe.time_s))


def _own_components(components: Sequence[str], lack: str | None) -> tuple[list[str], list[str]]:
    """Each direction in `components` with itself, and a note. With a `lack`, R and T become E and N."""
    letters = "".join(components)
    notes = []
    if lack and set("RT") & set(letters):
        letters = letters.translate({ord("R"): "EN", ord("T"): "EN"})
        notes.append(f"zero_offset: has EE and NN in place of R and T, as {lack}")
    return [2 * letter for letter in dict.fromkeys(letters)], notes


def of_day(manifest: dict[str, Any], settings: NoiseSettings) -> Autocorrelations:
    """`settings` neither whiten nor normalise."""
    day, names = day_of(manifest, settings)[0], sorted(manifest["stations"])
    frame, recipe = day.frame, Recipe.of(settings.band_hz, settings.max_lag_s, settings.rate)
    components, notes = _own_components(settings.components, "noise comes from no known direction")
    own = Autocorrelations("noise", recipe, components, names, notes=notes)
    whitener = Whitener(recipe, frame.frequency_hz, frame.window_s)
    for n, name in enumerate(progress(names, len(names), "stations read")):
        for letter, spectra in station_spectra(manifest["stations"][name], day)[0].items():
            if 2 * letter in components:
                power = abs(retapered(spectra / frame.passband, frame).astype("c16")) ** 2
                own.sums.add((components.index(2 * letter), n), whitener.sums(power))
    return own


class _PlainReader(Reader):
    def levelled(self, motion: np.ndarray, timed: Windowing, sound: list[list[Segment]]) -> np.ndarray:
        return retapered(motion, timed.frame)


def of_events(plan: Plan, settings: EventSettings, workers: int) -> Autocorrelations:
    """R points away from each earthquake's epicentre, and T is 90 degrees clockwise from it."""
    frame, letters = plan.frame(settings), "".join(settings.as_noise.letter_groups)
    stations, recipe = plan.archive.stations, Recipe.of(settings.band_hz, frame.max_lag_s, frame.rate_hz)
    places_m = np.array([np.full(2, np.nan) if e.offset_m is None else e.offset_m for e in plan.events])
    unplaced = int(np.isnan(places_m[:, 0]).sum())
    lack = f"{unplaced} events have no epicentre" if 2 * unplaced > len(places_m) else None
    components, notes = _own_components(settings.components, lack)
    if unplaced and {"RR", "TT"} & set(components):
        notes.append(f"zero_offset: {unplaced} events have no epicentre, and are left out of R and T")
    own = Autocorrelations("events", recipe, components, stations.names, stations, notes)
    read = _PlainReader(plan, settings, frame, letters, np.array(frame.band_hz)).stations(workers)
    whitener = Whitener(recipe, frame.frequency_hz, _typical_window_s(plan))
    for n, (spectra, *_) in enumerate(progress(read, len(stations), "stations read")):
        motion = dict(zip(letters, spectra.astype("c16")))
        if {"RR", "TT"} & set(components):
            azimuth = np.arctan2(*(stations.xy_m[n] - stations.xy_m.mean(axis=0) - places_m).T)[:, None]
            sin, cos = np.nan_to_num([np.sin(azimuth), np.cos(azimuth)])
            motion |= {"R": sin * motion["E"] + cos * motion["N"], "T": cos * motion["E"] - sin * motion["N"]}
        for c, name in enumerate(components):
            own.sums.add((c, n), whitener.sums(abs(motion[name[0]]) ** 2))
    return own


def _typical_window_s(plan: Plan) -> float:
    """Recordings that are cut already may hold only a part of each window."""
    lengths_s = [np.median(np.diff(event.window_s, axis=0)) for event in plan.events]
    return float(min(np.median(lengths_s), np.median(np.diff(plan.archive.recordings_s))))


def own_pairs(layout: Layout) -> tuple[list[str], np.ndarray]:
    """The components of like directions, and the pairs of a station with itself."""
    components = [name for name in layout.components if name[0] == name[1]]
    rows = np.flatnonzero(layout.source == layout.receiver)
    if not components or not len(rows):
        raise UserError(
            "zero_offset: correlations.files hold no autocorrelation, which is a station with itself in a "
            "component such as ZZ. Import stacks that have them, or give the recordings as noise or events"
        )
    return components, rows


def of_stacks(correlations: Path) -> Autocorrelations:
    with netcdf.reading(correlations) as file:
        layout = read_layout(file)
        components, rows = own_pairs(layout)
        indices = map(layout.components.index, components)
        traces = np.array([read_rows(file["correlation"], (index,), rows) for index in indices], float)
    if not traces.any():
        raise UserError("zero_offset: the autocorrelations in correlations.files are all zero")
    stations, lag_s = layout.stations, layout.lag_s
    step_s, live = float(lag_s[-1]) / (len(lag_s) // 2), traces[traces.any(axis=-1)]
    low_hz, high_hz = layout.band_hz or occupied_band_hz(live / abs(live).max(axis=1)[:, None], step_s)
    recipe = Recipe((float(low_hz), float(min(high_hz, 0.5 / step_s))), float(lag_s[-1]), 1 / step_s)
    recipe.search_s()
    chosen = {} if layout.band_hz else {"correlations.band_hz": [float(f"{f:.3g}") for f in recipe.edges_hz]}
    own = Autocorrelations("correlations", recipe, components, stations.names, stations, [], chosen)
    frequency_hz, power = power_of_stack(traces, lag_s)
    inside = (frequency_hz > recipe.edges_hz[0]) & (frequency_hz < recipe.edges_hz[1])
    whitener = Whitener(recipe, frequency_hz[inside], 2 * recipe.max_lag_s)
    for c, n in np.ndindex(power.shape[:2]):
        own.sums.add((c, layout.source[rows[n]]), whitener.sums(power[c, n, None][:, inside]))
    return own


def write_autocorrelations(path: Path, own: Autocorrelations) -> None:
    dims = "component station lag"
    variables = {
        "component": variable("component", own.components, "1", "direction, twice"),
        "station": variable("station", np.array(own.names, str), "1", "station name"),
        "lag": variable("lag", own.recipe.time_s, "s", "lag"),
        "traces": variable(dims, own.sums.traces, "1", "sum of the windows' analytic reflection responses"),
        "squares": variable(dims, own.sums.squares, "1", "sum of their squared moduli"),
        "windows": variable("component station", own.sums.windows, "1", "windows or events in the sums"),
    } | (station_variables(own.stations) if own.stations else {})
    attrs = dict(zip(("edges_hz", "max_lag_s", "rate_hz"), astuple(own.recipe)))
    attrs |= {"source": own.source, "projection": own.stations.projection if own.stations else None}
    netcdf.write(path, "Sums of whitened autocorrelations", variables, attrs, own.notes, own.chosen)


def _read(path: Path) -> Autocorrelations:
    with netcdf.reading(path) as file:
        own = Autocorrelations(
            file.source,
            Recipe((float(file.edges_hz[0]), float(file.edges_hz[1])), file.max_lag_s, file.rate_hz),
            file["component"][:].tolist(),
            file["station"][:].tolist() if file["station"].size else [],
            read_stations(file) if "x" in file.variables else None,
        )
        if own.names:
            own.sums = Sums(netcdf.as_complex(file["traces"][:]), file["squares"][:], file["windows"][:])
    return own


def read_total(paths: Sequence[Path]) -> Autocorrelations:
    """The sum of some files, over all the stations that any of them has."""
    names: Iterable[str] = set()
    for path in paths:
        with netcdf.reading(path) as file:
            names = sorted({*names, *(file["station"][:].tolist() if file["station"].size else ())})
    first, (notes, chosen) = _read(paths[0]), netcdf.read_remarks(*paths)
    total = Autocorrelations(
        first.source,
        first.recipe,
        first.components,
        [*names],
        first.stations,
        [*dict.fromkeys(notes)],
        chosen,
    )
    for own in map(_read, progress(paths, len(paths), "days stacked")):
        total.sums.add((slice(None), np.searchsorted(total.names, own.names)), own.sums)
    return total
