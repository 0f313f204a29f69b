"""Group velocity of each pair by frequency-time analysis (Hillers and Campillo 2018, section 2.2)."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.base.numerics.interpolation import peak_shift
from noiselens.surface_waves.method.gather import Gather
from noiselens.surface_waves.method.local import Velocities
from noiselens.surface_waves.method.mean_curve import MeanCurve
from noiselens.surface_waves.settings import MeasureSettings

LARGEST_JUMP_PERIODS = 0.5
SHORTEST_SEGMENT_RATIO = 1.25
"""Highest over lowest frequency of a segment; the paper's 1 Hz is this much at 4 Hz."""


def pair_group_velocities(
    gather: Gather,
    components: tuple[str, ...],
    mean: MeanCurve,
    limits_m_s: tuple[float, float],
    rules: MeasureSettings,
) -> Velocities:
    """Group velocity (frequency, pair) at the frequencies of `mean`, which supplies the wavelength.

    Each component and lag side gives an envelope, scaled to a peak of one. Their logarithmic stack,
    the geometric mean, stays near one only where they all agree. Its peak is the group time.
    """
    distance_m, frequency_hz = gather.pairs.distance_m, mean.frequency_hz
    earliest_s, latest_s = _time_limits(gather, limits_m_s)
    time_s, amplitude = np.empty((2, len(frequency_hz), len(distance_m)))
    wavelengths = distance_m / mean.wavelength_m[:, None]
    for row, (step_s, stack, allowed) in enumerate(log_envelopes(gather, components, mean, limits_m_s)):
        position, amplitude[row] = _peak(stack, allowed)
        time_s[row] = position * step_s

    passed = (amplitude > rules.min_amplitude) & (wavelengths > rules.min_wavelengths)
    passed &= (time_s > earliest_s) & (time_s < latest_s)
    passed = long_segments(passed, time_s, frequency_hz, rules.min_segment_hz)
    velocity = np.where(passed, distance_m / time_s, mean.group_m_s[:, None])
    # A pick is good to about a tenth of a period at one wavelength, and worsens as the train spreads.
    error_s = 0.1 * np.sqrt(wavelengths.clip(1)) / frequency_hz[:, None] / amplitude.clip(0.1)
    error = velocity * np.where(passed, error_s / time_s, 1)
    return Velocities(frequency_hz, velocity, error, passed * 2 * len(components), passed)


def _time_limits(gather: Gather, limits_m_s: tuple[float, float]) -> tuple[Floats, Floats]:
    distance_m = gather.pairs.distance_m
    return distance_m / limits_m_s[1], np.minimum(distance_m / limits_m_s[0], gather.lag_s[-1])


def log_envelopes(
    gather: Gather, components: tuple[str, ...], mean: MeanCurve, limits_m_s: tuple[float, float]
) -> Iterator[tuple[float, Floats, Mask]]:
    """By frequency: a step in time, the mean log envelope (pair, step), and where the limits allow a pick."""
    length = fft.next_fast_len(int(1.25 * len(gather.lag_s)))
    bins_hz = fft.rfftfreq(length, gather.step_s)
    to_zero_lag = np.exp(-2j * np.pi * bins_hz * gather.lag_s[0]).astype(np.complex64)
    spectra = [fft.rfft(gather.traces[name].astype(np.float32), length) * to_zero_lag for name in components]
    earliest_s, latest_s = _time_limits(gather, limits_m_s)
    for frequency, wavelength_m in zip(mean.frequency_hz, mean.wavelength_m):
        # A longer path spreads the wave train, and so affords a narrower filter.
        alpha = 12 * np.sqrt((gather.pairs.distance_m / wavelength_m).clip(1, 25))
        band = np.abs(bins_hz / frequency - 1) < 0.7
        gaussian = np.exp(-np.outer(alpha, (bins_hz[band] / frequency - 1) ** 2)).astype(np.float32)
        # An envelope does not depend on the carrier, so the band's bins alone are transformed.
        samples = fft.next_fast_len(4 * int(band.sum()) + 8)
        step_s = length * gather.step_s / samples
        lags = np.arange(min(int(latest_s.max() / step_s) + 3, samples // 2))
        allowed = (lags * step_s >= earliest_s[:, None]) & (lags * step_s <= latest_s[:, None])
        stack = np.zeros(allowed.shape, np.float32)
        for spectrum in spectra:
            envelope = np.abs(fft.ifft(spectrum[:, band] * gaussian, samples)) + np.float32(1e-30)
            for side in (envelope[:, lags], envelope[:, -lags]):
                stack += np.log(side) - np.log(np.where(allowed, side, 1e-30).max(axis=1, keepdims=True))
        yield step_s, stack / (2 * len(spectra)), allowed


def _peak(log_envelope: Floats, allowed: Mask) -> tuple[Floats, Floats]:
    """Position in samples and height of each row's largest allowed value; no height if it is not a peak."""
    index = np.where(allowed, log_envelope, -np.inf).argmax(axis=1).clip(1, allowed.shape[1] - 2)
    rows = np.arange(len(index))
    before, at, after = log_envelope[rows, index + np.array([[-1], [0], [1]])].astype(float)
    is_peak = (at > before) & (at >= after) & allowed[rows, index]
    shift = is_peak * peak_shift(before, at, after)
    return index + shift, np.where(is_peak, np.exp(at.clip(max=0)), 0)


def long_segments(passed: Mask, time_s: Floats, frequency_hz: Floats, min_segment_hz: float | None) -> Mask:
    """Keep the picks (frequency, pair) that lie on a continuous stretch of curve that is long enough."""
    jump = np.abs(np.diff(time_s, axis=0))
    smooth = jump < np.maximum(LARGEST_JUMP_PERIODS / frequency_hz[1:, None], 0.05 * time_s[1:])
    joined = passed[1:] & passed[:-1] & smooth
    low = np.repeat(frequency_hz[:, None], passed.shape[1], axis=1)
    high = low.copy()
    for row in range(len(joined)):
        low[row + 1] = np.where(joined[row], low[row], low[row + 1])
        high[-row - 2] = np.where(joined[-row - 1], high[-row - 1], high[-row - 2])
    long = high >= SHORTEST_SEGMENT_RATIO * low if min_segment_hz is None else high - low >= min_segment_hz
    return np.asarray(passed & long)
