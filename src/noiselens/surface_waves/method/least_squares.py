"""Local slowness from travel times by damped least squares (Tarantola and Valette 1982)."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.spatial.distance import cdist

from noiselens.base.numerics.arrays import Floats, Integers
from noiselens.base.numerics.statistics import robust_deviation
from noiselens.surface_waves.method.gather import Pairs
from noiselens.surface_waves.method.mesh import Mesh

MAX_RANK = 350
ITERATIONS = 5
DEVIATION_RANGE = (0.005, 0.4)
SMALLEST_TIME_ERROR = 0.003
"""As a part of the median travel time: straight rays are no better than this, however clean the data."""


@dataclass(frozen=True)
class SlownessMap:
    """Slowness and its standard error by node, and by path the misfit had that path been left out."""

    slowness_s_m: Floats
    error_s_m: Floats
    hits: Integers
    heldout_residual_s: Floats


class SlownessInversion:
    """Solves t = G s, given s = s0 (1 + m), cov(m) = sigma^2 (1 + q) exp(-q), q = sqrt(3) d / length.

    The mean of s is left free. The size of the data's errors, and sigma unless `deviation` fixes it,
    are those that make the data most probable (MacKay 1992), so there is no damping to choose.
    Outliers are weighted down as under a Student distribution.
    """

    def __init__(self, mesh: Mesh, length_m: float, deviation: float | None = None) -> None:
        q = np.sqrt(3) * cdist(mesh.node_coordinates, mesh.node_coordinates) / length_m
        count = len(q)
        values, vectors = linalg.eigh(
            (1 + q) * np.exp(-q), subset_by_index=(max(count - MAX_RANK, 0), count - 1)
        )
        self.mesh = mesh
        self.length_m = length_m
        self.deviation = deviation
        self._basis = np.column_stack([np.ones(count), vectors * np.sqrt(values.clip(0))])
        self._near = mesh.within(0 if mesh.is_line else 1.5 * mesh.step_m)

    @classmethod
    def under(
        cls,
        pairs: Pairs,
        line: bool | None = None,
        step_m: float | None = None,
        length_m: float | None = None,
        deviation: float | None = None,
    ) -> "SlownessInversion":
        """Set up the inversion under an array.

        By default the nodes are half a station spacing apart, and alike over one spacing.
        """
        mesh = Mesh.under(pairs.xy_m[pairs.stations], step_m or pairs.spacing_m / 2, line)
        return cls(mesh, length_m or max(pairs.spacing_m, 2 * mesh.step_m), deviation)

    def solve(self, rays: sparse.csr_array, time_s: Floats, relative_error: Floats) -> SlownessMap:
        """Invert travel times for the slowness at each node.

        `rays` is G (path, node). Only the ratios between the paths' `relative_error` matter.
        """
        length_m = rays.sum(axis=1)
        mean = float(np.median(time_s / length_m))
        design = mean * (rays @ self._basis) / relative_error[:, None]
        data = (time_s - mean * length_m) / relative_error
        floor = SMALLEST_TIME_ERROR * float(np.median(time_s / relative_error))

        noise = max(0.5 * float(np.median(np.abs(data))), floor)
        deviation, weight = self.deviation or 0.15, np.ones(len(data))
        for _ in range(ITERATIONS):
            precision = np.r_[1.0, np.full(design.shape[1] - 1, deviation**-2)]
            scale = np.sqrt(weight) / noise
            scaled = design * scale[:, None]
            factor = linalg.cholesky(scaled.T @ scaled + np.diag(precision), check_finite=False)
            root = linalg.lapack.dtrtri(factor)[0]  # the covariance is root @ root.T
            model = root @ (root.T @ (scaled.T @ (data * scale)))
            leverage = (linalg.blas.dtrmm(1.0, root, scaled.T, trans_a=True) ** 2).sum(axis=0)
            freedom = np.maximum(1 - leverage, 1e-3)
            residual = (data - design @ model) / np.sqrt(freedom)
            noise = max(robust_deviation(residual), floor)
            weight = 1.25 / (1 + (residual / noise) ** 2 / 4)
            if self.deviation is None:
                fitted = max(leverage.sum() - 1, 1e-3)
                deviation = float(np.clip(np.sqrt(model[1:] @ model[1:] / fitted), *DEVIATION_RANGE))

        return SlownessMap(
            slowness_s_m=mean * np.clip(1 + self._basis @ model, 0.3, 3.0),
            error_s_m=mean * np.linalg.norm(self._basis @ root, axis=1),
            hits=((rays @ self._near) > 0).sum(axis=0),
            heldout_residual_s=residual / np.sqrt(freedom) * relative_error,
        )
