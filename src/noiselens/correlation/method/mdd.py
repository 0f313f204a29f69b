"""Multidimensional deconvolution of correlations by their own point-spread function."""

import numpy as np
import scipy.fft

from noiselens.correlation.method.first_breaks import butterfly
from noiselens.correlation.method.frame import Frame
from noiselens.correlation.method.products import to_lags

BATCH_BYTES = 32 << 20
OTHER_METHODS = {"correlation": "by_correlation", "coherence": "by_coherence"}  # and their stacks' names


def solve(
    spread: np.ndarray, data: np.ndarray, solver: str, threshold: float
) -> tuple[np.ndarray, np.ndarray]:
    """G from `spread` G = `data`, each (frequency, station, station), and the relative singular values.

    `svd` drops the singular values under `threshold` times the largest of their frequency (Nishitsuji et
    al. 2016, eq. 14), and `damped` takes the square of that level for epsilon (eq. 12). The point-spread
    function is Hermitian, so its eigenvalues give both.
    """
    values, vectors = np.linalg.eigh(spread)
    largest = abs(values).max(axis=1, keepdims=True).clip(np.finfo(values.dtype).tiny)
    values = values / largest
    if solver == "svd":
        inverse = np.divide(1, values, out=np.zeros_like(values), where=abs(values) >= threshold)
    else:
        inverse = values / (values**2 + threshold**2)
    projected = vectors.conj().transpose(0, 2, 1) @ data
    return vectors @ (projected * (inverse / largest)[..., None]), -np.sort(-abs(values))


def deconvolve(
    traces: np.ndarray,
    distance_m: np.ndarray,
    frame: Frame,
    velocity_m_s: float,
    solver: str,
    threshold: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From correlations to responses, both (pair, lag) in the order of `triu_indices` of `distance_m`.

    The point-spread function is the butterfly about zero lag, and the data are the rest. Positive lags of
    the result hold the response at the second station to a source at the first, negative lags the reverse.
    Also returns the frequencies, and at each the singular values over the largest.
    """
    grid = Frame(2 * frame.max_lag_s, frame.band_hz, frame.max_lag_s, frame.rate_hz)
    first, second = np.triu_indices(len(distance_m))
    half, bins = traces.shape[1] // 2, len(grid.frequency_hz)
    window = butterfly(frame.lag_s, distance_m[first, second], velocity_m_s, frame.band_hz)
    centring = np.exp(2j * np.pi * grid.frequency_hz * frame.lag_s[-1]).astype("c8")
    shape = grid.passband**2 / (2 * np.sum(grid.passband**2))

    def spectra(values: np.ndarray) -> np.ndarray:
        return (scipy.fft.rfft(values, grid.length)[:, grid.bins] * centring).T

    # The band-pass rings on beyond the window, and that would be taken for shallow reflections. What
    # the window does to the band-pass alone is known, and is undone.
    windowed = spectra(window * to_lags(shape[:, None], grid)).real / grid.length
    inside = spectra(window * traces) * (shape[:, None] / np.maximum(windowed, shape[:, None] / 2))
    parts = inside, spectra(traces) - inside

    responses = np.zeros((2, len(first), grid.length // 2 + 1), "c8")
    singular = np.empty((bins, len(distance_m)), "f4")
    for rows in np.array_split(np.arange(bins), min(bins, 1 + 8 * bins * distance_m.size // BATCH_BYTES)):
        spread, data = matrices = np.empty((2, len(rows), *distance_m.shape), "c8")
        for matrix, part in zip(matrices, parts):
            matrix[:, second, first], matrix[:, first, second] = part[rows].conj(), part[rows]
        found, singular[rows] = solve(spread, data, solver, threshold)
        responses[:, :, grid.bins.start + rows] = found[:, first, second].T, found[:, second, first].T
    responses[..., grid.bins] *= shape
    forward, backward = scipy.fft.irfft(responses, grid.length, norm="forward")[..., : half + 1]
    zero = (forward[:, :1] + backward[:, :1]) / 2
    return np.hstack([backward[:, :0:-1], zero, forward[:, 1:]]), grid.frequency_hz, singular
