"""Level windows in time and in frequency.

Arrays are (channel, window, ...). The channels share their weights, so that the result of two
horizontals is the same whether they are rotated before or after.
"""

import numpy as np
import scipy.fft

from noiselens.base.numerics.statistics import robust_deviation, running_mean
from noiselens.correlation.method.frame import Frame

WATER_LEVEL = 1e-3  # of a response's largest value in the band


def _divide(values: np.ndarray, by: np.ndarray) -> np.ndarray:
    return values * np.divide(1, by, out=np.zeros_like(by), where=by > np.finfo(by.dtype).tiny)


def _modulus(values: np.ndarray) -> np.ndarray:
    """The rms over those channels that have the window."""
    if len(values) == 1:
        return abs(values[0])
    live = values.any(axis=-1, keepdims=True).sum(axis=0).clip(1).astype("f4")
    return np.hypot.reduce(abs(values), axis=0) / np.sqrt(live)


def inverse_response(known_hz: np.ndarray, response: np.ndarray, frequency_hz: np.ndarray) -> np.ndarray:
    """One over a response that is known at other frequencies, bounded by a water level."""
    gain = np.maximum(abs(response), WATER_LEVEL * abs(response).max())
    log_gain, phase = (
        np.interp(np.log(frequency_hz), np.log(known_hz), part)
        for part in (np.log(gain), np.unwrap(np.angle(response)))
    )
    return np.exp(-log_gain - 1j * phase)


def working_rate_hz(frame: Frame) -> float:
    """A rate at which the third harmonics of a one-bit trace do not alias into the band."""
    return frame.rate_hz * int(np.ceil(8 * frame.band_hz[1] / frame.rate_hz - 1e-9))


def level_in_time(
    traces: np.ndarray, method: str, clip_sigma: float, width: int, inside: np.ndarray
) -> np.ndarray:
    """Keep loud moments, such as earthquakes, from ruling a window.

    `clip`, `one_bit` or `running_mean`. `inside` (window, sample) is the weight of the tapers.
    """
    size = _modulus(traces)
    if method == "clip":
        level = [
            clip_sigma * robust_deviation(row[w > 0.5]) if (w > 0.5).any() else 0
            for row, w in zip(size, inside)
        ]
        return _divide(traces, np.maximum(_divide(size, np.array(level, "f4")[:, None]), 1))
    return _divide(traces, running_mean(size, width) if method == "running_mean" else size) * inside


def normalise_in_time(
    spectra: np.ndarray,
    frame: Frame,
    method: str,
    clip_sigma: float,
    running_mean_s: float,
    inside: np.ndarray,
) -> np.ndarray:
    """`level_in_time` on the band's spectra, with `inside` at `working_rate_hz`."""
    rate_hz, length = working_rate_hz(frame), inside.shape[-1]
    result = np.empty_like(spectra)
    for rows in np.array_split(np.arange(spectra.shape[1]), max(1, inside.size >> 21)):
        padded = np.zeros((len(spectra), len(rows), length // 2 + 1), "c8")
        padded[..., frame.bins] = spectra[:, rows] * (frame.passband * np.float32(rate_hz))
        traces = level_in_time(
            scipy.fft.irfft(padded, length), method, clip_sigma, round(running_mean_s * rate_hz), inside[rows]
        )
        result[:, rows] = scipy.fft.rfft(traces)[..., frame.bins] / np.float32(rate_hz)
    return result


def whiten(spectra: np.ndarray, width: int) -> np.ndarray:
    """Divide by the amplitude, averaged over `width` bins; then give each window unit mean power."""
    flat = _divide(spectra, running_mean(_modulus(spectra), width))
    return _divide(flat, np.sqrt(np.mean(_modulus(flat) ** 2, axis=-1, keepdims=True)))


def loud_windows(spectra: np.ndarray, ratio: float) -> np.ndarray:
    """Windows (window, bin) whose rms is `ratio` times the median of those that have data."""
    rms = np.linalg.norm(spectra.astype("c16"), axis=-1)
    return rms > ratio * np.median(rms[rms > 0]) if rms.any() else rms > 0
