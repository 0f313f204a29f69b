"""From shot files and tables to the stations, and each trace's place in correlations.nc."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from noiselens.base.files.finding import find_files, watched_files
from noiselens.base.files.tables import UNITS
from noiselens.base.geometry import STRAY_RADII, Stations, misplaced
from noiselens.base.projection import local_projection, project
from noiselens.base.wording import listed, three_digits
from noiselens.correlation.files.correlations import Layout
from noiselens.correlation.files.shots import records
from noiselens.correlation.files.shots.geometry import ENDS, apply_stations, apply_table
from noiselens.correlation.files.shots.records import KEY, ShotFile, shot_numbers
from noiselens.correlation.files.shots.seg2 import open_seg2
from noiselens.correlation.files.shots.segy import open_segy
from noiselens.correlation.method import shots
from noiselens.correlation.settings.limits import check_correlations
from noiselens.correlation.settings.shots import ShotSettings
from noiselens.errors import UserError

ENDINGS = (".sgy", ".segy", ".seg", ".su", ".sg2", ".seg2")
GIVE_TABLE = "Give the positions in a table, as shots.geometry (see docs/shots.md)"
LEFT_OUT = {
    records.DEAD: "are marked dead",
    records.AUXILIARY: "are auxiliary",
    records.STACKED: "are of a stacked section",
    records.HORIZONTAL: "are horizontal",
    records.PRESSURE: "are of pressure, beside vertical ones",
}


@dataclass(frozen=True, eq=False)
class ShotSurvey:
    """The traces that are used (of the type `records.TRACE`), and each one's two stations (end, trace)."""

    files: list[ShotFile]
    traces: np.ndarray
    ends: np.ndarray
    stations: Stations
    notes: list[str]

    @property
    def shots(self) -> int:
        return int(shot_numbers(self.traces).max()) + 1

    @property
    def end_s(self) -> np.ndarray:
        """The time of each trace's last sample."""
        return self.traces["delay_s"] + (self.traces["samples"] - 1) * self.traces["step_s"]

    def read(self, numbers: np.ndarray) -> list[np.ndarray]:
        """The samples of these traces, which ascend."""
        own = self.traces[numbers]
        return [
            samples
            for file in np.unique(own["file"])
            for samples in self.files[file].read(own["place"][own["file"] == file].tolist())
        ]


def open_shot_file(path: str, length_unit: str | None = None) -> ShotFile | None:
    """None if it is of no known format."""
    metres = UNITS["m"][length_unit] if length_unit else None
    try:
        return open_seg2(path, metres) or open_segy(path, metres)
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {error.strerror}") from None


def open_survey(settings: ShotSettings, station_list: Path | None, output: Path) -> ShotSurvey:
    tables, notes = find_files(settings.geometry, "shots.geometry", output), list[str]()
    paths = [p for p in watched_files(settings.files, KEY, output) if p not in (*tables, str(station_list))]
    files = _open_files(paths, settings.length_unit, notes)
    paths, traces = [file.path for file in files], _live_traces(files, notes)
    projections = [apply_table(Path(table), traces, paths, notes) for table in tables]
    names, projection = apply_stations(station_list, traces, notes) if station_list else ({}, None)
    traces = _located(traces, paths, notes)
    projection = _in_metres(traces, paths, next(filter(None, [projection, *projections]), None))
    notes += _doubts(traces, paths)

    shot = shot_numbers(traces)
    if traces["receiver"][:, 2].any() and not traces["source"][:, 2].any():
        traces["source"][:, 2] = shots.nearest_elevation_m(traces["source"], traces["receiver"])
        notes.append(f"{KEY}: the shots have no elevations, so each takes its nearest receiver's")
    sites, ends = shots.shared_sites(traces["source"], traces["receiver"], shot, settings.band_hz[1])
    if twice := len(shot) - len(np.unique(shot * len(sites) + ends[1])):
        notes.append(
            f"{KEY}: {twice} traces share their shot and their receiver with another, and are averaged. If "
            "they are other components, mark them so in the headers"
        )
    stations, ends = _named(sites, ends, [names.get(channel) for channel in traces["channel"].tolist()])
    stations = replace(stations, projection=projection)
    return ShotSurvey(files, traces, ends, stations, notes + misplaced(stations))


