"""`normal_equations.conjugate_gradients`, which reads each row of G once for both of its products."""

import numpy as np
from scipy import sparse

from noiselens.base.numerics.arrays import Floats, Integers
from noiselens.tomography.method.kernels import compiled, inlined

Rows = tuple[Integers, Integers, Floats]


def conjugate_gradients(
    kernel: sparse.csr_array,
    penalty: sparse.csr_array,
    diagonal: Floats,
    right: Floats,
    tolerance: float,
    most: int,
) -> Floats:
    solution, work = np.zeros(right.size), np.zeros((2, right.size))
    _iterate(
        _rows(kernel), _rows(penalty), 1 / diagonal, np.array(right, float), solution, *work, tolerance, most
    )
    return solution


def _rows(matrix: sparse.csr_array) -> Rows:
    """Indices without a sign need no check for counting from the end."""
    columns = matrix.indices.astype(np.int32, copy=False).view(np.uint32)
    return matrix.indptr.astype(np.uint64), columns, np.ascontiguousarray(matrix.data, float)


@inlined
def _row_times(rows: Rows, row: int, vector: Floats) -> float:
    starts, columns, values = rows
    n, one, stop, even, odd = starts[row], np.uint64(1), starts[row + 1], 0.0, 0.0
    while n + one < stop:  # Two sums, as each addition must wait for the last.
        even += values[n] * vector[columns[n]]
        odd += values[n + one] * vector[columns[n + one]]
        n += one + one
    return even + odd + (values[n] * vector[columns[n]] if n < stop else 0.0)


@compiled
def _iterate(
    kernel: Rows,
    penalty: Rows,
    scale: Floats,
    residual: Floats,
    solution: Floats,
    direction: Floats,
    image: Floats,
    tolerance: float,
    most: int,
) -> None:
    starts, columns, values = kernel
    enough, before, step = 0.0, 1.0, 0.0
    for turn in range(most + 1):
        squares = scaled = 0.0
        for j in range(residual.size):
            solution[j] += step * direction[j]
            residual[j] -= step * image[j]
            squares += residual[j] * residual[j]
            scaled += residual[j] * residual[j] * scale[j]
        if turn == 0:
            enough = tolerance * tolerance * squares
        if squares <= enough or turn == most:
            return
        for j in range(residual.size):
            direction[j] = scale[j] * residual[j] + scaled / before * direction[j]
        curvature = 0.0
        for j in range(residual.size):
            image[j] = _row_times(penalty, j, direction)
            curvature += image[j] * direction[j]
        for pick in range(starts.size - 1):
            change = _row_times(kernel, pick, direction)
            curvature += change * change
            for n in range(starts[pick], starts[pick + 1]):
                image[columns[n]] += change * values[n]
        step, before = scaled / curvature, scaled
