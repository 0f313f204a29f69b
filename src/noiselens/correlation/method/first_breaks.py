"""The waves that cross the array directly: their speed, and the butterfly that they form about zero lag."""

from typing import NamedTuple

import numpy as np

from noiselens.base.numerics.tapers import cosine_ramp

MOST_PAIRS = 500
EDGE = 0.25  # of the direct waves' height over the background
ONSET_DB, SILENCE_DB = 6.0, 12.0  # over the level ahead of the first breaks: their own, and that behind them
FAINTEST_DB = 40.0  # under the strongest wave: what is fainter is a filter's ringing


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
    slowness, strength = _along_lines(traces, lag_s, distance_m)
    strength -= np.median(strength)
    return float(1 / slowness[strength >= EDGE * strength.max()].max())


class Onset(NamedTuple):
    """The first wave to arrive. `after_silence` if the traces stay far louder behind it than ahead of it."""

    speed_m_s: float
    after_silence: bool


def find_onset(
    traces: np.ndarray,
    lag_s: np.ndarray,
    distance_m: np.ndarray,
    band_hz: tuple[float, float],
    top_m_s: float | None = None,
) -> Onset | None:
    """The fastest line through the origin along which the envelopes of (pair, lag) peak, if there is one.

    A shot's record is silent up to its first break, and holds echoes from then on, ahead of its surface waves
    too. A correlation is as noisy before its direct waves as long after them, and so never `after_silence`.
    A line under half the top layer's speed is ground roll or an echo, and no first break.
    """
    if not traces[distance_m > 0].any():
        return None
    slowness, level_db = _along_lines(traces, lag_s, distance_m, in_decibels=True)
    pulse = max(1, round(1 / (band_hz[1] - band_hz[0]) / (lag_s[1] - lag_s[0])))
    for at in np.flatnonzero(level_db >= level_db.max() - FAINTEST_DB):
        if at < pulse or level_db[at] < level_db[at - pulse : at + pulse + 1].max():
            continue
        if slowness[at] * (top_m_s or 0) > 2:
            break
        if level_db[at] >= (ahead_db := np.median(level_db[:at])) + ONSET_DB:
            behind_db = level_db[min(2 * at, len(level_db) - 1) : 6 * at]
            return Onset(float(1 / slowness[at]), bool(np.median(behind_db) >= ahead_db + SILENCE_DB))
    return None


def _along_lines(
    traces: np.ndarray, lag_s: np.ndarray, distance_m: np.ndarray, in_decibels: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Slownesses, and the mean along each of the envelopes over their peaks."""
    live = np.flatnonzero(traces.any(axis=1) & (distance_m > 0))
    # The farther pairs part the speeds best, but the farthest may outrun the lags.
    live = live[np.argsort(distance_m[live])][len(live) // 4 : max(3 * len(live) // 4, 1)]
    live, zero = live[:: 1 + len(live) // MOST_PAIRS], len(lag_s) // 2
    envelopes = folded_envelopes(traces[live])
    envelopes /= envelopes.max(axis=1, keepdims=True)
    if in_decibels:
        envelopes = 20 * np.log10(envelopes + 1e-4)
    slowness = lag_s[zero + 1 :] / np.median(distance_m[live])
    return slowness, slant_stack(envelopes, lag_s[zero:], distance_m[live], slowness, np.median(envelopes, 1))


def folded_envelopes(traces: np.ndarray) -> np.ndarray:
    """The envelopes of (trace, lag) at lags from zero up, with the two signs of lag added."""
    count = traces.shape[1]
    envelopes = abs(np.fft.ifft(np.fft.rfft(traces.astype(float)), count))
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