def _open_files(paths: Sequence[str], length_unit: str | None, notes: list[str]) -> list[ShotFile]:
    opened = {path: open_shot_file(path, length_unit) for path in paths}
    others = [path for path, file in opened.items() if not file]
    for path in (path for path in others if path.lower().endswith(ENDINGS)):
        raise UserError(f"{path}: is not SEG-Y, SU or SEG-2, or is cut short before its first whole trace")
    if len(others) == len(paths):
        raise UserError(f"{KEY}: no file is SEG-Y, SU or SEG-2: {listed(others)}")
    if others:
        notes.append(f"{KEY}: not SEG-Y, SU or SEG-2, and so skipped: {listed(others)}")
    files = [file for file in opened.values() if file]
    notes += [f"{file.path}: {note}" for file in files for note in file.notes]
    return files


def _live_traces(files: Sequence[ShotFile], notes: list[str]) -> np.ndarray:
    """The vertical traces, or else those of pressure."""
    for index, file in enumerate(files):
        file.traces["file"] = index
        if not file.traces["channel"].any():  # then they count from one in each shot
            shot = shot_numbers(file.traces)
            for own in (shot == number for number in range(shot.max() + 1)):
                file.traces["channel"][own] = 1 + np.arange(own.sum())
    traces, paths = np.concatenate([file.traces for file in files]), [file.path for file in files]
    taken = records.VERTICAL if (traces["kind"] == records.VERTICAL).any() else records.PRESSURE
    causes = [
        left_out(traces[traces["kind"] == kind], paths, cause)
        for kind, cause in LEFT_OUT.items()
        if kind != taken and (traces["kind"] == kind).any()
    ]
    if not (traces["kind"] == taken).any():
        raise UserError(f"{'. '.join(causes)}. No vertical trace remains")
    notes += causes
    return traces[traces["kind"] == taken]


def left_out(traces: np.ndarray, paths: Sequence[str], cause: str) -> str:
    """A note that names the traces' files, and the first of them."""
    first = f"record {traces['record'][0]}, channel {traces['channel'][0]}"
    where = listed([paths[n] for n in np.unique(traces["file"])], 3)
    return f"{where}: {len(traces)} traces {cause}, and are left out (the first is {first})"


def _located(traces: np.ndarray, paths: Sequence[str], notes: list[str]) -> np.ndarray:
    """Without the traces whose position was never filled in: it is zero, and the survey is far from there."""
    if (unplaced := np.isnan(traces["source"]).any(axis=1)).any():
        raise UserError(f"{paths[traces['file'][unplaced][0]]}: has no SOURCE_LOCATION. {GIVE_TABLE}")
    both = np.concatenate([traces[end][:, :2] for end in ENDS])
    filled = np.unique(both[both.any(axis=1)], axis=0)
    shot = shot_numbers(traces)
    for number in np.flatnonzero(np.bincount(shot) > 1):
        own = traces[shot == number]
        if not np.ptp(own["receiver"], axis=0).any():
            raise UserError(
                f"{paths[own['file'][0]]}: has no geometry: the headers give all receivers of record "
                f"{own['record'][0]} one position. {GIVE_TABLE}"
            )
    if not len(filled):
        raise UserError(f"{paths[0]}: has no geometry: the headers' positions are all zero. {GIVE_TABLE}")
    if np.hypot(*filled.T).min() <= STRAY_RADII * np.hypot(*np.ptp(filled, axis=0)):
        return traces
    for end in ENDS:
        if (blank := ~traces[end][:, :2].any(axis=1)).all():
            raise UserError(f"{paths[0]}: the headers give no {end} a position. {GIVE_TABLE}")
        if blank.any():
            notes.append(left_out(traces[blank], paths, f"have no position for their {end}"))
            traces = traces[~blank]
    return traces


def _in_metres(traces: np.ndarray, paths: Sequence[str], projection: str | None) -> str | None:
    """Project the positions that are in degrees, in place. Returns the projection."""
    angles = {end: traces[f"{end}_in_degrees"] for end in ENDS}
    if not len(given := np.concatenate([traces[end][own] for end, own in angles.items()])):
        return projection
    for end, own in angles.items():
        if (wrong := own & (abs(traces[end][:, :2]) > (360, 90)).any(axis=1)).any():
            east, north, _ = traces[end][wrong][0]
            raise UserError(
                f"{paths[traces['file'][wrong][0]]}: a {end} has longitude {east:g} and latitude {north:g}. "
                f"Are the coordinates' units or their scalar wrong? {GIVE_TABLE}"
            )
        if not projection and not own.all():
            raise UserError(
                f"{paths[traces['file'][~own][0]]}: its {end}s are in metres, and other positions in "
                "degrees. Give all in one of the two"
            )
    projection = projection or local_projection(given[:, 1], given[:, 0])
    for end, own in angles.items():
        traces[end][own, :2] = np.column_stack(project(projection, *traces[end][own, 1::-1].T))
    return projection


