"""Decide from the catalogue and the files' headers which window of which earthquake to read."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from noiselens.config import Config
from noiselens.correlation import arrivals
from noiselens.correlation.rotation import recorded_components
from noiselens.correlation.windows import Frame
from noiselens.errors import UserError
from noiselens.formats.catalogue import Catalogue, Quake, read_catalogue
from noiselens.formats.stations import Names
from noiselens.formats.times import iso
from noiselens.geometry import Stations
from noiselens.projection import project
from noiselens.rounding import three_digits
from noiselens.section.line import members
from noiselens.settings.events import Borrowed, EventSettings
from noiselens.settings.limits import check_correlations
from noiselens.steps.events_archive import Archive, open_archive
from noiselens.velocity.layers import Layer
from noiselens.wording import listed

LONGEST_WHOLE_S = 3 * 3600.0  # a recording longer than this is continuous, and not one earthquake
LARGEST_SHIFT_S = 60.0  # between an event's P and the cut recording that is taken for it
PROBLEM = "Problem: "


@dataclass(frozen=True, eq=False)
class Event:
    """`window_s` is the start and end (2, station), and `p_s` the earliest P, in seconds after `time_s`.

    `offset_m` is the epicentre, east and north of the array's centre.
    """

    name: str
    time_s: float
    window_s: np.ndarray
    p_s: float | None = None
    offset_m: np.ndarray | None = None
    magnitude: float | None = None

    @property
    def span_s(self) -> np.ndarray:
        """In POSIX seconds."""
        return self.time_s + np.array([self.window_s[0].min(), self.window_s[1].max()])


@dataclass(eq=False)
class Plan:
    archive: Archive
    events: list[Event] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    chosen: dict[str, Any] = field(default_factory=dict)

    def frame(self, settings: EventSettings) -> Frame:
        longest_s = max(settings.max_lag_s, *(float(np.ptp(event.span_s)) for event in self.events))
        return Frame(longest_s, settings.band_hz, settings.max_lag_s, settings.as_noise.rate)


def borrowed(config: Config) -> Borrowed:
    """Only what the events use, so that no other change makes them run again."""
    events, velocity, section, taken = config.events, config.velocity, config.section, Borrowed()
    if events and events.catalogue and velocity:
        taken = Borrowed(() if events.travel_times else velocity.layers, velocity.datum_m)
    if events and events.method == "mdd" and section:
        mute_m_s = None if events.mdd.velocity_m_s else section.mute_velocity_m_s
        taken = replace(taken, mute_velocity_m_s=mute_m_s, lines=section.lines)
    return taken


def plan_events(
    output: Path, table: Path | None, settings: EventSettings, taken: Borrowed, index: Path | None = None
) -> Plan:
    catalogue = read_catalogue(settings.catalogue, settings.picks) if settings.catalogue else None
    archive = open_archive(output, table, settings, index)
    plan, left_out = Plan(archive, notes=list(archive.notes)), defaultdict[str, list[str]](list)
    lags = round(2 * settings.max_lag_s * settings.as_noise.rate) + 1
    check_correlations("events", len(archive.stations), lags, len(recorded_components(settings.components)))
    if catalogue:
        plan.notes += catalogue.notes
        timed = _timed(plan, catalogue, settings, taken, left_out)
        events = _shifted(plan, timed, left_out) or _recorded(archive, timed, left_out)
    else:
        events = [_whole(Event(iso(span[0]), 0, np.zeros(0)), span, archive) for span in archive.recordings_s]
    for event in events:
        last = plan.events[-1].span_s if plan.events else np.full(2, -np.inf)
        if np.diff(event.window_s, axis=0).max() < settings.shortest_s:
            cause = f"their window is shorter than the {settings.shortest_s:.3g} s that band_hz needs"
            left_out[cause].append(event.name)
        elif min(last[1], event.span_s[1]) - max(last[0], event.span_s[0]) > np.ptp(event.span_s) / 2:
            left_out["they share most of their window with the event before"].append(event.name)
        else:
            plan.events.append(event)
    reasons = [f"{len(names)} left out, as {cause}: {listed(names)}" for cause, names in left_out.items()]
    if not plan.events:
        raise UserError(
            f"{settings.catalogue or 'events.waveforms'}: no event can be used; {'; '.join(reasons)}"
        )
    plan.notes += [f"events: {reason}" for reason in reasons]
    if (longest_s := max(np.ptp(event.span_s) for event in plan.events)) < settings.max_lag_s:
        plan.notes.append(
            f"events.max_lag_s: the longest window has {longest_s:.3g} s, so later lags are empty"
        )
    return plan


def _whole(event: Event, span_s: np.ndarray, archive: Archive) -> Event:
    length_s = float(np.ptp(span_s)) + 1 / archive.rates_hz[1]
    if length_s > LONGEST_WHOLE_S:
        raise UserError(
            f"events.catalogue: is missing, but the recordings run for {length_s / 3600:.1f} hours from "
            f"{iso(span_s[0])}. Give a catalogue, or cut them into events"
        )
    window_s = np.outer([0, length_s], np.ones(len(archive.stations)))
    return replace(event, time_s=float(span_s[0]), window_s=window_s, p_s=None)


def _timed(
    plan: Plan, catalogue: Catalogue, settings: EventSettings, taken: Borrowed, left_out: dict[str, list[str]]
) -> list[Event]:
    """The selected events, each with the window that its picks or the model give."""
    stations, events, recordings_s = plan.archive.stations, [], plan.archive.recordings_s
    names, strangers = Names(stations.names), set()
    model = _model(settings, taken, plan.chosen)
    datum_m = float(stations.elevation_m.mean()) if taken.datum_m is None else taken.datum_m
    for quake, place_m in zip(catalogue.quakes, _places_m(catalogue, stations, settings)):
        offset_m = None if place_m is None else place_m - stations.xy_m.mean(axis=0)
        picked_s = np.full((2, len(stations)), np.nan)
        for row, picks in zip(picked_s, quake.picks.values()):
            for station, time_s in picks.items():
                if name := names.find(station):
                    row[stations.names.index(name)] = time_s - quake.time_s
                else:
                    strangers.add(station)
        cause = _unselected(quake, offset_m, settings)
        if place_m is None and np.isnan(picked_s).all():
            cause = "they have neither an epicentre nor a pick"
        # A catalogue may span years, and no P or S takes an hour.
        if not cause and not len(_touching(recordings_s, quake.time_s + np.array([-LARGEST_SHIFT_S, 3600]))):
            cause = "no recording holds their window"
        if cause:
            left_out[cause].append(quake.name)
            continue
        model_s = None
        if place_m is not None and np.isnan(picked_s).any():
            distance_m = np.linalg.norm(stations.xy_m - place_m, axis=1)
            if isinstance(model, str):
                model_s = arrivals.earth_times_s(model, quake.depth_m, distance_m)
            else:
                p_s = arrivals.layered_time_s(model, quake.depth_m + datum_m, distance_m)
                model_s = np.array([p_s, p_s * settings.vp_vs])
        times_s = arrivals.with_picks(model_s, picked_s, settings.vp_vs)
        window_s = _window_s(times_s, quake.magnitude, settings)
        events.append(Event(quake.name, quake.time_s, window_s, times_s[0].min(), offset_m, quake.magnitude))
    if strangers:
        plan.notes.append(
            f"events: picks at stations with no recordings are not used: {listed(sorted(strangers))}"
        )
    if settings.window == "p":
        plan.chosen |= {"events.window_s": settings.p_window, "events.before_p_s": settings.before_p}
    elif settings.after_p_s is None:
        plan.chosen["events.after_p_s"] = "the source's duration, or without a magnitude the longest period"
    if settings.window == "coda" and settings.before_s_s is None:
        plan.chosen["events.before_s_s"] = "a tenth of the time from P to S"
    return sorted(events, key=lambda event: event.span_s[0])


def _model(settings: EventSettings, taken: Borrowed, chosen: dict[str, Any]) -> str | tuple[Layer, ...]:
    """`velocity.layers` are those of the imaged wave: P for ZZ, and S for the horizontals."""
    if settings.travel_times:
        return settings.travel_times
    wave, ratio = ("P", 1.0) if settings.components[0] == "ZZ" else ("S", settings.vp_vs)
    chosen["events.travel_times"] = f"velocity.layers, taken as {wave} speeds" if taken.layers else "ak135"
    return tuple(Layer(layer.top_m, ratio * layer.velocity_m_s) for layer in taken.layers) or "ak135"


def _places_m(catalogue: Catalogue, stations: Stations, settings: EventSettings) -> list[np.ndarray | None]:
    """Epicentres on the stations' map, whose projection keeps distances from its centre."""
    places = np.array([quake.epicentre or (0, 0) for quake in catalogue.quakes], float)
    if any(quake.epicentre for quake in catalogue.quakes):
        if catalogue.geographic != bool(stations.projection):
            wanted = "latitude and longitude" if stations.projection else "x_m and y_m"
            raise UserError(f"{settings.catalogue}: the stations are in {wanted}, and the events must be too")
        if stations.projection:
            places = np.column_stack(project(stations.projection, places[:, 1], places[:, 0]))
    return [place if quake.epicentre else None for quake, place in zip(catalogue.quakes, places)]


