from dataclasses import replace

import numpy as np
import pytest
from first_arrivals import LinearMedium, MarineTrough, all_pairs

from noiselens.tomography.method import eikonal
from noiselens.tomography.method.forward import follow, sensitivities, trace
from noiselens.tomography.method.grid import NodeGrid
from noiselens.tomography.method.ground import Ground, Medium, Water
from noiselens.tomography.method.survey import Frame, Picks

GRID = NodeGrid(np.linspace(0, 24e3, 13), np.linspace(-6e3, 26e3, 9), np.linspace(-2e3, 62e3, 17))


def flat(depth_m=0.0, water=None):
    return Ground(np.zeros(1), np.zeros(1), np.full((1, 1), depth_m), water)


def survey_of(sources_m, receivers_m):
    source_m, receiver_m = all_pairs(np.asarray(sources_m, float), np.asarray(receivers_m, float))
    return Frame(0).survey(Picks(source_m, receiver_m, np.ones(len(source_m))))


def linear_case(seed):
    """Ends anywhere between the nodes, at the surface and buried."""
    rng = np.random.default_rng(seed)
    truth = LinearMedium(rng.uniform(2000, 4000), (rng.uniform(0.05, 0.3), *rng.uniform(-0.01, 0.01, 2)))
    survey = survey_of(
        rng.uniform([0, 0, -3e3], [6e4, 2e4, 0], (3, 3)), rng.uniform(0, [6e4, 2e4, 0], (60, 3))
    )
    return truth, survey, Medium(GRID, truth.velocity_m_s(GRID.points()), flat())


@pytest.mark.parametrize("seed", range(4))
def test_times_match_the_closed_form_off_the_nodes(seed):
    truth, survey, medium = linear_case(seed)
    exact_s = truth.time_s(survey.sources, survey.receivers)
    np.testing.assert_allclose(trace(survey, medium).time_s, exact_s, rtol=0.003)


def test_solves_from_the_end_with_fewer_positions(monkeypatch):
    _, survey, medium = linear_case(0)
    calls, solve = [], eikonal.first_arrival_times
    monkeypatch.setattr(eikonal, "first_arrival_times", lambda *a: calls.append(1) or solve(*a))
    swapped = replace(survey, sources=survey.receivers, receivers=survey.sources)
    np.testing.assert_allclose(trace(survey, medium).time_s, trace(swapped, medium).time_s)
    assert len(calls) == 2 * 3


def test_sensitivities_predict_a_small_change():
    _, survey, medium = linear_case(1)
    rays = follow(survey, medium, trace(survey, medium))
    derivatives, _ = sensitivities(rays, medium)
    np.testing.assert_allclose(-derivatives.sum(axis=1), rays.time_s, rtol=1e-9)
    change = np.random.default_rng(0).normal(0, 0.002, GRID.shape)
    changed = follow(survey, replace(medium, velocity_m_s=medium.velocity_m_s * np.exp(change)), rays)
    expected_s = derivatives @ change.ravel()
    assert np.linalg.norm(changed.time_s - rays.time_s - expected_s) < 0.1 * np.linalg.norm(expected_s)


def test_shots_in_water_obey_fermat_at_the_sea_floor():
    truth = LinearMedium(1800.0, (0.4, 0, 0))
    medium = Medium(GRID, truth.velocity_m_s(GRID.points()), flat(1100.0, Water(1500.0, 0.0)))
    shots_x_m = np.geomspace(100, 40e3, 25)
    survey = survey_of([[x, 7e3, -10] for x in shots_x_m], [[0, 7e3, -1100]])
    entry = np.array([np.full(4000, 1100.0), np.zeros(4000), np.linspace(0, 1, 4000)])
    exact_s = [
        np.min(
            np.hypot(x * (1 - entry[2]), 1090) / 1500 + truth.time_s(entry * [[1], [1], [x]], entry[:, :1])
        )
        for x in shots_x_m
    ]
    np.testing.assert_allclose(trace(survey, medium).time_s, exact_s, rtol=0.003)


def test_rays_go_around_a_valley_and_not_through_the_air():
    grid = NodeGrid(np.linspace(0, 60, 31), np.zeros(1), np.linspace(-60, 60, 61))
    ground = Ground(np.zeros(1), np.array([-50.0, 0, 50]), np.array([[0.0, 30, 0]]))
    medium = Medium(grid, np.full(grid.shape, 1000.0), ground)
    time_s = trace(survey_of([[-50, 0, 0]], [[50, 0, 0]]), medium).time_s
    assert time_s[0] == pytest.approx(2 * np.hypot(50, 30) / 1000, rel=0.01)


def test_times_across_basins_under_water_match_a_fine_eikonal_grid():
    """The solver that simulates the marine survey, against plain fast marching with no rays."""
    truth, step_m = MarineTrough(seed=0), 40.0
    depth_m, x_m, y_m = np.arange(0, 14e3, step_m), np.arange(20e3, 80e3, step_m), np.array([25e3])
    fine, floor_m = NodeGrid(depth_m, y_m, x_m).points(), truth.sea_floor_m(y_m, x_m)
    grid = NodeGrid(depth_m[::5], y_m, x_m[::25])
    medium = Medium(grid, truth.velocity_m_s(grid.points()), Ground(y_m, x_m, floor_m[None], truth.water))
    velocity_m_s = np.where(fine[0] < floor_m, 1500, grid.interpolate(medium.velocity_m_s, fine))
    receiver = np.array([np.searchsorted(depth_m, floor_m[400]), 0, 400])
    marched_s = eikonal.first_arrival_times(velocity_m_s, np.full(3, step_m), receiver)[0, 0, 20::50]
    survey = survey_of([[x, 25e3, 0] for x in x_m[20::50]], [[x_m[400], 25e3, -depth_m[receiver[0]]]])
    np.testing.assert_allclose(trace(survey, medium).time_s, marched_s, rtol=0.003)
