"""The spectrum of one window, whatever its gaps, its rate and its start.

It is transformed at the rate at which it was recorded, zero-padded to a duration that all stations share.
Keeping only the band's bins is then the resampling, and a phase factor aligns any start time exactly.
"""

import numpy as np

from noiselens.base.numerics.tapers import cosine_ramp
from noiselens.correlation.method.frame import TAPER, Frame
from noiselens.correlation.method.pruned import band_spectra
from noiselens.recordings.method.segments import Segment

PHASE_ERROR_RAD = 0.02  # timing errors below this at the band's top are not worth another transform


def transform_window(
    parts: list[tuple[Segment, tuple[float, float]]], start_s: float, frame: Frame
) -> np.ndarray:
    """The band's spectrum of one window that may have gaps.

    Each part comes with the span without a gap that it lies in.
    """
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
        padded = np.zeros((1, length), "f4")
        padded[0, : len(grid.samples)] = grid.samples[:length]
        spectrum[below] = band_spectra(padded, frame.bins)[0, : below.sum()]
    else:
        from scipy.signal import zoom_fft

        ends_hz, drift_s = [frequency_hz[0], frequency_hz[-1]], 0.0
        spectrum[below] = zoom_fft(grid.samples, ends_hz, len(frequency_hz), fs=grid.rate_hz, endpoint=True)[
            below
        ]
    late_s = grid.start_s - start_s + drift_s
    return spectrum / grid.rate_hz * (np.exp(-2j * np.pi * frequency_hz * late_s) if late_s else 1)
