"""Cross-spectra of all pairs between two tiles of stations, and their correlations."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np
import scipy.fft

from noiselens.correlation.method.frame import Frame
from noiselens.correlation.method.tiles import pair_number, pairs_between, pairs_from

PAIRS_A_BATCH = 128  # their spectra and traces stay in the processor's cache
COMPILED_FROM_FLOPS = 2e10  # under a second's work, which would not repay the compiler's start


def cross_spectra(sources: np.ndarray, receivers: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """Sum over windows of conj(source) x receiver: (bin, window, station) to (bin, source, receiver)."""
    return np.matmul(sources.conj().transpose(0, 2, 1), receivers, out=out)


class Multiplier:
    """`cross_spectra`, into memory that the same thread's next call uses again, and compiled if that pays."""

    def __init__(self, flops: float) -> None:
        self._own = threading.local()
        self._compiled: Callable[..., bool] = lambda *_: False
        if flops > COMPILED_FROM_FLOPS:
            from noiselens.correlation.method import kernel

            self._compiled = kernel.multiply if kernel.is_ready() else self._compiled

    def __call__(self, sources: np.ndarray, receivers: np.ndarray) -> np.ndarray:
        shape = len(sources), sources.shape[2], receivers.shape[2]
        if len(getattr(self._own, "values", ())) < math.prod(shape):
            self._own.values = np.empty(math.prod(shape), "c8")
        out = self._own.values[: math.prod(shape)].reshape(shape)
        return out if self._compiled(sources, receivers, out) else cross_spectra(sources, receivers, out)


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


def correlate_tile(
    index: int,
    tiles: list[np.ndarray],
    sources: np.ndarray,
    receivers: Callable[[int], np.ndarray],
    windows: np.ndarray,
    store: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]],
    pool: Executor,
) -> tuple[slice, np.ndarray, np.ndarray, np.ndarray]:
    """All pairs whose source is in one tile: their run of numbers, their means' terms and scale, and windows.

    `sources` are that tile's spectra (bin, window, station), and `receivers` gives any tile's by its index.
    `windows` counts those that each two stations share. `store` gives two tiles' terms and scale.
    """
    count = len(windows)

    def with_tile(other: int) -> tuple[np.ndarray, ...]:
        source, receiver = pairs_between(tiles[index], tiles[other])
        terms, scale = store(sources, receivers(other))
        upper, shared = source <= receiver, windows[source, receiver]
        found = pair_number(count, source, receiver), terms, scale / shared.clip(1), shared.astype("i4")
        return found if upper.all() else tuple(values[upper] for values in found)

    numbers, *found = (np.concatenate(own) for own in zip(*pool.map(with_tile, range(index, len(tiles)))))
    order = np.argsort(numbers)
    terms, scale, shared = (values[order] for values in found)
    return pairs_from(tiles[index], count), terms, scale, shared
