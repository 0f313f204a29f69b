"""Shot gathers as an array's reflection matrix: which places count as one, and which lags a trace takes."""

import numpy as np
import scipy.fft

from noiselens.base.geometry import principal_axes
from noiselens.base.numerics.statistics import running_mean
from noiselens.base.numerics.tapers import cosine_ramp
from noiselens.correlation.method.frame import Frame

SLOWEST_M_S = 300.0  # of the compressional waves in any ground
GAIN_PULSES = 20  # the gain's window, in inverse bandwidths: long enough that no echo dims itself much
LEAST_LEVEL = 0.01  # of a trace's loudest window: what is fainter is not raised further
SAMPLES_A_PERIOD = 5  # at the band's top, or more


def shared_sites(
    source_m: np.ndarray, receiver_m: np.ndarray, shot: np.ndarray, high_hz: float
) -> tuple[np.ndarray, np.ndarray]:
    """The distinct places (site, 3), and the indices (end, trace) of each trace's source and receiver.

    Positions count as one within a quarter of the shortest wavelength, and a tenth of a spread's spacing.
    The receivers' places come first, and each kind is in order along the survey.
    """
    from scipy.spatial import KDTree

    spread = np.unique(receiver_m[shot == np.bincount(shot).argmax()], axis=0)
    spacing_m = np.median(KDTree(spread).query(spread, [2])[0])
    reach_m = min(spacing_m / 10, SLOWEST_M_S / high_hz / 4)
    along = principal_axes(np.vstack([receiver_m, source_m])[:, :2])[0]
    places, ends = list[np.ndarray](), []
    for given_m in (receiver_m, source_m):
        keyed, place = np.unique(np.c_[given_m[:, :2] @ along, given_m], axis=0, return_inverse=True)
        ends.append(place.ravel() + sum(map(len, places)))
        places.append(keyed[:, 1:])
    points_m = np.vstack(places)
    leader = np.full(len(points_m), -1)
    for index, near in enumerate(KDTree(points_m).query_ball_point(points_m, reach_m)):
        if leader[index] < 0:
            leader[[other for other in near if leader[other] < 0]] = index
    leaders, site = np.unique(leader, return_inverse=True)
    return points_m[leaders], site[np.array(ends[::-1])]


def nearest_elevation_m(source_m: np.ndarray, receiver_m: np.ndarray) -> np.ndarray:
    from scipy.spatial import KDTree

    known_m = np.unique(receiver_m, axis=0)
    return known_m[KDTree(known_m[:, :2]).query(source_m[:, :2])[1], 2]


def lags_s(step_s: float, high_hz: float, max_lag_s: float) -> np.ndarray:
    """Symmetric lags, at the multiple of the records' step that the band needs."""
    step_s *= max(1, int(1 / (SAMPLES_A_PERIOD * high_hz * step_s) + 1e-6))
    half = int(max_lag_s / step_s + 1e-6)
    return np.arange(-half, half + 1) * step_s


def on_lags(
    recorded: np.ndarray, step_s: float, start_s: np.ndarray, time_s: np.ndarray, band_hz: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray]:
    """Band-pass (trace, sample), whose first samples are at `start_s`, and resample it to times from zero.

    The filter has no phase. Also returns where each trace was recorded.
    """
    from scipy.signal import zoom_fft

    margin_s = 4 / min(band_hz[0], band_hz[1] - band_hz[0])  # for the filter to ring out
    recorded = recorded[:, : max(2, int((time_s[-1] + margin_s - start_s.min()) / step_s))]
    own_s = np.arange(recorded.shape[1]) * step_s
    # Only the end is faded: near the shot, the first break follows the first sample at once.
    recorded = (recorded - np.median(recorded, axis=1)[:, None]) * cosine_ramp(own_s[::-1] * band_hz[1] / 2)
    span_s = max(time_s[-1], start_s.max() + own_s[-1]) - min(start_s.min(), 0)
    frame = Frame(span_s, band_hz, margin_s, 1 / time_s[1])
    hz = frame.frequency_hz
    band = zoom_fft(recorded, [hz[0], hz[0] + len(hz) / frame.duration_s], len(hz), fs=1 / step_s)
    spectra = np.zeros((len(recorded), frame.length // 2 + 1), complex)
    spectra[:, frame.bins] = band * frame.passband * np.exp(-2j * np.pi * np.outer(start_s, hz))
    since_s = time_s - start_s[:, None]
    live = (since_s > -time_s[1]) & (since_s < own_s[-1] + time_s[1])
    return scipy.fft.irfft(spectra, frame.length)[:, : len(time_s)] * (step_s / time_s[1]) * live, live


def as_pairs(values: np.ndarray, live: np.ndarray, pair: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """Traces (trace, time) as (pair, lag). Repeated ones are averaged, wherever they are `live`.

    A shot at a pair's first station has the `direction` 1 and takes the positive lags. One at its second has
    -1, and takes the negative lags. A station's record of its own shot has 0, and takes both.
    """
    zero = values.shape[1] - 1
    sums, counts = np.zeros((2, pair.max() + 1, 2 * zero + 1), "f4")
    for trace, heard, row, way in zip(values, live, pair, direction):
        for side in [slice(zero, None)] * int(way >= 0) + [slice(zero, None, -1)] * int(way <= 0):
            sums[row, side] += trace
            counts[row, side] += heard
    return sums / counts.clip(1)


def directions(traces: np.ndarray, may_mirror: bool) -> np.ndarray:
    """Which signs of lag (sign, pair) hold a record of their own.

    If a file `may_mirror` a pair's one record, two equal sides count as the positive alone.
    """
    zero = traces.shape[-1] // 2
    late, early = traces[:, zero + 1 :], traces[:, zero - 1 :: -1]
    return np.array([late.any(axis=1), early.any(axis=1) & ~(may_mirror & (early == late).all(axis=1))])


def gain(power: np.ndarray, live: np.ndarray, window: int) -> np.ndarray:
    """The inverse of the running rms of (..., time), over the samples that a mute leaves `live`.

    A shot's echoes fade by tens of decibels, and its near traces are far louder than the rest. This evens out
    both, and with them the shots' strengths and the receivers' coupling.
    """
    weight = live.astype(float) ** 2
    level = running_mean(power * weight, window).clip(0) / running_mean(weight, window).clip(0.25)
    level = np.sqrt(level + LEAST_LEVEL**2 * level.max(axis=-1, keepdims=True))
    return np.divide(1, level, out=np.zeros_like(level), where=level > 0)
