import numpy as np
import pytest
from first_arrivals import LinearMedium

from noiselens.base.geometry import Grid
from noiselens.base.layers import Layer, path_lengths_m, vertical_time_s
from noiselens.medium.method.volume import Volume, excess_times_s, levels_above, mean_layers
from noiselens.tomography.method.grid import NodeGrid

NODES = NodeGrid(np.linspace(-1e3, 12e3, 14), np.linspace(-20e3, 20e3, 9), np.linspace(-20e3, 20e3, 11))
IMAGE = Grid(np.linspace(-4e3, 4e3, 9), np.linspace(-3e3, 3e3, 7))


def snell_time_s(layers, top_m, depth_m, offset_m):
    thickness = path_lengths_m(layers, top_m, depth_m)
    slowness = np.array([1 / layer.velocity_m_s for layer in layers])[thickness > 0]
    p = np.linspace(0, 0.9999, 5000)[:, None] * slowness.min()
    vertical = np.sqrt(slowness**2 - p**2)
    return np.interp(
        offset_m, (p / vertical) @ thickness[thickness > 0], slowness**2 / vertical @ thickness[thickness > 0]
    )


@pytest.mark.parametrize("seed", range(3))
def test_layers_and_excess_add_up_to_the_closed_form(seed):
    rng = np.random.default_rng(seed)
    truth = LinearMedium(3000.0, (rng.uniform(0, 0.1), *rng.uniform(-0.05, 0.05, 2)))
    volume = Volume(NODES, truth.velocity_m_s(NODES.points()))
    stations = rng.uniform([-500, -5e3, -5e3], [500, 5e3, 5e3], (2, 3)).T
    layers = mean_layers(volume, IMAGE.xy_m, 9e3)
    points = NodeGrid(np.array([9e3]), IMAGE.y_m, IMAGE.x_m).points()[:, 0]
    for station, excess_s in zip(stations.T, excess_times_s(volume, layers, stations, IMAGE, 9e3)):
        at = station[:, None, None]
        flat_s = snell_time_s(layers, station[0], 9e3, np.hypot(*(points - at)[1:]))
        assert np.abs(flat_s / truth.time_s(at, points) - 1).max() > 0.01
        np.testing.assert_allclose(flat_s + excess_s, truth.time_s(at, points), rtol=1e-3)


def test_flat_model_adds_no_time_and_layers_take_over_under_it():
    grid = NodeGrid(np.array([0.0, 2e3]), np.zeros(1), np.zeros(1))
    beneath = (Layer(0, 9999), Layer(1e3, 3000), Layer(5e3, 4000), Layer(9e3, 9999))
    volume = Volume(grid, np.full(grid.shape, 2000.0), beneath=beneath)
    layers = mean_layers(volume, IMAGE.xy_m, 8e3)
    assert [layer.top_m for layer in layers] == [0, 2e3, 5e3]
    assert vertical_time_s(layers, 8e3) == pytest.approx(2.75)
    (excess_s,) = excess_times_s(volume, layers, np.array([[0.0], [1e3], [2e3]]), IMAGE, 8e3)
    assert np.abs(excess_s).max() < 0.003


def test_a_depth_needs_the_levels_down_to_the_first_at_or_under_it():
    assert [levels_above(np.array([0.0, 1, 2]), depth) for depth in (-1, 0, 0.5, 1, 1.5, 9)] == [
        1,
        1,
        2,
        2,
        3,
        3,
    ]
