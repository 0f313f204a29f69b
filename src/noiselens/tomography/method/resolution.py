"""How well each node is known: ray density, and the resolution matrix R = (G'G + P)^-1 G'G."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.ndimage import uniform_filter

from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.tomography.method.forward import Rays, sensitivities, trace
from noiselens.tomography.method.grid import NodeGrid
from noiselens.tomography.method.ground import Medium
from noiselens.tomography.method.normal_equations import weighted_kernel
from noiselens.tomography.method.survey import Survey

MOST_NODES = 7000  # The dense inverse then takes 0.4 GiB and some ten seconds.
BLOCK = 500


@dataclass(frozen=True)
class Resolution:
    """Fields on the nodes. The last two are computed on every `strides`-th node, and interpolated."""

    dws_m: Floats
    hits: Floats
    diagonal: Floats
    spread_m: Floats
    strides: tuple[int, int, int]


def appraise(
    survey: Survey,
    medium: Medium,
    weight: Floats,
    free: Mask,
    penalty: sparse.csr_array,
    rays: Rays | None = None,
) -> Resolution:
    """Resolution of the last linear step about a final model, with its `rays` if known.

    Fixed nodes get the grid's size as spread. A large model is restricted to the fields that a coarser grid
    can hold, m = B c, which turns G into G B and P into B' P B.
    """
    grid = medium.grid
    derivatives, lengths = sensitivities(rays or trace(survey, medium), medium)
    strides, coarse, basis = _coarse_basis(grid, free)
    kernel = weighted_kernel(derivatives, weight, survey.error_s, free) @ basis
    penalty = sparse.csr_array(basis.T @ penalty @ basis)
    own_diagonal, own_spread_m = resolution_measures(kernel, penalty, coarse)

    size_m = float(np.linalg.norm([np.ptp(axis) for axis in grid.axes]))
    diagonal, spread_m = np.zeros(free.shape), np.full(free.shape, size_m)
    diagonal[free] = basis @ own_diagonal
    spread_m[free] -= basis @ np.where(own_diagonal > 0, (size_m - own_spread_m).clip(min=0), 0)
    dws_m, hits = weight @ lengths, (lengths > 0).sum(axis=0).astype(float)
    return Resolution(dws_m.reshape(free.shape), hits.reshape(free.shape), diagonal, spread_m, strides)


def resolved_nodes(diagonal: Floats, least: float) -> Mask:
    """Where the diagonal averages `least` over a node and its neighbours, which bridges thin gaps."""
    return np.asarray(uniform_filter(diagonal, 3, mode="nearest") >= least)


def _coarse_basis(grid: NodeGrid, free: Mask) -> tuple[tuple[int, int, int], Floats, sparse.csr_array]:
    """The least strides that leave few enough nodes, those nodes (3, n), and B as (free node, n)."""
    stride = 1
    while True:
        # Depth nodes are the closest, but velocity changes fastest between them: thin them last.
        strides = (max(1, stride - 1), stride, stride)
        coarse = NodeGrid(*(np.union1d(a[::n], a[-1:]) for a, n in zip(grid.axes, strides, strict=True)))
        index, share = coarse.corners(grid.points()[:, free])
        rows = np.broadcast_to(np.arange(index.shape[1]), index.shape)
        shape = (index.shape[1], int(np.prod(coarse.shape)))
        basis = sparse.csr_array((share.ravel(), (rows.ravel(), index.ravel())), shape=shape)
        # A coarse node that is itself fixed could duplicate a neighbour, and make the matrix singular.
        kept = np.flatnonzero(basis.max(axis=0).toarray().ravel() > 1 - 1e-6)
        if kept.size <= MOST_NODES:
            return strides, coarse.points().reshape(3, -1)[:, kept], basis[:, kept]
        stride += 1


def resolution_measures(
    kernel: sparse.csr_array, penalty: sparse.csr_array, points: Floats
) -> tuple[Floats, Floats]:
    """R_jj, and the spread sqrt(sum_k R_jk^2 d_jk^2 / sum_k R_jk^2) in metres, for nodes at points (3, n).

    The spread is the rms distance over which a node's value is averaged.
    """
    count = points.shape[1]
    columns = sparse.csc_array(kernel)
    normal = np.zeros((count, count), order="F")
    for block in _blocks(count):
        lower = slice(block.start, None)  # LAPACK reads no more.
        normal[lower, block] = (columns[:, lower].T @ columns[:, block] + penalty[lower, block]).toarray()
    factor, _ = linalg.cho_factor(normal, lower=True, overwrite_a=True, check_finite=False)
    inverse = linalg.lapack.dpotri(factor, lower=True, overwrite_c=True)[0]

    diagonal, spread_m = np.empty(count), np.empty(count)
    for block in _blocks(count):
        # LAPACK fills the lower triangle only.
        own = np.arange(count)[block]
        part = np.where(np.arange(count)[:, None] >= own, inverse[:, block], inverse[block].T)
        # R = I - (G'G + P)^-1 P, in which P is far sparser than G'G. These are its rows, as columns.
        rows = -(penalty @ part)
        rows[own, own - block.start] += 1
        diagonal[block] = rows[own, own - block.start]
        distances = sum((axis[:, None] - axis[block]) ** 2 for axis in points)
        spread_m[block] = np.sqrt((rows**2 * distances).sum(axis=0) / (rows**2).sum(axis=0).clip(min=1e-300))
    return np.where(diagonal > 1e-9, diagonal, 0), spread_m


def _blocks(count: int) -> Iterator[slice]:
    return (slice(start, min(start + BLOCK, count)) for start in range(0, count, BLOCK))
