"""The band, the sampling and the wavelet of the virtual sources."""

import numpy as np
import scipy.fft

from noiselens.base.numerics.statistics import running_mean
from noiselens.correlation.method.frame import Frame
from noiselens.correlation.method.power import mean_amplitude

SAMPLES_A_PERIOD = 8  # at the band's top, so that moveout may interpolate linearly
WAVELET_WIDTHS = 4  # half the length of a source's wavelet, in inverse bandwidths
PREWHITENING = 0.01  # of the wavelet's largest power
ROWS = 512


def source_spectra(
    traces: np.ndarray,
    source: np.ndarray,
    receiver: np.ndarray,
    lag_s: np.ndarray,
    band_hz: tuple[float, float],
    of_shots: bool = False,
) -> np.ndarray:
    """Each station's wavelet (station, frequency), on the frequencies of `condition`.

    That is its autocorrelation about zero lag (Nishitsuji et al. 2016, fig. 10). Unless every station
    has one, all take the pairs' mean amplitude spectrum, smoothed as much. So do shots.
    """
    length, count = _padded(len(lag_s)), max(source.max(), receiver.max()) + 1
    width_s = WAVELET_WIDTHS / (band_hz[1] - band_hz[0])
    own = np.flatnonzero(source == receiver)
    if of_shots or len(own) < len(np.union1d(source, receiver)):
        shared = running_mean(mean_amplitude(traces, length), round(length * (lag_s[1] - lag_s[0]) / width_s))
        return np.tile(shared, (count, 1))
    spectra = np.zeros((count, length // 2 + 1))
    window = np.cos(np.pi / 2 * (lag_s / width_s).clip(-1, 1)) ** 2
    spectra[source[own]] = abs(scipy.fft.rfft(traces[own] * window, length))
    return spectra


def condition(
    traces: np.ndarray,
    lag_s: np.ndarray,
    band_hz: tuple[float, float],
    wavelets: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Taper the band, and resample (pair, lag). Returns (sign of the lag, pair, time), and the times.

    `wavelets` are the `source_spectra` with each pair's two stations. Each trace then gets the least-squares
    spiking filter of their geometric mean W, which has no phase: W / (W^2 + prewhitening).
    """
    step_s, zero, length = lag_s[1] - lag_s[0], len(lag_s) // 2, _padded(len(lag_s))
    # Under steeper flanks, the spike at zero lag rings on past the mute and stacks as a reflector.
    edges_hz = Frame(2 * lag_s[-1], band_hz, lag_s[-1], 1 / step_s).edges_hz
    passband = np.sin(np.interp(scipy.fft.rfftfreq(length, step_s), edges_hz, [0, np.pi])) ** 2
    coarseness = step_s * SAMPLES_A_PERIOD * band_hz[1]
    finer, every = int(np.ceil(coarseness - 1e-6)), max(1, int(1 / coarseness))
    kept = np.arange(0, zero * finer + 1, every)
    sides = np.empty((2, len(traces), len(kept)), "f4")
    for rows in (slice(n, n + ROWS) for n in range(0, len(traces), ROWS)):
        gain = passband
        if wavelets:
            wavelet = np.sqrt(wavelets[0][wavelets[1][rows]] * wavelets[0][wavelets[2][rows]])
            peak = (wavelet * passband).max(axis=1, keepdims=True).clip(1e-100)
            gain = passband * wavelet / (wavelet**2 + PREWHITENING * peak**2)
        fine = scipy.fft.irfft(scipy.fft.rfft(traces[rows], length) * gain, length * finer) * finer
        sides[:, rows] = fine[:, zero * finer + kept], fine[:, zero * finer - kept]
    return sides, kept * step_s / finer


def _padded(lags: int) -> int:
    return 2 * scipy.fft.next_fast_len(lags, True)
