import numpy as np
import pytest

from noiselens.base.geometry import Grid
from noiselens.medium.method.delay_map import DelayMap

GRID = Grid(np.linspace(-9000, 9000, 13), np.linspace(-8000, 8000, 9))
THICKNESS_M, DEPTH_M = 3000, 12000


def sloping_s(xy_m):
    return 0.2 + xy_m @ [2e-5, -1e-5]


GROUND = DelayMap(GRID, sloping_s(GRID.xy_m).reshape(GRID.shape), THICKNESS_M)


@pytest.mark.parametrize("refraction", [1.0, 0.6])
@pytest.mark.parametrize("seed", range(3))
def test_a_ray_through_a_sloping_anomaly_takes_its_midpoints_delay_over_the_cosine(seed, refraction):
    stations_m, points_m = np.random.default_rng(seed).uniform(-5000, 5000, (2, 6, 2))
    found_s = GROUND.slant_s(stations_m, points_m, DEPTH_M, refraction)
    for station_m, own_s in zip(stations_m, found_s):
        offset_m = points_m - station_m
        distance_m = np.hypot(*offset_m.T)
        angle = np.arcsin(refraction * np.sin(np.arctan2(distance_m, DEPTH_M)))
        middle_m = station_m + offset_m * (THICKNESS_M / 2 * np.tan(angle) / distance_m)[:, None]
        expected_s = sloping_s(middle_m) / np.cos(angle) - sloping_s(station_m)
        np.testing.assert_allclose(own_s, expected_s, atol=1e-6)


def test_a_point_within_the_anomaly_is_delayed_only_by_what_lies_above_it():
    place_m = np.array([[1000.0, 500]])
    whole_s = GROUND.vertical_s(place_m) + GROUND.slant_s(place_m, place_m, THICKNESS_M / 3)
    assert whole_s.item() == pytest.approx(sloping_s(place_m).item() / 3, 1e-5)


def test_the_maps_edge_is_continued():
    assert GROUND.vertical_s(np.array([5e4, 0])) == pytest.approx(sloping_s(np.array([9000, 0])))
