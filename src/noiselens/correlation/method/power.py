"""Spectra of recordings and of correlations over all their frequencies, to choose a band by."""

from collections.abc import Sequence

import numpy as np
import scipy.fft

from noiselens.base.numerics.statistics import running_mean
from noiselens.base.wording import significant
from noiselens.recordings.method.segments import Segment

BANDS_A_DECADE = 20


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
