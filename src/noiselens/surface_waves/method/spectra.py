"""Spectra of the direct waves: the correlations, windowed where a surface wave can be."""

from dataclasses import replace

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from noiselens.base.numerics.arrays import Complexes, Floats
from noiselens.base.numerics.tapers import cubic_ramp
from noiselens.surface_waves.method.gather import Gather

FREQUENCY_STEP = 0.025
"""Relative step of the frequencies on which curves are followed."""

WATER_LEVEL = 0.02


def dense_frequencies(low_hz: float, high_hz: float) -> Floats:
    """Frequencies from low to high, close enough for a ridge to be followed from one to the next."""
    count = max(int(np.ceil(np.log(high_hz / low_hz) / FREQUENCY_STEP)) + 1, 5)
    return np.geomspace(low_hz, high_hz, count)


def flatten(gather: Gather) -> Gather:
    """Divide every trace by the array's smoothed mean amplitude spectrum.

    Under a sloping spectrum a window or a narrow filter answers for a frequency other than its own.
    The filter is real and common to all traces, so it changes no phase and no ratio of amplitudes.
    """
    samples = len(gather.lag_s)
    length = fft.next_fast_len(2 * samples)
    spectra = {name: fft.rfft(traces.astype(np.float32), length) for name, traces in gather.traces.items()}
    amplitude = np.mean([np.abs(spectrum).mean(axis=0) for spectrum in spectra.values()], axis=0)
    amplitude = gaussian_filter1d(amplitude, 3.0, mode="nearest")
    gain = 1 / np.maximum(amplitude, max(WATER_LEVEL * amplitude.max(), np.finfo(np.float32).tiny))
    traces = {name: fft.irfft(spectrum * gain, length)[:, :samples] for name, spectrum in spectra.items()}
    return replace(gather, traces=traces)


def one_sided_spectra(gather: Gather, component: str, frequency_hz: Floats, slowest_m_s: float) -> Complexes:
    """Spectra (side, pair, frequency) of the positive lags and of the time-reversed negative lags.

        X(f) = sum over t >= 0 of w(t) C(+-t) exp(-2 pi i f t)

    The window w is one until a period after r / slowest_m_s and falls to zero over three more periods.
    The real part of the two sides' sum is the zero-lag amplitude of the narrow-band correlation.
    """
    centre = len(gather.lag_s) // 2
    traces = gather.traces[component].astype(np.float32)
    sides = np.stack([traces[:, centre:], traces[:, centre::-1]])
    sides[..., 0] /= 2
    time_s = np.arange(centre + 1) * gather.step_s
    latest_s = gather.pairs.distance_m / slowest_m_s
    late_s = (time_s - latest_s[:, None]).astype(np.float32)

    spectra = np.empty((2, len(traces), len(frequency_hz)), np.complex64)
    for column, frequency in enumerate(frequency_hz):
        stop = np.searchsorted(time_s, latest_s.max() + 4 / frequency) + 1
        ramp = cubic_ramp((4 - np.float32(frequency) * late_s[:, :stop]) / 3)
        phase = 2 * np.pi * frequency * time_s[:stop]
        waves = np.stack([np.cos(phase), -np.sin(phase)], axis=1).astype(np.float32)
        parts = (sides[..., :stop] * ramp) @ waves
        spectra[..., column] = parts[..., 0] + 1j * parts[..., 1]
    return spectra


def zero_lag(spectra: Complexes) -> Floats:
    """Narrow-band zero-lag amplitudes (pair, frequency) from the spectra of the two sides."""
    return np.asarray(spectra.real.sum(axis=0), float)
