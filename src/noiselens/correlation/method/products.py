"""Cross-spectra of all pairs between two tiles of stations, and their correlations."""

import numpy as np
import scipy.fft

from noiselens.correlation.method.frame import Frame

PAIRS_A_BATCH = 128  # their spectra and traces stay in the processor's cache


def cross_spectra(
    conjugate_sources: np.ndarray, receivers: np.ndarray, out: np.ndarray | None = None
) -> np.ndarray:
    """Sum over windows of conj(source) x receiver: (bin, station, window) to (bin, source, receiver)."""
    return np.matmul(conjugate_sources, receivers.transpose(0, 2, 1), out=out)


def to_lags(spectra: np.ndarray, frame: Frame) -> np.ndarray:
    """From (bin, pair) to (pair, lag): twice the real part of the sum over bins of C exp(2 pi i f lag)."""
    half = len(frame.lag_s) // 2
    traces = np.empty((spectra.shape[1], 2 * half + 1), "f4")
    padded = np.zeros((PAIRS_A_BATCH, frame.length // 2 + 1), "c8")
    for first in range(0, len(traces), PAIRS_A_BATCH):
        batch = traces[first : first + PAIRS_A_BATCH]
        padded[: len(batch), frame.bins] = np.ascontiguousarray(spectra[:, first : first + PAIRS_A_BATCH]).T
        circular = scipy.fft.irfft(padded[: len(batch)], frame.length, norm="forward")
        batch[:, :half], batch[:, half:] = circular[:, -half:], circular[:, : half + 1]
    return traces