def _unselected(quake: Quake, offset_m: np.ndarray | None, settings: EventSettings) -> str | None:
    distance_m = None if offset_m is None else float(np.hypot(*offset_m))
    for key, value in (("distance_m", distance_m), ("magnitude", quake.magnitude)):
        if (bounds := getattr(settings, key)) and (value is None or not bounds[0] <= value <= bounds[1]):
            return f"they are not known to lie within events.{key}"
    return None


def _window_s(times_s: np.ndarray, magnitude: float | None, settings: EventSettings) -> np.ndarray:
    if settings.window == "p":
        start_s = times_s[0].min() - settings.before_p
        return np.outer([start_s, start_s + settings.p_window], np.ones(times_s.shape[1]))
    duration_s = 1 / settings.band_hz[0] if magnitude is None else arrivals.source_duration_s(magnitude)
    after_s = duration_s if settings.after_p_s is None else settings.after_p_s
    return arrivals.coda_window_s(times_s, after_s, settings.before_s_s)


def _touching(recordings_s: np.ndarray, span_s: np.ndarray) -> np.ndarray:
    return np.flatnonzero((recordings_s[:, 0] <= span_s[1]) & (recordings_s[:, 1] >= span_s[0]))


def _recorded(archive: Archive, events: list[Event], left_out: dict[str, list[str]]) -> list[Event]:
    kept = []
    for event in events:
        if len(_touching(archive.recordings_s, np.sort(event.span_s))):
            kept.append(event)
        else:
            left_out["no recording holds their window"].append(event.name)
    return kept