def _doubts(traces: np.ndarray, paths: Sequence[str]) -> list[str]:
    """Signs of a wrong scalar or of positions that were not filled in."""
    apart_m, stated_m = np.hypot(*(traces["source"] - traces["receiver"])[:, :2].T), traces["offset_m"]
    wrong = (stated_m > 0) & (abs(apart_m - stated_m) > 1 + 0.2 * stated_m)
    disagree = wrong.sum() > len(traces) / 4
    if disagree and not traces["source"][:, :2].any():
        raise UserError(f"{paths[0]}: the headers give no source a position. {GIVE_TABLE}")
    notes = []
    if disagree:
        first = int(wrong.argmax())
        notes.append(
            f"{paths[traces['file'][first]]}: a header's offset is {three_digits(stated_m[first])} m where "
            f"its positions are {three_digits(apart_m[first])} m apart, and {wrong.sum() - 1} more disagree. "
            "The positions are used. Is their scalar right?"
        )
    if shot_numbers(traces).any() and not np.ptp(traces["source"], axis=0).any():
        notes.append(f"{KEY}: all shots stand at one place, and are averaged. If they did not: {GIVE_TABLE}")
    return notes


def _named(
    sites: np.ndarray, ends: np.ndarray, listed_as: Sequence[str | None]
) -> tuple[Stations, np.ndarray]:
    """Receivers are R and a number, or as listed. Places where only a shot stood are S and a number."""
    receivers, digits = ends[1].max() + 1, max(3, len(str(len(sites))))
    names = [f"R{n + 1:0{digits}}" for n in range(receivers)]
    names += [f"S{n + 1:0{digits}}" for n in range(len(sites) - receivers)]
    for site, name in zip(ends[1], listed_as):
        names[site] = name or names[site]
    order = np.argsort(names)
    return Stations(tuple(sorted(names)), *sites[order].T), np.argsort(order)[ends]


def plan_pairs(survey: ShotSurvey, settings: ShotSettings) -> tuple[Layout, np.ndarray]:
    """The layout of correlations.nc, and each trace's pair in it. Adds to the survey's notes."""
    traces, count, end_s = survey.traces, len(survey.stations), survey.end_s
    coarsest, shortest = traces[traces["step_s"].argmax()], traces[end_s.argmin()]
    if settings.band_hz[1] > (nyquist_hz := 0.5 / coarsest["step_s"]) * (1 + 1e-6):
        raise UserError(
            f"shots.band_hz: {settings.band_hz[1]:g} Hz is above the Nyquist frequency of "
            f"{survey.files[coarsest['file']].path}, {nyquist_hz:g} Hz"
        )
    if (start_s := traces["delay_s"].min()) >= settings.max_lag_s or end_s.max() <= 0:
        raise UserError(
            f"shots.max_lag_s: by their delays, the records run from {start_s:g} to {end_s.max():g} s after "
            f"the shots, and so miss the first {settings.max_lag_s:g} s"
        )
    lag_s = shots.lags_s(coarsest["step_s"], settings.band_hz[1], min(settings.max_lag_s, end_s.max()))
    if lag_s[-1] * settings.band_hz[1] < 2:
        raise UserError(f"shots.max_lag_s: {lag_s[-1]:g} s hold under two periods of shots.band_hz")
    check_correlations("shots", count, len(lag_s), 1)
    if end_s.max() < settings.max_lag_s - 2 * coarsest["step_s"]:
        survey.notes.append(f"shots.max_lag_s: the records end at {end_s.max():g} s, and so do the lags")
    if short := np.count_nonzero(end_s < lag_s[-1] - 2 * coarsest["step_s"]):
        survey.notes.append(
            f"{survey.files[shortest['file']].path}: ends {end_s.min():g} s after the shot. {short} traces "
            f"end before {lag_s[-1]:g} s, and are filled with zeros"
        )
    keys, pair = np.unique(survey.ends.min(axis=0) * count + survey.ends.max(axis=0), return_inverse=True)
    roles = np.array([np.bincount(ends, minlength=count) for ends in survey.ends])
    return Layout(
        survey.stations, ("ZZ",), *np.divmod(keys, count), lag_s, False, settings.band_hz, roles
    ), pair
