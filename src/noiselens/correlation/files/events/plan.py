"""Decide which window of which earthquake to read, from the catalogue and what the files hold."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from noiselens.base.files.times import iso
from noiselens.base.wording import listed
from noiselens.correlation.files.events.archive import Archive, open_archive
from noiselens.correlation.files.events.timing import LARGEST_SHIFT_S, Event, timed_events
from noiselens.correlation.method.frame import Frame
from noiselens.correlation.method.rotation import recorded_components
from noiselens.correlation.settings import Lone
from noiselens.correlation.settings.events import Borrowed, EventSettings
from noiselens.correlation.settings.limits import check_correlations
from noiselens.errors import UserError
from noiselens.recordings.files.catalogue import Catalogue, read_catalogue
from noiselens.recordings.method.spans import touching

LONGEST_WHOLE_S = 3 * 3600.0  # a recording longer than this is continuous, and not one earthquake


@dataclass(eq=False)
class Plan:
    archive: Archive
    events: list[Event] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    chosen: dict[str, Any] = field(default_factory=dict)

    def frame(self, settings: EventSettings) -> Frame:
        longest_s = max(settings.max_lag_s, *(float(np.ptp(event.span_s)) for event in self.events))
        return Frame(longest_s, settings.band_hz, settings.max_lag_s, settings.as_noise.rate)


def plan_events(
    output: Path,
    table: Path | None,
    settings: EventSettings,
    taken: Borrowed,
    index: Path | None = None,
    lone: Lone = "refuse",
) -> Plan:
    path = settings.catalogue_file
    catalogue = read_catalogue(path, settings.picks) if path else None
    archive = open_archive(output, table, settings, index, lone)
    lags = round(2 * settings.max_lag_s * settings.as_noise.rate) + 1
    check_correlations("events", len(archive.stations), lags, len(recorded_components(settings.components)))
    if catalogue or not archive.in_headers:
        if not catalogue and settings.needing_events:
            raise UserError(
                f"events.{settings.needing_events[0]}: needs events.catalogue, as no SAC header has an event"
            )
        return _plan(archive, catalogue, settings, taken)
    try:
        plan = _plan(archive, archive.in_headers, settings, taken)
    except UserError as error:
        if settings.needing_events:
            raise
        cause = str(error).removeprefix("events.waveforms: ")
    else:
        idle = len(archive.recordings_s) - len(
            {n for e in plan.events for n in touching(archive.recordings_s, e.span_s)}
        )
        if settings.needing_events or 2 * idle <= len(archive.recordings_s):
            plan.chosen["events.catalogue"] = (
                f"the {len(archive.in_headers.quakes)} events in the SAC headers"
            )
            plan.notes += [f"events: {idle} recordings hold no window of the headers' events"] * bool(idle)
            return plan
        cause = f"{idle} of {len(archive.recordings_s)} recordings hold no window of theirs"
    plan = _plan(archive, None, settings, taken)
    plan.notes.append(
        f"events: the recordings are used whole, as the events in their headers do not fit: {cause}"
    )
    return plan


def _plan(archive: Archive, catalogue: Catalogue | None, settings: EventSettings, taken: Borrowed) -> Plan:
    plan, left_out = Plan(archive, notes=list(archive.notes)), defaultdict[str, list[str]](list)
    if catalogue:
        timed, notes, plan.chosen = timed_events(archive, catalogue, settings, taken, left_out)
        plan.notes += catalogue.notes + notes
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
            f"{settings.catalogue_file or 'events.waveforms'}: no event can be used; {'; '.join(reasons)}"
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


def _recorded(archive: Archive, events: list[Event], left_out: dict[str, list[str]]) -> list[Event]:
    kept = []
    for event in events:
        if len(touching(archive.recordings_s, np.sort(event.span_s))):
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
            if not len(touching(recordings_s, early_s)) and np.ptp(recordings_s[n]) < LONGEST_WHOLE_S:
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
