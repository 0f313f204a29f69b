"""The linear problem of one step, (G'G + P) x = b, over the nodes that are free."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.tomography.method import kernels

MOST_STEPS = 500


def weighted_kernel(
    derivatives: sparse.csr_array, weight: Floats, error_s: Floats, free: Mask
) -> sparse.csr_array:
    """Sensitivities (pick, free node) in units of each pick's error."""
    return sparse.csr_array(sparse.diags_array(np.sqrt(weight) / error_s) @ derivatives[:, free.ravel()])


def solve_normal(
    kernel: sparse.csr_array, penalty: sparse.csr_array, right: Floats, tolerance: float = 1e-3
) -> Floats:
    """Solve (G'G + P) x = right by conjugate gradients, without forming G'G."""
    diagonal = np.bincount(kernel.indices, kernel.data**2, right.size) + penalty.diagonal()
    # An unfinished solution is still a descent direction, which the next iteration carries on.
    return kernels.fastest(conjugate_gradients)(kernel, penalty, diagonal, right, tolerance, MOST_STEPS)


def conjugate_gradients(
    kernel: sparse.csr_array,
    penalty: sparse.csr_array,
    diagonal: Floats,
    right: Floats,
    tolerance: float,
    most: int,
) -> Floats:
    """At most `most` steps, scaled by the matrix's `diagonal`, to a residual of `tolerance` times `right`."""
    transpose = kernel.T
    normal = LinearOperator(penalty.shape, lambda x: transpose @ (kernel @ x) + penalty @ x, dtype=float)
    return np.asarray(cg(normal, right, rtol=tolerance, maxiter=most, M=sparse.diags_array(1 / diagonal))[0])
