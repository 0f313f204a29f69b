"""The waves that cross the array directly: their speed, and the butterfly that they form about zero lag."""

import numpy as np
import scipy.fft

from noiselens.base.numerics.tapers import cosine_ramp

MOST_PAIRS = 500
EDGE = 0.25  # of the direct waves' height over the background


def butterfly(
    lag_s: np.ndarray, distance_m: np.ndarray, velocity_m_s: float, band_hz: tuple[float, float]
) -> np.ndarray:
    """A window (..., lag) that is one up to the first breaks, and fades once their wavelet has passed.

    A wavelet lasts about the inverse of the bandwidth to each side.
    """
    wavelets = (abs(lag_s) - distance_m[..., None] / velocity_m_s) * (band_hz[1] - band_hz[0])
    return cosine_ramp((2.5 - wavelets.astype("f4")) / np.float32(1.5))


def first_break_speed_m_s(traces: np.ndarray, lag_s: np.ndarray, distance_m: np.ndarray) -> float:
    """The slowest line through the origin along which the envelopes of (pair, lag) stand out."""
    live = np.flatnonzero(traces.any(axis=1) & (distance_m > 0))
    # The farther pairs part the speeds best, but the farthest may outrun the lags.
    live = live[np.argsort(distance_m[live])][len(live) // 4 : max(3 * len(live) // 4, 1)]
    live, zero = live[:: 1 + len(live) // MOST_PAIRS], len(lag_s) // 2
    envelopes = folded_envelopes(traces[live])
    envelopes /= envelopes.max(axis=1, keepdims=True)
    slowness = lag_s[zero + 1 :] / np.median(distance_m[live])
    strength = slant_stack(envelopes, lag_s[zero:], distance_m[live], slowness, np.median(envelopes, axis=1))
    strength -= np.median(strength)
    return float(1 / slowness[strength >= EDGE * strength.max()].max())


def folded_envelopes(traces: np.ndarray) -> np.ndarray:
    """The envelopes of (trace, lag) at lags from zero up, with the two signs of lag added."""
    count = traces.shape[1]
    envelopes = abs(scipy.fft.ifft(scipy.fft.rfft(traces.astype(float)), count))
    return envelopes[:, count // 2 :] + envelopes[:, count // 2 :: -1]


def slant_stack(
    envelopes: np.ndarray,
    time_s: np.ndarray,
    distance_m: np.ndarray,
    slowness_s_m: np.ndarray,
    beyond: np.ndarray,
) -> np.ndarray:
    """The mean along each line through the origin. Past its last time, a trace counts as its `beyond`."""
    traces = zip(distance_m, envelopes, beyond)
    return np.mean([np.interp(slowness_s_m * m, time_s, own, right=rest) for m, own, rest in traces], axis=0)
