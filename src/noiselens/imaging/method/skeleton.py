"""A few rows of a matrix, from which all its rows follow by interpolation."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack


@dataclass(frozen=True, eq=False)
class Skeleton:
    """matrix = weights.T @ matrix[rows], with real weights. Without weights, every row is kept."""

    rows: np.ndarray
    weights: np.ndarray | None = None

    def reduce(self, symmetric: np.ndarray) -> np.ndarray:
        """A matrix between all rows, as one between the skeleton's: weights @ symmetric @ weights.T."""
        return symmetric if self.weights is None else _sandwich(self.weights, symmetric)

    def expand(self, symmetric: np.ndarray) -> np.ndarray:
        """A matrix between the skeleton's rows, as one between all: weights.T @ symmetric @ weights."""
        return symmetric if self.weights is None else _sandwich(self.weights.T, symmetric)


def find_skeleton(samples: np.ndarray, tolerance: float) -> Skeleton:
    """From typical complex columns, by a pivoted Cholesky factorisation of their Gram matrix.

    All rows are kept where the samples are too few to vouch for the rank, or it saves little.
    """
    columns = np.ascontiguousarray(samples, np.complex128).view(float)
    count = len(columns)
    gram = blas.dsyrk(1.0, columns.T, trans=1)
    limit = tolerance**2 * gram.diagonal().mean()
    factor, pivots, rank, _ = lapack.dpstrf(gram, tol=limit, overwrite_a=True)
    if not 0 < rank <= min(0.7 * count, 0.5 * columns.shape[1]):
        return Skeleton(np.arange(count))
    weights = np.empty((rank, count), np.float32)
    weights[:, pivots - 1] = blas.dtrsm(1.0, factor[:rank, :rank], np.triu(factor[:rank]))
    return Skeleton(pivots[:rank] - 1, weights)


def real_times(real: np.ndarray, values: np.ndarray) -> np.ndarray:
    """A real matrix times a complex one, at half the cost of a complex product."""
    return (real @ np.ascontiguousarray(values).view(np.float32)).view(np.complex64)


def _sandwich(real: np.ndarray, symmetric: np.ndarray) -> np.ndarray:
    return real_times(real, real_times(real, symmetric).T)
