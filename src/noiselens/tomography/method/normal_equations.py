"""The linear problem of one step, (G'G + P) x = b, over the nodes that are free."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from noiselens.base.numerics.arrays import Floats, Mask


def weighted_kernel(
    derivatives: sparse.csr_array, weight: Floats, error_s: Floats, free: Mask
) -> sparse.csr_array:
    """Sensitivities (pick, free node) in units of each pick's error."""
    return sparse.csr_array(sparse.diags_array(np.sqrt(weight) / error_s) @ derivatives[:, free.ravel()])


def penalty_matrix(free: Mask, smoothing_nodes: float) -> sparse.csr_array:
    """(I + n^2 D'D) / (1 + n^2) over the free nodes.

    Differences to fixed nodes are left out, or the rim of the model would be tied to its start.
    """
    count = int(free.sum())
    number = np.full(free.shape, -1)
    number[free] = np.arange(count)
    views = [np.moveaxis(number, axis, 0) for axis in range(3)]
    pairs = np.hstack([np.stack([view[:-1].ravel(), view[1:].ravel()]) for view in views])
    low, high = pairs[:, (pairs >= 0).all(axis=0)]
    identity = sparse.eye_array(count, format="csr")
    differences = identity[high] - identity[low]
    return sparse.csr_array(
        (identity + smoothing_nodes**2 * differences.T @ differences) / (1 + smoothing_nodes**2)
    )


def solve_normal(
    kernel: sparse.csr_array, penalty: sparse.csr_array, right: Floats, tolerance: float = 1e-3
) -> Floats:
    """Solve (G'G + P) x = right by conjugate gradients, without forming G'G."""
    diagonal = np.bincount(kernel.indices, kernel.data**2, right.size) + penalty.diagonal()
    transpose = kernel.T
    normal = LinearOperator(penalty.shape, lambda x: transpose @ (kernel @ x) + penalty @ x, dtype=float)
    # An unfinished solution is still a descent direction, which the next iteration carries on.
    return np.asarray(cg(normal, right, rtol=tolerance, maxiter=500, M=sparse.diags_array(1 / diagonal))[0])
