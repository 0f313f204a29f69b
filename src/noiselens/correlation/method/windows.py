"""Cut a channel into windows, and keep the spectra of those that are sound."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from noiselens.base.numerics.tapers import cosine_ramp
from noiselens.correlation.method.frame import Frame
from noiselens.correlation.method.transform import transform_window
from noiselens.correlation.method.unbroken import CLIPPED, unbroken_windows
from noiselens.recordings.method.segments import Segment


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
            at_s = starts_s[row] + time_s
            weight[row] += cosine_ramp(np.minimum(at_s - start, end - at_s) / frame.gap_taper_s)
    return weight * frame.taper(time_s)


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
        rows, values = unbroken_windows(segment, frame, starts_s)
        spectra[rows], done[rows] = values, True
    for row, start_s in zip(np.flatnonzero(~done), starts_s[~done]):
        held_s = np.minimum(spans[:, 1], start_s + frame.window_s) - np.maximum(spans[:, 0], start_s)
        inside = np.flatnonzero(held_s > 0)
        if held_s[inside].sum() < (1 - max_gap_fraction) * frame.window_s - 2 / frame.rate_hz:
            faults["windows rejected for gaps or the recording's ends"] += bool(
                held_s[inside].sum() > 2 / frame.rate_hz
            )
            continue
        parts = [
            (segments[n].between(start_s, start_s + frame.window_s), stretches[n]) for n in inside.tolist()
        ]
        parts = [(part, span) for part, span in parts if len(part.samples)]
        if fault := _fault([part.samples for part, _ in parts]):
            faults[f"windows rejected as {fault}"] += 1
            continue
        spectra[row] = transform_window(parts, start_s, frame)
    return spectra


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
