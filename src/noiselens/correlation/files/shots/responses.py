"""Read the shots' traces as responses between two points of the surface, a run of pairs at a time."""

from typing import Any

import numpy as np

from noiselens.base.log import progress
from noiselens.correlation.files.correlations import Layout
from noiselens.correlation.files.shots.records import KEY
from noiselens.correlation.files.shots.survey import ShotSurvey, left_out
from noiselens.correlation.method import shots
from noiselens.correlation.method.first_breaks import MOST_PAIRS, find_onset
from noiselens.correlation.settings.shots import ShotSettings
from noiselens.errors import UserError


def uphole_times_s(
    survey: ShotSurvey, layout: Layout, settings: ShotSettings, top_m_s: float | None
) -> tuple[np.ndarray, dict[str, Any]]:
    """Each trace's time from its shot up to the surface, and the speed that was chosen for it, if any was."""
    depth_m, uphole_s = survey.traces["depth_m"], survey.traces["uphole_s"].clip(0)
    if not (untimed := (depth_m > 0) & (uphole_s == 0)).any():
        return uphole_s, {}
    timed = (depth_m > 0) & ~untimed
    measured_m_s = float(np.median(depth_m[timed] / uphole_s[timed])) if timed.any() else None
    speed_m_s = settings.uphole_velocity_m_s or measured_m_s or top_m_s
    if not speed_m_s:
        traces, apart_m = sample_of(survey, layout)
        onset = find_onset(traces, layout.lag_s, apart_m, settings.band_hz)
        speed_m_s = onset and onset.speed_m_s
    if not speed_m_s:
        raise UserError(
            f"shots.uphole_velocity_m_s: is missing, and the shots of "
            f"{survey.files[survey.traces['file'][untimed][0]].path} have depths but no uphole times"
        )
    chosen = {} if settings.uphole_velocity_m_s else {"shots.uphole_velocity_m_s": speed_m_s}
    return np.where(untimed, depth_m / speed_m_s, uphole_s), chosen


def sample_of(survey: ShotSurvey, layout: Layout) -> tuple[np.ndarray, np.ndarray]:
    """Some traces as they were timed, on the layout's lags (trace, lag), and their offsets."""
    count = len(survey.traces)
    some = np.sort(np.random.default_rng(0).permutation(count)[:MOST_PAIRS])
    values = _responses(survey, some, np.zeros(count), layout)[0]
    return np.hstack([0 * values[:, 1:], values]), survey.stations.distance_m[tuple(survey.ends[:, some])]


def _responses(
    survey: ShotSurvey, numbers: np.ndarray, uphole_s: np.ndarray, layout: Layout
) -> tuple[np.ndarray, np.ndarray]:
    """Some traces on the lags from zero up, and where they were recorded. Broken ones are zero."""
    assert layout.band_hz
    traces, samples = survey.traces[numbers], survey.read(numbers)
    time_s = layout.lag_s[len(layout.lag_s) // 2 :]
    values, live = np.zeros((2, len(numbers), len(time_s)), "f4")
    sound = np.array([own.size and np.isfinite(own).all() and own.min() < own.max() for own in samples], bool)
    for count, step_s in np.unique(traces[["samples", "step_s"]][sound]).tolist():
        rows = np.flatnonzero(sound & (traces["samples"] == count) & (traces["step_s"] == step_s))
        start_s = traces["delay_s"][rows] + uphole_s[numbers[rows]]
        recorded = np.array([samples[row] for row in rows], float)
        values[rows], live[rows] = shots.on_lags(recorded, step_s, start_s, time_s, layout.band_hz)
    return values, live


def fill_pairs(
    stored: Any, survey: ShotSurvey, layout: Layout, pair: np.ndarray, uphole_s: np.ndarray
) -> None:
    """Write every pair to the variable `correlation`. Adds to the survey's notes."""
    longest = survey.traces["samples"].max() / len(layout.lag_s)
    runs = layout.chunks(int(np.ceil(len(pair) / len(layout.source) * (8 + 8 * longest))))
    empty = np.zeros(len(pair), bool)
    for run in progress(runs, len(runs), "shots"):
        numbers = np.flatnonzero((pair >= run.start) & (pair < run.stop))
        values, live = _responses(survey, numbers, uphole_s, layout)
        empty[numbers] = ~values.any(axis=1)
        direction = np.sign(survey.ends[1, numbers] - survey.ends[0, numbers])
        stored[0, run] = shots.as_pairs(values, live, pair[numbers] - run.start, direction)
    if empty.all():
        raise UserError(f"{KEY}: every trace is constant or not finite")
    if empty.any():
        paths = [file.path for file in survey.files]
        survey.notes.append(
            left_out(survey.traces[empty], paths, "are constant, not finite or past the lags")
        )
