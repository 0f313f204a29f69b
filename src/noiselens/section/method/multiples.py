"""Predictive deconvolution of a stack."""

import numpy as np
import scipy.fft
from scipy.linalg import solve_toeplitz

PREWHITENING = 0.01
RINGING = 0.1  # of the zero lag: a weaker multiple is not worth the risk to the primaries


def autocorrelation(section: np.ndarray) -> np.ndarray:
    """The mean over the traces of (time, trace), one at lag zero."""
    power = abs(scipy.fft.rfft(section.astype(float), 2 * len(section), axis=0)) ** 2
    lags = scipy.fft.irfft(power.mean(axis=1))[: len(section)]
    return lags / max(lags[0], 1e-300)


def rings(section: np.ndarray, lags: range) -> bool:
    """Whether the section repeats within `lags` with its sign reversed, as multiples over a hard floor do.

    Primaries that happen to lie as far apart mostly share their sign.
    """
    values = autocorrelation(section)[lags.start : lags.stop]
    return bool(len(values) and values[abs(values).argmax()] < -RINGING)


def without_multiples(section: np.ndarray, lags: range) -> np.ndarray:
    """Subtract from each sample its Wiener prediction from the samples `lags` before it.

    One filter serves the whole line: a single trace holds too few reflections to design one.
    """
    known = np.pad(autocorrelation(section), (0, lags.stop))
    weights = solve_toeplitz(np.r_[1 + PREWHITENING, known[1 : len(lags)]], known[lags.start : lags.stop])
    result = section.copy()
    for lag, weight in zip(lags, weights):
        result[lag:] -= weight * section[:-lag]
    return result
