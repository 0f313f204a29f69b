from dataclasses import replace

import numpy as np
import pytest
from first_arrivals import LinearMedium
from scipy import sparse

from noiselens.errors import UserError
from noiselens.tomography.method import products, resolution
from noiselens.tomography.method.forward import trace
from noiselens.tomography.method.grid import NodeGrid
from noiselens.tomography.method.ground import Ground, Medium, Water
from noiselens.tomography.method.inversion import _has_settled, _Step, invert
from noiselens.tomography.method.smoothing import Penalty, Weights, determined
from noiselens.tomography.method.start import GridSize, Unit, from_units, starting_medium
from noiselens.tomography.method.survey import Frame
from noiselens.tomography.settings import Controls

TRUTH = LinearMedium(800.0, (20.0, 0.0, 4.0))
GRID = NodeGrid(np.linspace(0, 4000, 41), np.zeros(1), np.array([0.0, 1000]))
SEA_FLOOR = Ground(np.zeros(1), np.zeros(1), np.full((1, 1), 750.0), Water(1500.0, 0.0))


@pytest.fixture(scope="module")
def line():
    ends = (np.linspace([0.5, 0, 0], [99.5, 0, 0], 6), np.linspace([0, 0, 0], [100, 0, 0], 30))
    survey = Frame(0, is_line=True).survey(TRUTH.picks(*ends, noise_s=2e-4, seed=0))
    return survey, starting_medium(survey, is_line=True)


def error(start, velocity_m_s):
    depth_m, _, x_m = points = start.grid.points()
    inside = (depth_m < 15) & (abs(x_m - 50) < 35)
    return np.sqrt(np.mean((velocity_m_s / TRUTH.velocity_m_s(points) - 1)[inside] ** 2))


def test_outliers_do_not_steer_the_model(line):
    survey, _ = line
    bad = np.arange(survey.time_s.size) % 10 == 3
    survey = replace(survey, time_s=survey.time_s + 0.02 * bad)
    start = starting_medium(survey, is_line=True)
    solution = invert(survey, start, Controls())
    assert error(start, solution.velocity_m_s) < 0.02 < 0.05 < error(start, start.velocity_m_s)
    assert solution.weight[bad].max() < 0.05 and np.median(solution.weight[~bad]) > 0.9


def test_weathered_ground_is_found_and_leaves_the_depths_alone(line):
    survey, start = line
    depth_m, _, x_m = start.grid.points()
    patches = np.exp(0.5 * np.sin(x_m / 3) * np.exp(-depth_m / 2))
    truth = replace(start, velocity_m_s=start.velocity_m_s * patches)
    late = replace(survey, time_s=np.random.default_rng(0).normal(trace(survey, truth).time_s, 1e-4))
    found, plain = (invert(late, start, Controls(surface_roughness=n, iterations=8)) for n in (None, 1))
    deep = (depth_m > 6) & (depth_m < 20) & (abs(x_m - 50) < 35)
    own, other = (np.log(one.velocity_m_s / truth.velocity_m_s)[deep].std() for one in (found, plain))
    assert found.weights.surface_roughness > 3 and own < other / 2


def test_two_quiet_steps_end_a_steady_fit_but_not_a_restrained_one():
    weights = Weights(10.0, 5.0)

    def settled(gains, restrained, wanted=weights):
        return _has_settled([_Step(gain, weights, restrained) for gain in gains], wanted)

    assert settled([0.5, 0.1, 0.004, 0.004], False) and not settled([0.5, 0.1, 0.004, 0.004], True)
    assert settled([0.5, 0.015, 0.001, 0.015, 0.001], True)
    assert not settled([0.001] * 4, True, Weights(10.0, 10.0))


def test_the_counts_of_determined_parameters_are_their_traces():
    grid = NodeGrid(np.array([0.0, 1, 2, 4]), np.zeros(1), np.arange(6.0))
    land = Medium(grid, np.ones(grid.shape), Ground(np.zeros(1), np.zeros(1), np.zeros((1, 1))))
    penalty, weights = (
        Penalty.over(land, np.ones(grid.shape, bool), Controls(smoothing_nodes=2)),
        Weights(20, 4),
    )
    kernel, terms = np.random.default_rng(0).normal(size=(300, 24)), penalty.terms.toarray()
    prior, top = (terms.T * penalty.by_term(weights) * share @ terms for share in (1, penalty.weathered))
    gained = np.linalg.inv(prior) - np.linalg.inv(prior + kernel.T @ kernel)
    found = determined(sparse.csr_array(kernel), penalty, weights, True)
    np.testing.assert_allclose(found, [np.trace(prior @ gained), np.trace(top @ gained)], rtol=0.2)


