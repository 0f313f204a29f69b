"""One station's day, from its files to levelled spectra of ground motion."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from noiselens.correlation import normalisation
from noiselens.correlation.orientation import channel_weights
from noiselens.correlation.segments import Segment, mend
from noiselens.correlation.windows import Frame, coverage, window_spectra
from noiselens.formats.instruments import Epoch, response_frequencies_hz
from noiselens.formats.recordings.pieces import DAY_S, Piece
from noiselens.formats.recordings.reader import read_piece
from noiselens.settings.noise import NoiseSettings


@dataclass(frozen=True, eq=False)
class Day:
    """`starts_s` are the windows' starts after `origin_s`, the day's midnight."""

    settings: NoiseSettings
    frame: Frame
    origin_s: float
    starts_s: np.ndarray
    responses: Mapping[str, list[list[float]]]


def station_spectra(sensors: list[dict[str, Any]], day: Day) -> tuple[dict[str, np.ndarray], Counter[str]]:
    """For each of E, N and Z that the station gives, (window, bin), zero in rejected windows."""
    faults: Counter[str] = Counter()
    motion: dict[str, np.ndarray] = {}
    for sensor in sensors:
        for letter, spectra in zip(sensor["letters"], _sensor_spectra(sensor, day, faults)):
            held = motion.setdefault(letter, spectra)
            empty = ~held.any(axis=1)
            held[empty] = spectra[empty]
    return motion, +faults


def _segments(pieces: list[Any], day: Day, faults: Counter[str]) -> list[Segment]:
    segments = []
    for path, kind, fields, _ in pieces:
        piece = Piece(*fields)
        read = read_piece(path, kind, piece, day.origin_s, (0.0, DAY_S))
        held_s = sum(max(min(segment.end_s, DAY_S) - max(segment.start_s, 0), 0) for segment in read)
        if piece.seconds - held_s > 3 / piece.rate_hz + 1e-4 * piece.seconds:
            faults[f"seconds in {path} that do not decode"] += round(piece.seconds - held_s)
        for segment in read:
            first, last = (round((time_s - segment.start_s) * segment.rate_hz) for time_s in (0, DAY_S))
            if len((part := segment.cut(max(first - 1, 0), max(last + 1, 0))).samples):
                segments.append(part)
    return mend(segments, 1 / day.frame.band_hz[0], faults)


def _sensor_spectra(sensor: dict[str, Any], day: Day, faults: Counter[str]) -> np.ndarray:
    settings, frame = day.settings, day.frame
    recorded, directions, inside = [], [], None
    for channel in sensor["channels"].values():
        segments = _segments(channel["pieces"], day, faults)
        faults["days on which a channel is flat"] += not segments
        spectra = window_spectra(segments, frame, day.starts_s, settings.max_gap_fraction, faults)
        directions.append(
            remove_response(spectra, [Epoch(*epoch) for epoch in channel["epochs"]], day, faults)
        )
        recorded.append(spectra)
        if settings.normalisation != "none":
            own = coverage(segments, frame, day.starts_s, normalisation.working_rate_hz(frame))
            inside = own if inside is None else np.maximum(inside, own)

    motion = orient(np.array(recorded), directions, sensor["letters"])
    for spectra in motion:
        loud = normalisation.loud_windows(spectra * frame.passband, settings.max_rms_ratio)
        faults["windows rejected as loud"] += int(loud.sum())
        spectra[loud] = 0
    if len(motion) == 2 and set("RT") & set("".join(settings.components)):
        motion[:, ~motion.any(axis=2).all(axis=0)] = 0  # a rotation needs both horizontals
    if inside is not None:
        motion = normalisation.normalise_in_time(
            motion, frame, settings.normalisation, settings.clip_sigma, settings.running_mean, inside
        )
    if settings.whiten:
        motion = normalisation.whiten(motion, round(settings.smoothing * frame.duration_s))
        return motion * (frame.passband / np.sqrt(2 * np.sum(frame.passband**2)))
    return motion * (frame.passband / np.float32(np.sqrt(frame.duration_s * frame.window_s)))


def remove_response(spectra: np.ndarray, epochs: list[Epoch], day: Day, faults: Counter[str]) -> list[Any]:
    """Divide each window by its epoch's response, in place. Returns the channel's direction in each."""
    frame = day.frame
    directions: list[Any] = [None] * len(spectra)
    starts_s, slack_s = day.origin_s + day.starts_s, 0.02 * frame.window_s
    for epoch in epochs:
        within = (starts_s + slack_s >= epoch.start_s) & (starts_s + frame.window_s - slack_s <= epoch.end_s)
        rows = [row for row in np.flatnonzero(within) if directions[row] is None]
        if epoch.response:
            response = np.array([1, 1j]) @ day.responses[epoch.response]
            known_hz = response_frequencies_hz(frame.band_hz)
            spectra[rows] *= normalisation.inverse_response(known_hz, response, frame.frequency_hz)
        for row in rows:
            directions[row] = tuple(epoch.azimuth_dip_deg or ())
    outside = np.array([direction is None for direction in directions])
    faults["windows rejected as in no single epoch of the metadata"] += int(
        spectra[outside].any(axis=1).sum()
    )
    spectra[outside] = 0
    return directions


def orient(recorded: np.ndarray, directions: list[list[Any]], letters: str) -> np.ndarray:
    """From (channel, window, bin) to (letter, window, bin), with the channels that each window has."""
    cases = defaultdict(list)
    for row, live in enumerate(np.transpose(recorded.any(axis=2))):
        cases[tuple((n, directions[n][row]) for n in np.flatnonzero(live))].append(row)
    motion = np.zeros((len(letters), *recorded.shape[1:]), "c8")
    for case, rows in cases.items():
        for index, letter in enumerate(letters):
            weights = channel_weights([direction for _, direction in case], letter)
            for (channel, _), weight in zip(case, () if weights is None else weights):
                if weight:
                    motion[index, rows] += np.float32(weight) * recorded[channel, rows]
    return motion
