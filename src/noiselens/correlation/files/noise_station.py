"""One station's day, from its files to levelled spectra of ground motion."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from noiselens.correlation.files.ground_motion import Windowing, orient, remove_response
from noiselens.correlation.method import normalisation
from noiselens.correlation.method.windows import coverage, window_spectra
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.recordings.files.instruments import Epoch
from noiselens.recordings.files.waveforms.pieces import DAY_S, Piece
from noiselens.recordings.files.waveforms.reader import read_piece
from noiselens.recordings.method.segments import Segment, mend


@dataclass(frozen=True, eq=False)
class Day(Windowing):
    settings: NoiseSettings


def station_spectra(sensors: list[dict[str, Any]], day: Day) -> tuple[dict[str, np.ndarray], Counter[str]]:
    """One station's spectra (window, bin) for E, N and Z, zero in rejected windows, and its faults."""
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
