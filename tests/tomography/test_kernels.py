"""The compiled loops against their plain formulas."""

import numpy as np
import pytest
from first_arrivals import all_pairs
from scipy import sparse

from noiselens.tomography.method import bending, eikonal, kernels, normal_equations
from noiselens.tomography.method.forward import sensitivities, trace
from noiselens.tomography.method.grid import NodeGrid
from noiselens.tomography.method.ground import Ground, Medium, Water
from noiselens.tomography.method.survey import Frame, Picks


def rough_case(seed, rows, water):
    """Uneven nodes under hills. Ends lie in the ground, above it, past the grid, and twice in one place."""
    rng = np.random.default_rng(seed)
    grid = NodeGrid(np.geomspace(2, 42, 12) - 2, np.linspace(0, 30, rows), np.linspace(0, 80, 11))
    ground = Ground(grid.y_m, np.linspace(0, 80, 7), rng.uniform(3, 8, (rows, 7)), water)
    medium = Medium(grid, (1600 + 60 * grid.points()[0]) * rng.uniform(0.85, 1.15, grid.shape), ground)
    ends_m = rng.uniform([-2, 0, -10], [82, 30 * (rows > 1), -1], (12, 3))
    source_m, receiver_m = all_pairs(ends_m[:3], ends_m)
    return Frame(0).survey(Picks(source_m, receiver_m, np.ones(len(source_m)))), medium


@pytest.mark.parametrize("water", [None, Water(1500.0, 0.0)])
@pytest.mark.parametrize("rows", [1, 4])
def test_compiled_rays_are_the_plain_ones(rows, water, monkeypatch):
    assert kernels.fastest(bending.bend) is not bending.bend
    monkeypatch.setattr(eikonal, "MOST_NODES_3D", 4000)
    survey, medium = rough_case(rows, rows, water)
    fast = trace(survey, medium)
    fast_matrices = sensitivities(fast, medium)
    monkeypatch.setattr(kernels, "is_ready", lambda: False)
    plain = trace(survey, medium)
    np.testing.assert_allclose(fast.time_s, plain.time_s, rtol=1e-8)
    np.testing.assert_allclose(fast.bundles[0][1], plain.bundles[0][1], atol=1e-5)
    for own, other in zip(fast_matrices, sensitivities(fast, medium), strict=True):
        np.testing.assert_allclose(own.toarray(), other.toarray(), rtol=1e-9, atol=1e-15)


@pytest.mark.parametrize(("picks", "tolerance", "most"), [(30, 1e-2, 500), (30, 1e-9, 4), (0, 1e-3, 500)])
def test_compiled_gradients_stop_where_the_plain_ones_do(picks, tolerance, most):
    rng = np.random.default_rng(picks)
    kernel = sparse.csr_array(rng.normal(size=(picks, 20)) * (rng.random((picks, 20)) < 0.3))
    penalty = sparse.csr_array(np.cov(rng.normal(size=(20, 80))))
    plain = normal_equations.conjugate_gradients
    for right in (rng.normal(size=20), np.zeros(20)):
        problem = kernel, penalty, (kernel.T @ kernel + penalty).diagonal(), right, tolerance, most
        np.testing.assert_allclose(kernels.fastest(plain)(*problem), plain(*problem), atol=1e-9)


def test_a_loop_is_compiled_where_no_cache_can_be_written():
    names = {}
    exec("def twice(x): return 2 * x", names)  # numba finds no folder for a function without a file either
    assert kernels.compiled(names["twice"])(2) == 4
