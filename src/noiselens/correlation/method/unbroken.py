"""The fast path for the usual window, which has no gap or fault. A test holds it equal to the plain one."""

from functools import lru_cache

import numpy as np
import scipy.fft

from noiselens.correlation.method.frame import TAPER, Frame
from noiselens.correlation.method.pruned import band_spectra
from noiselens.correlation.method.transform import PHASE_ERROR_RAD
from noiselens.recordings.method.segments import Segment

WINDOWS_A_BATCH = 4  # the transform runs this many rows side by side
CLIPPED = 0.01  # of a window's samples at its extreme values


def unbroken_windows(segment: Segment, frame: Frame, starts_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sound windows far from any gap, and their spectra: `transform_window` for several at once."""
    rate_hz, frequency_hz = segment.rate_hz, frame.frequency_hz
    count, length = int(frame.window_s * rate_hz + 1e-3), round(frame.duration_s * rate_hz)
    drift_s = count / 2 * (1 / rate_hz - frame.duration_s / length)
    margins_s = np.minimum(starts_s - segment.start_s, segment.end_s - starts_s - frame.window_s)
    rows = np.flatnonzero(margins_s >= max(frame.gap_taper_s, 1 / rate_hz))
    if (
        not len(rows)
        or frequency_hz[-1] >= rate_hz / 2
        or 2 * np.pi * frame.band_hz[1] * abs(drift_s) > PHASE_ERROR_RAD
    ):
        return rows[:0], np.zeros((0, len(frequency_hz)), "c8")
    first = np.ceil((starts_s[rows] - segment.start_s) * rate_hz - 1e-3).astype(int)
    stride = max(1, count // 2048)
    probes = np.array([segment.samples[start : start + count : stride] for start in first], float)
    extreme = (probes == probes.min(axis=1, keepdims=True)) | (probes == probes.max(axis=1, keepdims=True))
    sound = extreme.sum(axis=1) <= max(CLIPPED * probes.shape[1], 4)
    rows, first, probes = rows[sound], first[sound], probes[sound]

    taper, trend = _taper_and_trend(frame, rate_hz, count, stride)
    edge, places = int(TAPER * count) + 2, np.arange(probes.shape[1]) - (probes.shape[1] - 1) / 2
    levels, spectra = probes.mean(axis=1), np.empty((len(rows), len(frequency_hz)), "c8")
    padded = np.zeros((min(WINDOWS_A_BATCH, len(rows)), length), "f4")
    # Counts that single precision holds exactly can lose their offset in it, which is quicker.
    is_exact = segment.samples.dtype.kind == "i" and abs(probes).max(initial=0) < 1 << 23
    for start in range(0, len(rows), WINDOWS_A_BATCH):
        batch = slice(start, start + WINDOWS_A_BATCH)
        for values, at, level in zip(padded, first[batch], levels[batch]):
            own = segment.samples[at : at + count]
            np.subtract(own, level, out=values[:count], dtype="f4" if is_exact else "f8", casting="unsafe")
        for end in (slice(0, edge), slice(max(count - edge, edge), count)):
            padded[:, end] *= taper[end]
        spectra[batch] = band_spectra(padded[: len(first[batch])], frame.bins)
    spectra -= np.outer(((probes - levels[:, None]) @ places / (places @ places)).astype("f4"), trend)
    late_s = np.round(segment.start_s + first / rate_hz - starts_s[rows] + drift_s, 12)
    shifts_s, which = np.unique(late_s, return_inverse=True)
    return rows, spectra * (np.exp(-2j * np.pi * np.outer(shifts_s, frequency_hz)) / rate_hz).astype("c8")[
        which
    ]


@lru_cache(maxsize=8)
def _taper_and_trend(frame: Frame, rate_hz: float, count: int, stride: int) -> tuple[np.ndarray, np.ndarray]:
    """The window's taper, and the spectrum of a tapered line that rises by one from probe to probe."""
    taper = frame.taper(np.arange(count) / rate_hz)
    line = np.arange(count) / stride - (count - 1) // stride / 2
    trend = scipy.fft.rfft(line * taper, round(frame.duration_s * rate_hz))[frame.bins]
    return taper.astype("f4"), trend.astype("c8")
