"""Cut a channel into windows and transform them onto one grid of frequencies.

Each window is transformed at the rate at which it was recorded, zero-padded to a duration that all
stations share. Keeping only the band's bins is then the resampling, and a phase factor aligns any
start time exactly.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import scipy.fft

from noiselens.correlation.segments import Segment
from noiselens.numerics.tapers import cosine_ramp

TAPER = 0.05  # of the window, at each end
PHASE_ERROR_RAD = 0.02  # timing errors below this at the band's top are not worth another transform
WINDOWS_A_BATCH = 4  # the transform runs this many rows side by side
CLIPPED = 0.01  # of a window's samples at its extreme values


@dataclass(frozen=True)
class Frame:
    """What all windows share."""

    window_s: float
    band_hz: tuple[float, float]
    max_lag_s: float
    rate_hz: float

    @cached_property
    def length(self) -> int:
        """Samples at `rate_hz` in a padded window, whose round duration suits most recording rates."""
        least_s = self.window_s + self.max_lag_s
        unit_s = 10.0 ** np.floor(np.log10(least_s / (100 if least_s > 100 else 10)))
        return int(
            np.ceil(
                scipy.fft.next_fast_len(int(np.ceil(least_s / unit_s)), True) * unit_s * self.rate_hz - 1e-6
            )
        )

    @property
    def duration_s(self) -> float:
        return self.length / self.rate_hz

    @property
    def edges_hz(self) -> tuple[float, float]:
        """Where the cosine flanks outside the band reach zero."""
        low, high = self.band_hz
        flank = (high - low) / 4
        return low - min(low / 2, flank), min(high + min(high / 5, flank), self.rate_hz / 2)

    @cached_property
    def bins(self) -> slice:
        low, high = (edge * self.duration_s for edge in self.edges_hz)
        return slice(int(low) + 1, int(np.ceil(high - 1e-6)))

    @cached_property
    def frequency_hz(self) -> np.ndarray:
        return np.arange(self.bins.start, self.bins.stop) / self.duration_s

    @cached_property
    def passband(self) -> np.ndarray:
        corners = [self.edges_hz[0], *self.band_hz, self.edges_hz[1]]
        return np.sin(np.pi / 2 * np.interp(self.frequency_hz, corners, [0, 1, 1, 0])).astype("f4")

    @property
    def lag_s(self) -> np.ndarray:
        half = int(np.ceil(self.max_lag_s * self.rate_hz - 1e-6))
        return np.arange(-half, half + 1) / self.rate_hz

    @property
    def gap_taper_s(self) -> float:
        return min(1 / self.band_hz[0], TAPER * self.window_s)


def _stretches(segments: Sequence[Segment]) -> list[tuple[float, float]]:
    """For each segment, the span without a gap that it is part of. A tear of under a sample is no gap."""
    spans: list[list[float]] = []
    for before, segment in zip([None, *segments], segments):
        joined = before is not None and (segment.start_s - before.end_s) * segment.rate_hz < 0.9
        spans.append(spans[-1] if joined else [segment.start_s, segment.end_s])
        spans[-1][1] = segment.end_s
    return [(start, end) for start, end in spans]


def coverage(segments: Sequence[Segment], frame: Frame, starts_s: np.ndarray, rate_hz: float) -> np.ndarray:
    """The weight (window, sample) that the tapers of windows and gaps give the padded windows."""
    time_s = np.arange(round(frame.duration_s * rate_hz)) / rate_hz
    weight = np.zeros((len(starts_s), len(time_s)), "f4")
    for start, end in set(_stretches(segments)):
        for row in np.flatnonzero((starts_s < end) & (starts_s + frame.window_s > start)):
            weight[row] += cosine_ramp(_inside(starts_s[row] + time_s, start, end) / frame.gap_taper_s)
    return weight * cosine_ramp(_inside(time_s, 0, frame.window_s) / (TAPER * frame.window_s))


def _inside(time_s: np.ndarray, start_s: float, end_s: float) -> np.ndarray:
    return np.minimum(time_s - start_s, end_s - time_s)


def window_spectra(
    segments: Sequence[Segment],
    frame: Frame,
    starts_s: np.ndarray,
    max_gap_fraction: float,
    faults: Counter[str],
) -> np.ndarray:
    """Fourier integrals (window, bin) with time counted from each window's start; zero where rejected."""
    spectra = np.zeros((len(starts_s), len(frame.frequency_hz)), "c8")
    stretches = _stretches(segments)
    spans = np.array([(segment.start_s, segment.end_s) for segment in segments]).reshape(-1, 2)
    done = np.zeros(len(starts_s), bool)
    for segment in segments:
        rows, values = _unbroken_windows(segment, frame, starts_s)
        spectra[rows], done[rows] = values, True
    for row, start_s in zip(np.flatnonzero(~done), starts_s[~done]):
        held_s = np.minimum(spans[:, 1], start_s + frame.window_s) - np.maximum(spans[:, 0], start_s)
        inside = np.flatnonzero(held_s > 0)
        if held_s[inside].sum() < (1 - max_gap_fraction) * frame.window_s - 2 / frame.rate_hz:
            faults["windows rejected for gaps"] += bool(held_s[inside].sum() > 2 / frame.rate_hz)
            continue
        parts = [(_within(segments[n], start_s, frame.window_s), stretches[n]) for n in inside.tolist()]
        parts = [(part, span) for part, span in parts if len(part.samples)]
        if fault := _fault([part.samples for part, _ in parts]):
            faults[f"windows rejected as {fault}"] += 1
            continue
        spectra[row] = _transform(parts, start_s, frame)
    return spectra


