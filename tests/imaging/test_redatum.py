import numpy as np
import pytest
from surveys import DEPTH_M, FREQUENCY_HZ, GRID, LAYERS, array, delays, echoes, plane_of, responses, speckle

from noiselens.base.geometry import Grid, diffraction_limit_m
from noiselens.base.layers import Layer
from noiselens.base.numerics.waves import power
from noiselens.correlation.method.responses import FULL, HALVES, Band, Responses
from noiselens.correlation.method.splitting import pair_signs
from noiselens.imaging.method.focusing import ideal_spread
from noiselens.imaging.method.redatum import Focuser, redatum_plainly
from noiselens.imaging.method.resolution import measure_spread
from noiselens.imaging.method.slowness import array_slowness_power, focused_spectra, wavenumber_axes
from noiselens.imaging.method.thinning import reach_s, thinned
from noiselens.imaging.method.velocity_scan import best_velocity, focusing
from noiselens.medium.method.propagator import Medium, Propagator

MIRROR = np.c_[Grid(*(np.arange(-24, 25) * 700.0,) * 2).xy_m, np.full(49**2, DEPTH_M), np.ones(49**2)]


def error(found, exact):
    return np.linalg.norm(found - exact) / np.linalg.norm(exact)


@pytest.mark.parametrize("seed", range(3))
def test_the_skeletons_equal_the_plain_formula(seed):
    rng = np.random.default_rng(seed)
    stations = array(22, 20, 400, seed, relief_m=seed * 30)
    data = responses(stations, np.zeros((len(FREQUENCY_HZ), 440, 440)), noise=1, seed=seed)
    grid = Grid(*(np.arange(-14, 15) * 350.0,) * 2)
    medium = Medium((Layer(0, 2400), Layer(1000, 3000)))
    focuser = Focuser(Propagator(stations, grid, medium, rng.uniform(7000, 15000), FREQUENCY_HZ))
    assert len(focuser.stations.rows) < 300 and len(focuser.points.rows) < 400

    exact, reduced = redatum_plainly(data, focuser.propagator.matrices()), focuser.reduce(data)
    found = focuser.matrix(reduced)
    assert error(found, exact) < 0.01
    assert error(found, found.T) < 1e-4  # reciprocity
    assert error(focuser.confocal(reduced)[0], exact.diagonal()) < 0.01

    delay_s = delays(stations, 0.2, seed)
    later = focuser.confocal(focuser.reduce(data, FULL, delay_s), [0.0, 0.7])[1]
    data.remove_delays(delay_s + 0.35)
    exact = redatum_plainly(data, focuser.propagator.matrices()).diagonal()
    assert error(later, exact) < 0.01 and error(focuser.confocal(focuser.reduce(data))[0], exact) < 0.01


@pytest.mark.parametrize("seed", range(3))
def test_a_depths_few_frequencies_equal_the_plain_formula_over_all(seed):
    rng = np.random.default_rng(seed)
    stations, band = array(6, 7, 1500, seed, relief_m=seed * 200), Band(0.5, 1.5)
    frequency_hz, grid = np.linspace(0.5, 1.5, 70), Grid(*(np.arange(-4, 5) * 1200.0,) * 2)
    spectra = rng.standard_normal((2, 70, 42, 84), "f4").view("c8")  # as loud at every lag
    data = Responses(stations, band, frequency_hz, spectra + spectra.swapaxes(2, 3))
    focuser = Focuser(Propagator(stations, grid, Medium(LAYERS), rng.uniform(4000, 30000), frequency_hz))
    few = thinned(data, [focuser.propagator])
    assert len(few.frequency_hz) < 30

    mix, delay_s = HALVES[1]._replace(pairs=pair_signs(42)), delays(stations, 0.3, seed)
    shifts_s = np.array([-5, 0, 5]) / band.width_hz
    found = focuser.confocal(focuser.reduce(few, mix, delay_s), [*shifts_s, 2 * reach_s(band)])
    for image, shift_s in zip(found, [*shifts_s, 2 * reach_s(band)]):
        own = np.array([[data.at(n, mix, delay_s + shift_s / 2) for n in range(70)]])
        exact = redatum_plainly(Responses(stations, band, frequency_hz, own), focuser.propagator.matrices())
        assert (error(image, exact.diagonal()) < 0.01) == (shift_s in shifts_s)


