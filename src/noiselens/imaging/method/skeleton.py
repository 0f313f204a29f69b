"""A few rows of a matrix, from which all its rows follow by interpolation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack, solve_triangular

TOLERANCE = 1.5e-3
BLOCK_ROWS = 160


@dataclass(frozen=True, eq=False)
class Skeleton:
    """matrix = weights.T @ matrix[rows]. Without weights, every row is kept. The methods need real ones."""

    rows: np.ndarray
    weights: np.ndarray | None = None

    def reduce(self, block_of: Callable[[tuple[slice, slice]], np.ndarray]) -> np.ndarray:
        """A symmetric matrix between all rows, as one between the skeleton's: weights @ matrix @ weights.T.

        It is taken in blocks, of which those on and above the diagonal are enough.
        """
        if self.weights is None:
            return block_of((slice(None), slice(None)))
        upper = np.zeros(self.weights.shape, np.complex64)
        for start in range(0, len(self.weights.T), BLOCK_ROWS):
            rows = slice(start, start + BLOCK_ROWS)
            strip = self.weights[:, rows] @ block_of((rows, slice(start, None))).view(np.float32)
            strip[:, : 2 * BLOCK_ROWS] /= 2  # the diagonal block is in both triangles
            upper[:, start:] += strip.view(np.complex64)
        half = real_times(self.weights, upper.T)
        return half + half.T

    def expand(self, symmetric: np.ndarray) -> np.ndarray:
        """A matrix between the skeleton's rows, as one between all: weights.T @ symmetric @ weights."""
        if self.weights is None:
            return symmetric
        return real_times(self.weights.T, real_times(self.weights.T, symmetric).T)


def find_skeleton(samples: np.ndarray, tolerance: float, real: bool = True) -> Skeleton:
    """From typical complex columns, by a pivoted Cholesky factorisation of their Gram matrix.

    All rows are kept where the samples are too few to vouch for the rank, or it saves little.
    """
    columns = np.ascontiguousarray(samples, np.complex128)
    columns = columns.view(float) if real else columns
    count = len(columns)
    gram = blas.dsyrk(1.0, columns.T, trans=1) if real else blas.zherk(1.0, columns.T, trans=2)
    limit = tolerance**2 * gram.diagonal().real.mean()
    factor, pivots, rank, _ = (lapack.dpstrf if real else lapack.zpstrf)(gram, tol=limit, overwrite_a=True)
    if not 0 < rank <= min(0.7 * count, 0.5 * columns.shape[1]):
        return Skeleton(np.arange(count))
    weights = np.empty((rank, count), np.float32 if real else np.complex64)
    weights[:, pivots - 1] = solve_triangular(factor[:rank, :rank], np.triu(factor[:rank]))
    return Skeleton(pivots[:rank] - 1, weights)


def real_times(real: np.ndarray, values: np.ndarray) -> np.ndarray:
    """A real matrix times a complex one, at half the cost of a complex product."""
    return (real @ np.ascontiguousarray(values).view(np.float32)).view(np.complex64)