def _unbroken_windows(segment: Segment, frame: Frame, starts_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sound windows far from any gap, and their spectra: `_transform` for several windows at once."""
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
    for start in range(0, len(rows), WINDOWS_A_BATCH):
        batch = slice(start, start + WINDOWS_A_BATCH)
        for values, at, level in zip(padded, first[batch], levels[batch]):
            np.subtract(segment.samples[at : at + count], level, out=values[:count], casting="unsafe")
        for end in (slice(0, edge), slice(max(count - edge, edge), count)):
            padded[:, end] *= taper[end]
        spectra[batch] = scipy.fft.rfft(padded[: len(first[batch])])[:, frame.bins]
    spectra -= np.outer((probes - levels[:, None]) @ places / (places @ places), trend)
    late_s = np.round(segment.start_s + first / rate_hz - starts_s[rows] + drift_s, 12)
    shifts_s, which = np.unique(late_s, return_inverse=True)
    return rows, spectra * (np.exp(-2j * np.pi * np.outer(shifts_s, frequency_hz)) / rate_hz).astype("c8")[
        which
    ]


@lru_cache(maxsize=8)
def _taper_and_trend(frame: Frame, rate_hz: float, count: int, stride: int) -> tuple[np.ndarray, np.ndarray]:
    """The window's taper, and the spectrum of a tapered line that rises by one from probe to probe."""
    taper = cosine_ramp(_inside(np.arange(count) / rate_hz, 0, frame.window_s) / (TAPER * frame.window_s))
    line = np.arange(count) / stride - (count - 1) // stride / 2
    return taper, scipy.fft.rfft(line * taper, round(frame.duration_s * rate_hz))[frame.bins]


def _within(segment: Segment, start_s: float, window_s: float) -> Segment:
    first, last = (
        np.ceil((t - segment.start_s) * segment.rate_hz - 1e-3) for t in (start_s, start_s + window_s)
    )
    return segment.cut(max(int(first), 0), max(int(last), 0))


def _fault(parts: list[np.ndarray]) -> str | None:
    if not parts or all(part[0] == part[-1] and part.min() == part.max() for part in parts):
        return "flat"
    probe = max(parts, key=len)
    probe = probe[:: max(1, len(probe) // 4096)]
    low, high = probe.min(), probe.max()
    extreme = np.count_nonzero(probe == low) + np.count_nonzero(probe == high)
    if extreme <= max(CLIPPED * len(probe), 4):
        return None
    # Coarse counts reach their extremes often too, but less often than the values next to those.
    counts = np.unique(probe, return_counts=True)[1]
    return "clipped" if len(counts) > 4 and extreme > 2 * (counts[1] + counts[-2]) else None


def _transform(parts: list[tuple[Segment, tuple[float, float]]], start_s: float, frame: Frame) -> np.ndarray:
    tolerance_s = PHASE_ERROR_RAD / (2 * np.pi * frame.band_hz[1])
    grids: list[Segment] = []  # parts whose samples fall on one grid share a transform
    for (part, span), values in zip(parts, _detrended(parts)):
        for (first_s, last_s), width_s in (
            (span, frame.gap_taper_s),
            ((start_s, start_s + frame.window_s), TAPER * frame.window_s),
        ):
            _fade(values, part.rate_hz, part.start_s - first_s, width_s)
            _fade(values[::-1], part.rate_hz, last_s - part.end_s + 1 / part.rate_hz, width_s)
        for grid in grids:
            first = round((part.start_s - grid.start_s) * grid.rate_hz)
            ends_s = grid.start_s + np.array([first, first + len(values)]) / grid.rate_hz
            if abs(ends_s - (part.start_s, part.end_s)).max() < tolerance_s:
                grid.samples[first : first + len(values)] += values[: len(grid.samples) - first]
                break
        else:
            padding = 0 if len(parts) == 1 else int(frame.window_s * part.rate_hz) + 2 - len(values)
            grids.append(part._replace(samples=np.pad(values, (0, padding)) if padding > 0 else values))
    return np.sum([_band(grid, start_s, frame, tolerance_s) for grid in grids], axis=0)


def _detrended(parts: list[tuple[Segment, tuple[float, float]]]) -> list[np.ndarray]:
    """Single precision, less a line for each stretch. The offset goes first, as it may dwarf the signal."""
    lines = {}
    for span in dict.fromkeys(span for _, span in parts):
        own = [part for part, other in parts if other == span]
        stride = max(1, sum(len(part.samples) for part in own) // 2048)
        time_s = np.concatenate([p.start_s + np.arange(0, len(p.samples), stride) / p.rate_hz for p in own])
        probe = np.concatenate([part.samples[::stride] for part in own]).astype(float)
        centred_s = time_s - time_s.mean()
        lines[span] = (
            time_s.mean(),
            probe.mean(),
            centred_s @ (probe - probe.mean()) / max(centred_s @ centred_s, 1e-300),
        )
    detrended = []
    for part, span in parts:
        centre_s, level, slope = lines[span]
        line = np.arange(len(part.samples), dtype="f4")
        line *= np.float32(slope / part.rate_hz)
        level += slope * (part.start_s - centre_s)
        values = np.subtract(part.samples, np.float64(level), out=np.empty_like(line), casting="unsafe")
        values -= line
        detrended.append(values)
    return detrended


def _fade(values: np.ndarray, rate_hz: float, from_edge_s: float, width_s: float) -> None:
    """Taper in place the first samples, the first of which lies `from_edge_s` from an edge."""
    count = min(int(max(width_s - from_edge_s, 0) * rate_hz), len(values))
    values[:count] *= cosine_ramp(
        (np.arange(count, dtype="f4") / np.float32(rate_hz) + np.float32(from_edge_s)) / np.float32(width_s)
    )


def _band(grid: Segment, start_s: float, frame: Frame, tolerance_s: float) -> np.ndarray:
    frequency_hz, length = frame.frequency_hz, round(frame.duration_s * grid.rate_hz)
    below = frequency_hz < grid.rate_hz / 2
    # The transform takes the rate for length / duration: the error in time is zero mid-window.
    drift_s = len(grid.samples) / 2 * (1 / grid.rate_hz - frame.duration_s / length)
    spectrum = np.zeros(len(frequency_hz), "c8")
    if abs(drift_s) < tolerance_s:
        spectrum[below] = scipy.fft.rfft(grid.samples, length)[frame.bins][: below.sum()]
    else:
        from scipy.signal import zoom_fft

        ends_hz, drift_s = [frequency_hz[0], frequency_hz[-1]], 0.0
        spectrum[below] = zoom_fft(grid.samples, ends_hz, len(frequency_hz), fs=grid.rate_hz, endpoint=True)[
            below
        ]
    late_s = grid.start_s - start_s + drift_s
    return spectrum / grid.rate_hz * (np.exp(-2j * np.pi * frequency_hz * late_s) if late_s else 1)
