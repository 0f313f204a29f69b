import numpy as np
import pytest
from scipy import fft
from scipy.special import j0
from surveys import GRID, LAYERS, array

from noiselens.base.geometry import Grid, Stations
from noiselens.base.layers import Layer
from noiselens.medium.method.propagator import Medium, Propagator, phase_shift_kernel


def transmission(stations, medium, depth_m, hz, kind="phase_shift", grid=GRID):
    matrix = next(Propagator(stations, grid, medium, depth_m, np.array([hz]), kind).matrices())
    return matrix / (stations.aperture_m**2 / len(stations))


def ranges_m(stations, depth_m, grid=GRID):
    height_m = (depth_m + stations.elevation_m)[:, None]
    return height_m, np.hypot(np.linalg.norm(stations.xy_m[:, None] - grid.xy_m, axis=2), height_m)


@pytest.mark.parametrize("relief_m", [0, 900])
def test_a_uniform_medium_gives_the_rayleigh_sommerfeld_kernel(relief_m):
    stations, k = array(relief_m=relief_m), 2 * np.pi * 1.5 / 3000
    height_m, range_m = ranges_m(stations, 30000)
    exact = height_m / (2 * np.pi * range_m**2) * (1j * k + 1 / range_m) * np.exp(-1j * k * range_m)
    found = transmission(stations, Medium(LAYERS), 30000, 1.5)
    assert np.linalg.norm(found - exact) < 0.03 * np.linalg.norm(exact)


def test_the_homogeneous_propagator_is_greens_function():
    stations, k = array(relief_m=500), 2 * np.pi / 3000
    _, range_m = ranges_m(stations, 9000)
    exact = 2 * k * np.exp(-1j * k * range_m) / (4 * np.pi * range_m)
    np.testing.assert_allclose(
        transmission(stations, Medium(LAYERS), 9000, 1.0, "homogeneous"), exact, rtol=0.01
    )


def test_layers_agree_with_a_two_dimensional_fourier_phase_shift():
    layers, hz, step_m = (Layer(0, 1800), Layer(2000, 3600), Layer(5000, 3000)), 1.0, 800.0
    k = fft.fftfreq(1024, step_m)
    squared = k[:, None] ** 2 + k**2
    cycles = sum(
        d * np.sqrt((hz / c) ** 2 - squared + 0j).conj()
        for d, c in ((2000, 1800), (3000, 3600), (15000, 3000))
    )
    exact = fft.ifft2(np.exp(-2j * np.pi * cycles))[0, :12] / step_m**2
    found = phase_shift_kernel(layers, np.zeros(1), 20000, np.array([hz]), np.arange(12) * step_m)[0, 0]
    assert np.linalg.norm(found - exact) < 0.08 * np.linalg.norm(exact)
    assert np.abs(np.angle(found / exact)).max() < 0.1


def test_nothing_depends_on_the_scale():
    def scaled(factor):
        stations = array(5, 5, 1800 * factor, relief_m=200 * factor)
        grid = Grid(GRID.x_m * factor, GRID.y_m * factor)
        return next(
            Propagator(stations, grid, Medium(LAYERS), 9000 * factor, np.array([1.01 / factor])).matrices()
        )

    np.testing.assert_allclose(scaled(1e-6), scaled(1), atol=2e-3 * np.abs(scaled(1)).max())


def test_a_station_below_the_depth_takes_no_part():
    stations = Stations(
        ("A", "B", "C"), np.array([0.0, 900, 0]), np.array([0.0, 0, 900]), np.array([0.0, 0, -600])
    )
    matrix = transmission(stations, Medium(LAYERS), 500, 1.0)
    assert matrix[:2].all() and not matrix[2].any()


def test_a_wave_that_the_focal_layer_cannot_carry_is_left_out():
    """Eq. 5 of Touma et al. (2023). Just under a slow layer, such waves would not yet have faded."""
    layers, distance_m = (Layer(0, 1000), Layer(3000, 3000)), np.arange(0, 40e3, 50.0)
    kernel = phase_shift_kernel(layers, np.zeros(1), 3010, np.ones(1), distance_m)[0, 0]
    inside, outside = (
        abs((kernel * distance_m) @ j0(2 * np.pi * distance_m / speed)) for speed in (6000, 2000)
    )
    assert outside < 0.05 * inside