def test_steps_are_limited_and_unsampled_nodes_keep_their_values(line):
    survey, start = line
    solution = invert(survey, start, Controls(iterations=1, max_step_m_s=20, min_dws=5))
    change_m_s = solution.velocity_m_s - start.velocity_m_s
    assert np.abs(change_m_s).max() == pytest.approx(20)
    assert not solution.free.all() and not change_m_s[~solution.free].any()


@pytest.mark.parametrize("size", [GridSize(spacing_m=1e-6), GridSize(depth_step_m=1e-6)])
def test_a_grid_past_reason_is_refused(line, size):
    with pytest.raises(UserError, match="Is it in metres"):
        starting_medium(line[0], True, size)


@pytest.mark.parametrize("seed", range(3))
def test_resolution_measures_follow_their_definition(seed, monkeypatch):
    monkeypatch.setattr(resolution, "BLOCK", 7)
    rng = np.random.default_rng(seed)
    kernel, points = rng.normal(size=(15, 24)), rng.normal(size=(3, 24))
    penalty = sparse.csr_array(np.cov(rng.normal(size=(24, 60))))
    matrix = np.linalg.solve(kernel.T @ kernel + penalty.toarray(), kernel.T @ kernel)
    squares = ((points[:, None] - points[..., None]) ** 2).sum(axis=0)
    diagonal, spread = resolution.resolution_measures(sparse.csr_array(kernel), penalty, points)
    np.testing.assert_allclose(diagonal, np.diag(matrix))
    np.testing.assert_allclose(spread**2, (matrix**2 * squares).sum(axis=1) / (matrix**2).sum(axis=1))


def test_a_thinned_resolution_matrix_gives_about_the_same_spread(line, monkeypatch):
    survey, start = line
    free = np.ones(start.grid.shape, bool)
    penalty = Penalty.over(start, free, Controls()).matrix(Weights(30.0))
    arguments = survey, start, np.ones(survey.time_s.size), free, penalty
    whole = resolution.appraise(*arguments)
    monkeypatch.setattr(resolution, "MOST_NODES", start.velocity_m_s.size - 1)
    thinned = resolution.appraise(*arguments)
    good = whole.diagonal > 0.02
    assert (whole.strides, thinned.strides) == ((1, 1, 1), (1, 2, 2))
    assert np.median(thinned.spread_m[good] / whole.spread_m[good]) == pytest.approx(1, abs=0.2)


def test_an_interface_between_nodes_keeps_its_depth_and_its_delay():
    dipping = np.array([[1520.0, 2470], [0, 0], [0, 1000]])
    units = [Unit(0.0, 2000, 2000), Unit(dipping, 5000, 5000)]
    medium = Medium(GRID, from_units(GRID, SEA_FLOOR, units), SEA_FLOOR)
    depth_m, found = products.iso_velocity_depth(medium, 3000)
    assert found.all() and not products.iso_velocity_depth(medium, 6000)[1].any()
    np.testing.assert_allclose(depth_m[0], dipping[0], atol=30)
    exact_s = 2 * (750 / 1500 + (dipping[0] - 750) / 2000 + (4000 - dipping[0]) / 5000)
    np.testing.assert_allclose(products.two_way_time_s(medium)[-1, 0], exact_s, rtol=0.003)


def test_a_given_gradient_is_kept_up_to_the_outer_nodes():
    land = Ground(np.zeros(1), np.zeros(1), np.zeros((1, 1)))
    np.testing.assert_allclose(from_units(GRID, land, [Unit(0.0, 500, 4500)]), 500 + GRID.points()[0])


def test_velocity_in_two_way_time_is_exponential_under_the_water():
    medium = Medium(GRID, 1700 + 0.8 * (GRID.points()[0] - 750), SEA_FLOOR)
    time_s = np.linspace(0.05, 3, 20)
    exact_m_s = np.where(time_s < 1, 1500, 1700 * np.exp(0.4 * (time_s - 1)))
    np.testing.assert_allclose(products.velocity_in_time(medium, time_s)[:, 0, 0], exact_m_s, rtol=1e-3)