def _shifted(plan: Plan, events: list[Event], left_out: dict[str, list[str]]) -> list[Event]:
    """Cut recordings used whole, if most lie near their event but hold neither its P nor its window's middle.

    Their headers then do not carry true times, so no window can be placed in them.
    """
    recordings_s, nearest, missed = plan.archive.recordings_s, {}, []
    for event in events:
        p_s = event.time_s + (event.p_s or 0)
        apart_s = np.maximum(recordings_s[:, 0] - p_s, p_s - recordings_s[:, 1])
        if apart_s[n := int(apart_s.argmin())] <= LARGEST_SHIFT_S:
            nearest[event] = recordings_s[n]
            early_s = np.array([p_s, max(p_s, event.span_s.mean())])
            if not len(_touching(recordings_s, early_s)) and np.ptp(recordings_s[n]) < LONGEST_WHOLE_S:
                missed.append(recordings_s[n, 0] - p_s)
    if 2 * len(missed) <= len(nearest):
        return []
    plan.notes.append(
        f"events: {len(missed)} of {len(nearest)} recordings miss their event's P, and start "
        f"{min(missed):+.1f} to {max(missed):+.1f} s from it. "
        "Their header times look shifted, so each is used whole"
    )
    for event in (event for event in events if event not in nearest):
        left_out["no recording holds their window"].append(event.name)
    return [_whole(event, span_s, plan.archive) for event, span_s in nearest.items()]


def describe(settings: Config) -> list[str]:
    """What `noiselens check` says of the events: stations, windows, and problems marked `PROBLEM`."""
    assert settings.events
    plan = plan_events(settings.output, settings.stations, settings.events, borrowed(settings))
    stations, events = plan.archive.stations, plan.events
    lengths_s = [np.diff(event.window_s, axis=0).max() for event in events]
    lines = [
        f"Stations: {len(stations)}, about {three_digits(stations.spacing_m)} m apart",
        f"  {listed([*stations.names])}",
        f"Events: {len(events)}, from {iso(events[0].time_s)} to {iso(events[-1].time_s)}, "
        f"with windows of {three_digits(min(lengths_s))} to {three_digits(max(lengths_s))} s",
    ]
    for name, patterns in settings.section.lines.items() if settings.section else ():
        lines.append(f"Line {name}: {len(members(stations.names, name, patterns))} stations")
    return lines + [PROBLEM + note for note in plan.notes]
