"""Delays from echoes that the stage finds itself, knowing only the top layer's speed."""

import numpy as np
import pytest
from surveys import BAND, FREQUENCY_HZ, GRID, array, delays, echoes, responses, surface_waves

from noiselens.medium.method.delay_map import DelayMap
from noiselens.medium.method.echo_search import EchoSearch
from noiselens.medium.method.refinement import refine

STATIONS, LAG_S, TOP_M_S = array(), 12, 3000
BODIES = np.array([(-3000, 2000, 7000, 1), (4000, -1000, 9000, 0.8), (0, -4000, 11000, 0.9)])


def test_the_search_finds_each_bodys_place_and_time():
    search = EchoSearch(echoes(STATIONS, BODIES), LAG_S, TOP_M_S, TOP_M_S, None, np.zeros(len(STATIONS)))
    found = search.find().take(np.arange(6))
    for x, y, depth, _ in BODIES:
        near = np.hypot(*(found.xy_m - (x, y)).T) < 1200
        assert np.abs(found.time_s[near] - 2 * depth / TOP_M_S).min() < 0.2 / BAND.width_hz


@pytest.mark.parametrize("rad", [1.2, 2.5])
@pytest.mark.parametrize("seed", range(3))
def test_delays_are_recovered_even_where_they_leave_no_focus(rad, seed):
    true_s = delays(STATIONS, rad / (2 * np.pi * BAND.centre_hz), seed)
    found = refine(echoes(STATIONS, BODIES, true_s, noise=1, seed=seed), LAG_S, TOP_M_S, None)
    left_rad = 2 * np.pi * BAND.centre_hz * np.std(found.local_s - true_s)
    assert not found.objection and 10 * np.log10(np.exp(-2 * left_rad**2)) > -1.5  # the two-way Strehl ratio


@pytest.mark.parametrize("kind", ["noise", "surface waves", "focused echoes"])
@pytest.mark.parametrize("seed", range(3))
def test_no_delays_are_made_up(kind, seed):
    data = {
        "noise": lambda: responses(STATIONS, np.zeros((len(FREQUENCY_HZ), 81, 81)), 1, seed),
        "surface waves": lambda: responses(STATIONS, surface_waves(STATIONS, seed), 0.01),
        "focused echoes": lambda: echoes(STATIONS, BODIES, noise=1, seed=seed),
    }[kind]()
    found = refine(data, LAG_S, TOP_M_S, None)
    assert found.objection and not found.local_s.any()


def test_a_right_map_is_kept_and_one_that_blurs_the_echoes_is_dropped():
    ground = DelayMap(GRID, np.random.default_rng(0).normal(0, 0.3, GRID.shape), 10.0)
    delayed = echoes(STATIONS, BODIES, ground.vertical_s(STATIONS.xy_m))
    assert refine(delayed, LAG_S, TOP_M_S, ground).ground is ground
    assert refine(echoes(STATIONS, BODIES), LAG_S, TOP_M_S, ground).ground is None


def test_lags_too_short_for_an_echo_are_named():
    assert "too short" in refine(echoes(STATIONS, BODIES), 2, TOP_M_S, None).objection
