"""A station's reflection response, from the power spectra of its windows.

Under a free surface, the autocorrelation of waves that come from below is a spike at zero lag less the
reflection response (Claerbout 1968). An echo at time t is a ripple of period 1/t in the power spectrum.
So each window is divided by a spectrum that is too smooth to follow that ripple (Pham and Tkalcic 2018).
"""

from dataclasses import dataclass

import numpy as np
import scipy.fft
from scipy.interpolate import BSpline
from scipy.ndimage import label, median_filter

from noiselens.base.numerics.tapers import cosine_ramp
from noiselens.correlation.method.frame import Frame
from noiselens.section.method.recipe import Recipe

RAMP = 0.2  # of a window, at each end
KNOT_RATIO = 0.8  # of the frequency: spectra bend most at its low end, as around the microseism
LINE_ERRORS = 4.0  # a bin that stands so many standard errors over its neighbours is a spectral line
LOUD = 4.0  # and this many times over them, it is a loud one
PASSES = 3
STIFFNESS = 1e-4  # of the spline: only enough to bridge a line that is cut out
FLOOR = 1e-12  # of a spectrum's peak, for the logarithm


@dataclass(frozen=True, eq=False)
class Sums:
    """Over windows: of analytic traces (..., time), of their squared moduli, and their count (...)."""

    traces: np.ndarray
    squares: np.ndarray
    windows: np.ndarray

    @classmethod
    def zeros(cls, shape: tuple[int, ...], times: int) -> "Sums":
        return cls(np.zeros((*shape, times), "c16"), np.zeros((*shape, times)), np.zeros(shape, "i4"))

    def add(self, where: tuple[int | slice | np.ndarray, ...], other: "Sums") -> None:
        self.traces[where] += other.traces
        self.squares[where] += other.squares
        self.windows[where] += other.windows


class Whitener:
    """Turns power spectra on even `frequency_hz` into reflection responses.

    `window_s` is the length of the recording behind a spectrum, which sets the width of a spectral line.
    """

    def __init__(self, recipe: Recipe, frequency_hz: np.ndarray, window_s: float) -> None:
        self.recipe, self.frequency_hz = recipe, frequency_hz
        self._step_hz = float(frequency_hz[1] - frequency_hz[0])
        line_hz = max(0.1 / recipe.max_lag_s, 2.5 / window_s)
        self._line_bins = round(line_hz / self._step_hz)
        knots = _knots(frequency_hz[0], frequency_hz[-1], 4 / window_s, recipe.smoothing_hz)
        self._basis = BSpline.design_matrix(frequency_hz, np.pad(knots, 3, "edge"), 3)
        self._taper = recipe.taper(frequency_hz) / recipe.taper(frequency_hz).sum()

    def sums(self, power: np.ndarray) -> Sums:
        """From one station's spectra (window, bin), which are zero for a window that is missing."""
        power = power[power.any(axis=1)].astype(float)
        if not len(power):
            return Sums.zeros((), len(self.recipe.time_s))
        flat = self._flatten(power)
        flat /= abs(flat @ self._taper)[:, None]
        traces = self._to_times((1 - flat) * self._taper)  # the one is the spike at zero lag
        return Sums(traces.sum(axis=0), (abs(traces) ** 2).sum(axis=0), np.array(len(traces)))

    def _flatten(self, power: np.ndarray) -> np.ndarray:
        """Divide by the smooth spectra, and level the peaks that are so narrow as to ring through all lags.

        A loud line has skirts, which would bend the spline. It is cut out with them, and the fit repeated.
        """
        logarithm = np.log(np.maximum(abs(power), FLOOR * abs(power).max(axis=1, keepdims=True)))
        cut = np.zeros(power.shape[1], bool)
        for _ in range(PASSES):
            flat = power / self._smooth(logarithm, ~cut)
            mean, peaks = flat.mean(axis=0), self._peaks(flat)
            if not (loud := peaks > LOUD + LINE_ERRORS / np.sqrt(len(flat))).any():
                break
            hills = label(loud | (mean > np.median(mean)))[0]
            cut |= np.isin(hills, hills[loud])
        return np.where(cut, np.median(mean), flat / peaks)

    def _smooth(self, logarithm: np.ndarray, used: np.ndarray) -> np.ndarray:
        """A cubic spline through the logarithms (window, bin), which runs straight where none is `used`."""
        basis = self._basis[used]
        bends = np.diff(np.eye(basis.shape[1]), 2, axis=0)
        normal = (basis.T @ basis).toarray() + STIFFNESS * len(used) / len(bends) * bends.T @ bends
        return np.exp(self._basis @ (np.linalg.pinv(normal) @ (basis.T @ logarithm[:, used].T))).T

    def _peaks(self, flat: np.ndarray) -> np.ndarray:
        """Each bin of the mean spectrum over its neighbours' median; one where chance explains that."""
        mean = flat.mean(axis=0)
        around = median_filter(mean, 2 * self._line_bins + 1, mode="mirror")
        ratio = np.divide(mean, around, out=np.ones_like(mean), where=around > 0)
        return np.where(ratio > 1 + LINE_ERRORS / np.sqrt(len(flat)), ratio, 1)

    def _to_times(self, spectra: np.ndarray) -> np.ndarray:
        """The sum over bins of spectra (window, bin) times exp(2 pi i f t)."""
        time_s = self.recipe.time_s
        traces = scipy.fft.ifft(spectra, round(1 / (self._step_hz * time_s[1])), norm="forward")
        return traces[:, : len(time_s)] * np.exp(2j * np.pi * self.frequency_hz[0] * time_s)


def _knots(low_hz: float, high_hz: float, least_hz: float, most_hz: float) -> np.ndarray:
    """From `low_hz` to `high_hz`, with steps that grow with frequency from `least_hz` to `most_hz`."""
    frequency_hz = np.linspace(low_hz, high_hz, 1000)
    step_hz = np.maximum(np.minimum(KNOT_RATIO * frequency_hz, most_hz), least_hz)
    count = np.r_[0, np.cumsum(np.diff(frequency_hz) / step_hz[1:])]
    return np.interp(np.linspace(0, count[-1], max(round(count[-1]), 1) + 1), count, frequency_hz)


def retapered(spectra: np.ndarray, frame: Frame) -> np.ndarray:
    """Spectra (..., bin) of windows that start at time zero, with longer ramps than the frame's own.

    A short ramp lets a loud microseism leak into the band, as a click at each of its two ends. Those repeat
    in every window, and would pass for an echo. Here the microseism is gone already, and the clicks fade.
    """
    count = scipy.fft.next_fast_len(2 * spectra.shape[-1])
    time_s = np.arange(count) * frame.duration_s / count
    ramps = cosine_ramp(np.minimum(time_s, frame.window_s - time_s) / (RAMP * frame.window_s))
    traces = scipy.fft.ifft(spectra, count) * ramps
    return scipy.fft.fft(traces)[..., : spectra.shape[-1]]


def power_of_stack(trace: np.ndarray, lag_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The frequencies and the power spectra of autocorrelations (..., lag), with their last lags tapered."""
    half = len(lag_s) // 2
    folded = (trace[..., half:] + trace[..., half::-1]) * cosine_ramp(4 * (1 - lag_s[half:] / lag_s[-1]))
    folded[..., 0] /= 2
    return scipy.fft.rfftfreq(4 * half, lag_s[1] - lag_s[0]), scipy.fft.rfft(folded, 4 * half).real
