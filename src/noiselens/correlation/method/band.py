"""Correlations as few numbers: the coefficients of Slepian sequences that are moved to the band.

A trace of duration T whose spectrum lies in a band of width W is a sum of little more than W T discrete
prolate spheroidal sequences v, whatever its sampling rate:

    trace[n] = Re sum_k c[k] v[k, n] exp(2 pi i centre n),  with n counted from the middle sample.

Long traces are cut into blocks of equal length, so that the work grows only as their length. Planning needs
only their sizes, so SciPy loads late.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from noiselens.base.numerics.waves import phasor
from noiselens.correlation.method.frame import Frame

MOST_CYCLES, MOST_SAMPLES = 400, 50_000  # W T and samples of one block
MOST_WEIGHTS = 1 << 24  # of the matrix from bins to coefficients
VALUES_A_BATCH = 1 << 21
FULL_SCALE = 32766  # NetCDF takes -32767 for a missing value


@dataclass(frozen=True)
class Basis:
    """`sequences` in each block of `block_lags` samples. `centre` and `width` are in cycles a sample.

    A trace's *terms* are the real and imaginary part of each coefficient in turn, block after block.
    """

    lags: int
    block_lags: int
    sequences: int
    centre: float
    width: float

    @classmethod
    def of_frame(cls, frame: Frame, digits: int) -> "Basis":
        """The least that holds any trace of the frame to about so many digits."""
        lags, (low, high) = len(frame.lag_s), np.divide(frame.edges_hz, frame.rate_hz).tolist()
        blocks = np.ceil(max(lags * (high - low) / MOST_CYCLES, lags / MOST_SAMPLES))
        block_lags = int(np.ceil(lags / blocks)) | 1
        cycles = block_lags * (high - low)
        # Beyond W T the sequences' share of the band falls tenfold in a number that grows as log(W T).
        count = int(np.ceil(cycles + digits * (0.9 + 0.3 * np.log1p(cycles))))
        return cls(lags, block_lags, min(count, block_lags), (low + high) / 2, high - low)

    @property
    def blocks(self) -> int:
        return -(-self.lags // self.block_lags)

    @property
    def terms(self) -> int:
        return 2 * self.blocks * self.sequences

    def to_traces(self, terms: np.ndarray) -> np.ndarray:
        """From (..., term) to (..., lag)."""
        blocks = terms.reshape(-1, 2 * self.sequences).astype("f4", copy=False) @ _waves(self)
        return blocks.reshape(*terms.shape[:-1], self.blocks * self.block_lags)[..., : self.lags]

    def of_spectra(self, spectra: np.ndarray, frame: Frame) -> np.ndarray:
        """From (bin, pair) to the terms (pair, term) of the traces that `products.to_lags` gives."""
        if self.blocks > 1 or len(spectra) * self.sequences > MOST_WEIGHTS:
            return self._through_lags(spectra, frame)
        # An even sequence's spectrum is real and an odd one's imaginary, so one real product does it all.
        coefficients = np.ascontiguousarray((_weights(self, frame) @ spectra.view("f4")).view("c8").T)
        coefficients[:, 1::2] *= 1j
        return coefficients.view("f4")

    def _through_lags(self, spectra: np.ndarray, frame: Frame) -> np.ndarray:
        """The plain way: project the analytic trace on the sequences."""
        import scipy.fft

        terms, batch = np.empty((spectra.shape[1], self.terms), "f4"), 1 + VALUES_A_BATCH // frame.length
        places = (np.arange(self.blocks * self.block_lags) - self.lags // 2) % frame.length
        waves = _waves(self)
        dual = 2 * (waves[::2] + 1j * waves[1::2]).T
        padded = np.zeros((min(batch, len(terms)), frame.length), "c8")
        for first in range(0, len(terms), batch):
            own = terms[first : first + batch]
            padded[: len(own), frame.bins] = spectra[:, first : first + batch].T
            analytic = scipy.fft.ifft(padded[: len(own)], norm="forward").take(places, axis=1)
            own[:] = (analytic.reshape(-1, self.block_lags) @ dual).view("f4").reshape(own.shape)
        return terms


def packed(terms: np.ndarray, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """Terms (..., term) as `i2` or `f4` that reach `FULL_SCALE`, and the scale that restores each trace's."""
    scale = np.maximum(terms.max(axis=-1), -terms.min(axis=-1)) / np.float32(FULL_SCALE)
    values = terms / scale.clip(np.finfo("f4").tiny)[..., None]
    return (np.rint(values, out=values) if kind == "i2" else values).astype(kind, copy=False), scale


@lru_cache(maxsize=4)
def _sequences(basis: Basis) -> np.ndarray:
    """(sequence, sample), from the tridiagonal matrix whose eigenvectors they are, as in SciPy's `dpss`.

    Its eigenvalues lie well apart, so every machine finds the same. Each has unit energy, and is positive at
    the middle sample if it is even, or just after it if it is odd.
    """
    from scipy.linalg import eigh_tridiagonal

    size, order = basis.block_lags, np.arange(basis.sequences)
    n = np.arange(size, dtype=float)
    diagonal, beside = (n - size // 2) ** 2 * np.cos(np.pi * basis.width), (n * (size - n) / 2)[1:]
    wanted = (size - basis.sequences, size - 1)
    sequences = eigh_tridiagonal(diagonal, beside, select="i", select_range=wanted)[1].T[::-1]
    return sequences * np.sign(sequences[order, size // 2 + order % 2])[:, None]


@lru_cache(maxsize=4)
def _waves(basis: Basis) -> np.ndarray:
    """(term, sample): the trace of each term of a block."""
    carrier = np.exp(2j * np.pi * basis.centre * (np.arange(basis.block_lags) - basis.block_lags // 2))
    waves = _sequences(basis)[:, None] * np.array([carrier.real, -carrier.imag])
    return waves.reshape(-1, basis.block_lags).astype("f4")


@lru_cache(maxsize=4)
def _weights(basis: Basis, frame: Frame) -> np.ndarray:
    """(sequence, bin): twice each sequence's spectrum about the band's centre, less an odd one's factor i."""
    middle, cycles = basis.block_lags // 2, frame.frequency_hz / frame.rate_hz - basis.centre
    later = 4 * _sequences(basis)[:, middle:].astype("f4")
    later[:, 0] /= 2
    weights, batch = np.empty((basis.sequences, len(cycles)), "f4"), 1 + VALUES_A_BATCH // (middle + 1)
    for bins in (slice(first, first + batch) for first in range(0, len(cycles), batch)):
        waves = phasor(np.outer(np.arange(middle + 1), cycles[bins]))
        weights[::2, bins], weights[1::2, bins] = (
            later[::2] @ waves.real.copy(),
            later[1::2] @ waves.imag.copy(),
        )
    return weights