def test_rays_through_layers_under_hills_focus_at_the_scatterer():
    layers, stations = (Layer(0, 2000), Layer(2500, 3400)), array(relief_m=800)
    data = echoes(stations, [(-3000, 2000, DEPTH_M, 1)], layers=layers)
    peaks = {
        z: power(plane_of(data, depth_m=z, layers=layers)[0].focused[0].diagonal())
        for z in (7000, 9000, 11000)
    }
    assert max(peaks, key=lambda z: peaks[z].max()) == 9000
    assert tuple(GRID.xy_m[peaks[9000].argmax()]) == (-3000, 2000)

    object.__setattr__(stations, "elevation_m", np.zeros(len(stations)))
    assert power(plane_of(data, layers=layers)[0].focused[0].diagonal()).max() < 0.3 * peaks[9000].max()


def test_the_width_of_a_gaussian_spread():
    grid = Grid(np.arange(31) * 10.0, np.arange(21) * 14.0)
    sigma_m = np.where(grid.xy_m[:, :1] < 150, 20.0, 40.0)
    distance_m = np.linalg.norm(grid.xy_m[:, None] - grid.xy_m, axis=2)
    assert measure_spread(np.exp(-((distance_m / 25) ** 2) / 4) + 0j, grid, 20).width_m == pytest.approx(
        2.355 * 25, 0.02
    )
    local_m = measure_spread(np.exp(-((distance_m / sigma_m) ** 2) / 4) + 0j, grid, 20).local_width_m.reshape(
        grid.shape
    )
    assert local_m[10, [4, 26]] == pytest.approx([2.355 * 20, 2.355 * 40], 0.04)


def test_a_perfect_focus_is_near_the_diffraction_limit_and_delays_widen_it():
    assert diffraction_limit_m(25e3, 10e3, 50e3) == pytest.approx(10e3 / np.sqrt(2))
    stations = array()
    plane, _ = plane_of(echoes(stations, speckle()))
    sharp, ideal = (
        measure_spread(plane.focused[0], GRID, plane.cell_m),
        ideal_spread(plane.responses, plane.focuser),
    )
    assert sharp.width_m == pytest.approx(ideal.width_m, 0.15)
    assert 1 < ideal.width_m / plane.cell_m < 1.5
    blurred = plane_of(echoes(stations, speckle(), delays(stations, 0.3)))[0].focused[0]
    assert measure_spread(blurred, GRID, plane.cell_m).width_m > 1.3 * sharp.width_m


def test_a_plane_wave_shows_at_its_slowness():
    stations, slowness = array(), np.linspace(-4e-4, 4e-4, 17)
    wave = np.exp(-2j * np.pi * np.outer(FREQUENCY_HZ, stations.xy_m @ [2e-4, -1e-4]))
    beam = array_slowness_power(wave[:, None], FREQUENCY_HZ, stations.xy_m, slowness)
    assert slowness[[*np.unravel_index(beam.argmax(), beam.shape)]] == pytest.approx([-1e-4, 2e-4])


def test_the_regime_spectrum_tells_a_mirror_from_speckle():
    zero = tuple(np.abs(axis).argmin() for axis in wavenumber_axes(GRID))
    mirror, rough = (
        focused_spectra(plane_of(echoes(array(), s))[0].focused[0], GRID)[1] for s in (MIRROR, speckle())
    )
    assert mirror[zero] / mirror.sum() > 0.5 and rough[zero] / rough.sum() < 0.1


@pytest.mark.parametrize("scatterers", [[(-3000, 2000, DEPTH_M, 1)], MIRROR], ids=["point", "mirror"])
def test_the_scan_finds_the_speed(scatterers):
    data, speeds = echoes(array(), scatterers), 3000 * 1.03 ** np.arange(-8.5, 5)
    peak = [focusing(data, GRID, 0, speed, 2 * DEPTH_M / LAYERS[0].velocity_m_s)[0] for speed in speeds]
    assert best_velocity(speeds, np.log(peak)) == pytest.approx(3000, 0.03)
