"""Select a catalogue's earthquakes, and time each one's window from its picks or a model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from noiselens.base.geometry import Stations
from noiselens.base.layers import Layer
from noiselens.base.projection import local_projection, project, unproject
from noiselens.base.wording import listed
from noiselens.correlation.files.events.archive import Archive
from noiselens.correlation.method import arrivals
from noiselens.correlation.settings.events import Borrowed, EventSettings
from noiselens.errors import UserError
from noiselens.recordings.files.catalogue import Catalogue, Quake
from noiselens.recordings.files.names import Names
from noiselens.recordings.method.spans import touching

LARGEST_SHIFT_S = 60.0  # between an event's P and the cut recording that is taken for it


@dataclass(frozen=True, eq=False)
class Event:
    """One earthquake, and the window of it that each station contributes.

    `window_s` is the start and end (2, station), and `p_s` the earliest P, in seconds after `time_s`.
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


def timed_events(
    archive: Archive,
    catalogue: Catalogue,
    settings: EventSettings,
    taken: Borrowed,
    left_out: dict[str, list[str]],
) -> tuple[list[Event], list[str], dict[str, Any]]:
    """The selected events, each with the window that its picks or the model give; notes, and defaults."""
    chosen: dict[str, Any] = {}
    stations, events, recordings_s = archive.stations, [], archive.recordings_s
    names, strangers = Names(stations.names), set()
    model = _model(settings, taken, chosen)
    datum_m = float(stations.elevation_m.mean()) if taken.datum_m is None else taken.datum_m
    xy_m, places_m = _on_one_map(catalogue, stations, settings)
    distant = []
    for quake, place_m in zip(catalogue.quakes, places_m):
        offset_m = None if place_m is None else place_m - xy_m.mean(axis=0)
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
        if not cause and not len(touching(recordings_s, quake.time_s + np.array([-LARGEST_SHIFT_S, 3600]))):
            cause = "no recording holds their window"
        if cause:
            left_out[cause].append(quake.name)
            continue
        model_s = None
        if place_m is not None and np.isnan(picked_s).any():
            distance_m = np.linalg.norm(xy_m - place_m, axis=1)
            if isinstance(model, str):
                model_s = arrivals.earth_times_s(model, quake.depth_m, distance_m)
            elif not arrivals.layers_reach(
                model, quake.depth_m, distance_m.min(), bool(settings.travel_times)
            ):
                model_s = arrivals.earth_times_s(arrivals.WHOLE_EARTH, quake.depth_m, distance_m)
                distant.append(quake.name)
            else:
                p_s = arrivals.layered_time_s(model, quake.depth_m + datum_m, distance_m)
                model_s = np.array([p_s, p_s * settings.vp_vs])
        times_s = arrivals.with_picks(model_s, picked_s, settings.vp_vs)
        window_s = _window_s(times_s, quake.magnitude, settings)
        events.append(Event(quake.name, quake.time_s, window_s, times_s[0].min(), offset_m, quake.magnitude))
    notes = [f"events: picks at stations with no recordings are not used: {listed(sorted(strangers))}"]
    notes *= bool(strangers)
    if distant:
        notes.append(
            f"events: {len(distant)} are too far or too deep for the layers, and are timed by "
            f"{arrivals.WHOLE_EARTH}: {listed(distant)}"
        )
    if settings.window == "p":
        chosen |= {"events.window_s": settings.p_window, "events.before_p_s": settings.before_p}
    elif settings.after_p_s is None:
        chosen["events.after_p_s"] = "the source's duration, or without a magnitude the longest period"
    if settings.window == "coda" and settings.before_s_s is None:
        chosen["events.before_s_s"] = "a tenth of the time from P to S"
    return sorted(events, key=lambda event: event.span_s[0]), notes, chosen


def _model(settings: EventSettings, taken: Borrowed, chosen: dict[str, Any]) -> str | tuple[Layer, ...]:
    """`velocity.layers` are those of the imaged wave: P for ZZ, and S for the horizontals."""
    if settings.travel_times:
        return settings.travel_times
    wave, ratio = ("P", 1.0) if settings.components[0] == "ZZ" else ("S", settings.vp_vs)
    chosen["events.travel_times"] = f"velocity.layers, taken as {wave} speeds" if taken.layers else "ak135"
    return tuple(Layer(layer.top_m, ratio * layer.velocity_m_s) for layer in taken.layers) or "ak135"


def _on_one_map(
    catalogue: Catalogue, stations: Stations, settings: EventSettings
) -> tuple[np.ndarray, list[np.ndarray | None]]:
    """The stations and the epicentres, in a projection that keeps distances from the array's centre."""
    xy_m, places = stations.xy_m, np.array([quake.epicentre or (0, 0) for quake in catalogue.quakes], float)
    projection = stations.projection
    is_centred = bool(projection and "+proj=aeqd" in projection)  # else the user's own map, or none
    if any(quake.epicentre for quake in catalogue.quakes):
        if not projection if catalogue.geographic else is_centred:
            wanted = "latitude and longitude" if projection else "x_m and y_m"
            raise UserError(
                f"{settings.catalogue or 'events.waveforms'}: the stations are in {wanted}, "
                "and the events must be too"
            )
        if projection and catalogue.geographic:
            if not is_centred:
                degrees = unproject(projection, *xy_m.T)
                projection = local_projection(*degrees)
                xy_m = np.column_stack(project(projection, *degrees))
            places = np.column_stack(project(projection, places[:, 1], places[:, 0]))
    return xy_m, [place if quake.epicentre else None for quake, place in zip(catalogue.quakes, places)]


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
