"""Spectra of recordings and of correlations over all their frequencies, to choose a band by."""

from collections.abc import Iterable, Sequence

import numpy as np
import scipy.fft

from noiselens.base.numerics.statistics import running_mean
from noiselens.base.wording import significant
from noiselens.recordings.method.segments import Segment

BANDS_A_DECADE = 20
WINDOW_SAMPLES = 4096
LEAST_COHERENCE = 0.01  # squared; a diffuse field has about 0.05 between stations a wavelength apart


def band_edges_hz(lowest_hz: float, highest_hz: float) -> np.ndarray:
    return np.geomspace(lowest_hz, highest_hz, 2 + int(BANDS_A_DECADE * np.log10(highest_hz / lowest_hz)))


def power_density(segments: Sequence[Segment], edges_hz: np.ndarray) -> np.ndarray:
    """One-sided density of the longest segment, averaged in bands. Zero in bands that it does not resolve."""
    samples = max((segment.samples for segment in segments), key=len, default=np.zeros(0))
    if len(samples) < 16:
        return np.zeros(len(edges_hz) - 1)
    rate_hz, taper = segments[0].rate_hz, np.hanning(len(samples))
    length = scipy.fft.next_fast_len(2 * len(samples), True)
    power = abs(scipy.fft.rfft((samples - samples.mean()) * taper, length)) ** 2
    edges = np.ceil(edges_hz * length / rate_hz).astype(int).clip(0, len(power))
    sums = np.add.reduceat(np.r_[power, 0], edges)[:-1]
    resolved = (np.diff(edges) > 0) & (edges_hz[:-1] * len(samples) > 2 * rate_hz)
    return resolved * sums / np.diff(edges).clip(1) * 2 / (rate_hz * taper @ taper)


def mean_amplitude(traces: np.ndarray, length: int) -> np.ndarray:
    """The amplitude spectrum that (trace, lag) share, each scaled to one, from at most a thousand of them."""
    power = abs(scipy.fft.rfft(traces[:: 1 + len(traces) // 1000].astype(float), length)) ** 2
    return np.sqrt((power / power.sum(axis=1, keepdims=True).clip(1e-300)).mean(axis=0))


def occupied_band_hz(traces: np.ndarray, step_s: float, least: float = 0.1) -> tuple[float, float]:
    """Where the traces' spectrum has this share of its peak or more, and four cycles or more in the lags."""
    amplitude = running_mean(mean_amplitude(traces, traces.shape[1]), 5)
    strong = np.flatnonzero(amplitude >= least * amplitude.max())
    low = max(strong[0], 8)
    high = min(max(strong[-1], 2 * low), 0.8 * len(amplitude))
    return significant(low / traces.shape[1] / step_s, 2), significant(high / traces.shape[1] / step_s, 2)


def loud_band_hz(segments: Sequence[Segment]) -> tuple[float, float] | None:
    """Where recordings are within 30 dB of their peak. Those at the first one's rate are taken."""
    live = [own for own in segments if len(own.samples) >= 64 and np.ptp(own.samples) > 0]
    if not (live := [own for own in live if own.rate_hz == live[0].rate_hz]):
        return None
    length = int(np.median([len(own.samples) for own in live]))
    traces = np.array([own.samples[:length] for own in live if len(own.samples) >= length], float)
    traces = (traces - traces.mean(axis=1, keepdims=True)) * np.hanning(length) ** 0.25
    return occupied_band_hz(traces, 1 / live[0].rate_hz, 0.03)


def coherent_band_hz(pairs: Iterable[tuple[Segment, Segment]]) -> tuple[float, float] | None:
    """The widest band in which the two recordings of each pair keep their phase from window to window.

    Loudness cannot tell that: the microseism outdoes usable bands by 60 dB. For m unit phasors, (|sum|^2 - m)
    / (m (m - 1)) is their squared coherence, without bias. None if no band has any.
    """
    edges_hz = band_edges_hz(1e-3, 1e7)
    sums, weights = np.zeros((2, len(edges_hz) + 1))
    for first, second in pairs:
        samples = min(len(first.samples), len(second.samples))
        if (length := min(samples // 4, WINDOW_SAMPLES)) >= 16:
            count = samples // length
            windows = np.array([own.samples[: count * length] for own in (first, second)], float)
            windows = np.nan_to_num(windows).reshape(2, count, length)
            spectra = scipy.fft.rfft((windows - windows.mean(axis=2, keepdims=True)) * np.hanning(length))
            cross = (spectra[0] * spectra[1].conj())[:, 2:]
            live = (cross != 0).sum(axis=0)
            total = (cross / np.where(cross == 0, 1, abs(cross))).sum(axis=0)
            band = np.searchsorted(edges_hz, scipy.fft.rfftfreq(length, 1 / first.rate_hz)[2:])
            sums += np.bincount(band, abs(total) ** 2 - live, len(sums))
            weights += np.bincount(band, live * (live - 1), len(sums))
    # Over most of an octave, since a diffuse field's coherence passes through zeros.
    sums, weights = (np.convolve(own, np.ones(5), "same") for own in (sums, weights))
    is_held = sums > np.maximum(LEAST_COHERENCE * weights, 5 * np.sqrt(2 * weights))
    runs = np.flatnonzero(np.diff(np.r_[0, is_held[1:-1], 0])).reshape(-1, 2)
    if not len(runs):
        return None
    low_hz, high_hz = edges_hz[runs[np.diff(runs).argmax()]]
    return float(low_hz), float(high_hz)
