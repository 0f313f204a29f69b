"""Every correction passes the same three checks: no harm, a known law recovered, nothing from noise."""

from dataclasses import replace

import numpy as np
import pytest
from surveys import (
    DEPTH_M,
    FREQUENCY_HZ,
    GRID,
    alarms,
    array,
    delays,
    echoes,
    plane_of,
    responses,
    similarity,
    speckle,
    surface_waves,
    without_echoes,
)

from noiselens.base.geometry import Grid
from noiselens.base.numerics.waves import gain_db, power
from noiselens.correlation.method.responses import FULL
from noiselens.imaging.method.choice import fit
from noiselens.imaging.method.corrections.chains import CHAINS, stages_of
from noiselens.imaging.method.guided_statics import fit_statics
from noiselens.imaging.method.laws import FarField, Law
from noiselens.imaging.method.noise_floor import clutter_floor, snr_db, trust_threshold
from noiselens.imaging.method.plane_waves import PlaneWaves, free_phases
from noiselens.imaging.method.redatum import Focuser
from noiselens.imaging.method.scene import Scene
from noiselens.imaging.method.validation import correct

NAMES = [name for name in CHAINS if name != "none"]
STATIONS = array()
SILENCE = np.zeros((len(FREQUENCY_HZ), len(STATIONS), len(STATIONS)))


def raw(plane):
    return power(plane.focused[0].diagonal())


def corrected(data, name, **options):
    plane, floor = plane_of(data, **options)
    return correct(plane, floor, stages_of(name))


@pytest.fixture(scope="module")
def perfect():
    return plane_of(echoes(STATIONS, speckle()))


def screen(phase_of):
    """The blur (point, point) of a phase screen in wavenumber, built with a plain Fourier matrix."""
    north, east = (k.ravel() for k in np.meshgrid(*[np.fft.fftfreq(17, 1000)] * 2, indexing="ij"))
    fourier = np.kron(*[np.fft.fft(np.eye(17), norm="ortho")] * 2)
    return (fourier.conj().T @ (np.exp(1j * phase_of(north, east))[:, None] * fourier)).astype("c8")


def screened(plane, blur):
    """The plane with every focused matrix blurred, also those that the validation makes from some pairs."""

    class Blurred(Focuser):
        def _summed(self, *terms):
            return blur @ super()._summed(*terms) @ blur.T

        def confocal(self, reduced):
            return self.matrix(reduced).diagonal()[None]

    return replace(plane, focuser=Blurred(plane.focuser.propagator), focused=blur @ plane.focused @ blur.T)


def astigmatism(north, east):
    return 2.2 * (east**2 - north**2 + east * north) / 2e-4**2


@pytest.mark.parametrize("name", NAMES)
def test_a_perfect_image_stays_as_it_is(name, perfect):
    result = correct(*perfect, stages_of(name))
    assert similarity(power(result.confocal), raw(perfect[0])) > 0.97
    assert abs(result.gain_db) < 0.7


@pytest.mark.parametrize("name", [name for name in NAMES if name not in ("auto", "station_delays")])
def test_a_phase_law_is_recovered(name, perfect):
    """The papers never start with `local` or `normalised`, whose first side sees through a blurred other one.
    So those get two passes.
    """
    blurred = screened(perfect[0], screen(astigmatism))
    result = correct(blurred, perfect[1], stages_of([name] * (2 if name in ("local", "normalised") else 1)))
    before, after = (similarity(image, raw(perfect[0])) for image in (raw(blurred), power(result.confocal)))
    waves, lit = blurred.waves, power(blurred.waves.analyse(blurred.focused[0])).sum(axis=0)
    true = np.exp(1j * astigmatism(*waves.vectors_per_m.T))
    found = [
        abs(np.average(side[len(side) // 2] / true, weights=lit)) for side in result.patches[0].at_centre(1.0)
    ]
    assert before < 0.7 < 0.93 < after and result.heldout_db > 1
    assert abs(np.average(true, weights=lit)) < 0.7 < 0.93 < min(found)


def test_only_local_laws_mend_two_different_patches():
    points = [(x, y, DEPTH_M, 1) for x in (-6000, 6000) for y in (-3000, 3000)]
    clean, floor = plane_of(echoes(STATIONS, points))
    blur = np.where(GRID.xy_m[:, 0] < 0, screen(astigmatism), screen(lambda *k: -astigmatism(*k)))
    plane = replace(screened(clean, blur), local_window_m=8000)
    gains = {name: correct(plane, floor, stages_of(name)).heldout_db for name in ("class", "local")}
    assert gains["local"] > gains["class"] + 0.5


@pytest.mark.parametrize("name", ["auto", "station_delays"])
@pytest.mark.parametrize("line", [False, True], ids=["areal", "line"])
def test_station_delays_are_recovered(name, line):
    stations, grid = (array(48, 1, 450), Grid(GRID.x_m, np.zeros(1))) if line else (STATIONS, GRID)
    scatterers = [(x, 0, DEPTH_M, a) for x, a in ((-4000, 1), (1000, 0.8), (5000, 0.9))]
    true_s = delays(stations, 1.2 / (2 * np.pi))
    clean = raw(plane_of(echoes(stations, scatterers), grid)[0])
    result = corrected(echoes(stations, scatterers, true_s), name, grid=grid)
    assert np.std(result.patches[0].delay_s - true_s) < 0.2 * true_s.std()
    assert power(result.confocal).max() == pytest.approx(clean.max(), 0.2)
    assert similarity(power(result.confocal), clean) > 0.97
    assert result.heldout_db > 5


def test_auto_undoes_a_deep_aberrator_that_acts_on_rays():
    def seen(amplitude_s):
        stations, scatterers = array(11, 11, 1500), speckle()
        offset_m = stations.xy_m[:, None] - scatterers[:, :2]
        range_m = np.hypot(np.linalg.norm(offset_m, axis=2), DEPTH_M)
        east, north = np.moveaxis(offset_m, 2, 0) / range_m
        time_s = range_m / 3000 + amplitude_s * (
            np.cos(7 * east) * np.cos(5 * north) + np.sin(9 * east * north + 1) - 0.8
        )
        waves = (np.exp(-2j * np.pi * hz * time_s) / range_m**2 for hz in FREQUENCY_HZ)
        return responses(stations, np.array([(wave * scatterers[:, 3]) @ wave.T for wave in waves]))

    clean, blurred = raw(plane_of(seen(0))[0]), plane_of(seen(0.3))
    result = correct(*blurred, stages_of("auto"))
    assert result.heldout_db > 2
    assert similarity(raw(blurred[0]), clean) < 0.6 < 0.8 < similarity(power(result.confocal), clean)


@pytest.mark.parametrize("name", NAMES)
def test_noise_is_not_trusted_and_clutter_is_not_coherent_after_any_correction(name):
    assert np.mean([alarms(name, [0.02], seed) for seed in range(3)], axis=0).max() <= 2 * 0.02


@pytest.mark.parametrize("name", NAMES)
def test_noise_gains_nothing_on_held_out_data(name):
    """A plane holds about 55 independent cells, so one draw's gain scatters by 0.6 dB: hence the mean."""
    assert np.mean([without_echoes(name, seed)[2].heldout_db for seed in range(3)]) < 0.5


def test_patches_in_noise_raise_no_tail_of_false_alarms():
    """Their laws copy the noise at single points, which shows at low rates only."""
    assert np.mean([alarms("touma2021", [1e-3], seed) for seed in range(3)]) <= 1e-3
    results = [without_echoes("touma2021", seed)[2] for seed in range(3)]
    assert max(result.against_noise.floor_gain.min() for result in results) >= 2


def test_a_limited_law_has_no_more_phases_than_the_array_has_stations(perfect):
    """Fitted to noise, each phase adds to the gain, so the limited law must gain less."""
    even, plane = np.ones(len(perfect[0].waves.orders)), without_echoes("none", 0)[0]
    assert free_phases(perfect[0].waves, even) == pytest.approx(len(even))
    assert free_phases(perfect[0].waves, 1.0 * (np.arange(len(even)) < 9)) == pytest.approx(9)

    limited = plane.with_most_phases(16)
    energy = power(plane.waves.analyse(plane.focused[0])).sum(axis=0)
    assert 8 < free_phases(limited.waves, energy) <= 16
    free, few = (
        own.image(fit(own, stages_of("class"))) for own in (Scene(plane, FULL), Scene(limited, FULL))
    )
    assert gain_db(free, few) > 1


def test_a_law_comes_in_by_degrees_as_the_evidence_grows():
    """Neighbouring depths differ little in their blur, and so may differ little in their gain."""
    results = [
        corrected(echoes(STATIONS, delay_s=delays(STATIONS, rad / (2 * np.pi))), "auto")
        for rad in np.arange(0.3, 0.61, 0.04)
    ]
    gains_db = np.array([result.gain_db for result in results])
    assert gains_db[0] == 0 and results[-1].share == 1 and gains_db[-1] > 2
    assert np.abs(np.diff(gains_db)).max() < 0.8


def test_the_published_chain_brightens_pure_noise_and_the_null_says_so():
    results = [without_echoes("touma2023", seed)[2] for seed in range(3)]
    assert np.mean([result.gain_db for result in results]) > 2
    assert np.mean([result.gain_db - result.null_db for result in results]) == pytest.approx(0, abs=1.5)


def test_the_false_alarm_rate_is_met_and_not_far_undercut():
    hits = []
    for seed in range(25):
        plane, floor = plane_of(responses(STATIONS, SILENCE, 1, seed))
        hits.append(raw(plane) > floor * trust_threshold(0.05, STATIONS, GRID, plane.cell_m))
    assert 0.02 < np.mean(hits) <= 0.055


@pytest.mark.parametrize("seed", range(3))
def test_auto_does_not_focus_surface_waves_that_repeat(seed):
    data = responses(STATIONS, surface_waves(STATIONS, seed), 0.01)
    forced = corrected(data, "station_delays")
    assert forced.gain_db > 2 and forced.heldout_db < 1
    assert corrected(data, "auto").gain_db == 0


def test_guide_depths_give_one_set_of_delays_and_none_from_noise():
    true_s = delays(STATIONS, 0.2)
    data = echoes(STATIONS, np.vstack([speckle(30), speckle(30, 5, 14000)]), true_s, noise=1)
    focusers = [plane_of(data, depth_m=depth_m)[0].focuser for depth_m in (DEPTH_M, 14000)]
    found_s, gain_db, objection = fit_statics(data, focusers)
    assert similarity(found_s, true_s) > 0.97 and gain_db > 3 and not objection
    found_s, _, objection = fit_statics(responses(STATIONS, SILENCE, 1), focusers)
    assert objection and not found_s.any()


def test_every_view_of_a_law_agrees_with_the_matrix_product():
    rng, grid = np.random.default_rng(0), Grid(np.arange(6.0), np.arange(5.0))
    waves, matrix = PlaneWaves(grid, 0.35), rng.normal(size=(30, 60)).astype("f4").view("c8")
    field, basis = FarField(matrix + matrix.T, waves), waves.synthesis
    for rows in (1, 30):
        law = Law(None, tuple(np.exp(1j * rng.normal(size=(2, rows, basis.shape[1]))).astype("c8")))
        output, incoming = (
            np.eye(30) + (basis * (phase.conj() - 1)) @ basis.conj().T for phase in law.phases
        )
        exact = output @ field.focused @ incoming.T
        np.testing.assert_allclose(field.matrix(law), exact, atol=1e-4)
        np.testing.assert_allclose(field.confocal(law), exact.diagonal(), atol=1e-4)
        np.testing.assert_allclose(field.far(law), basis.conj().T @ exact @ basis.conj(), atol=1e-4)


def coherence_db(data):
    plane = plane_of(data)[0]
    level_db = snr_db(plane.focused[0].diagonal(), clutter_floor(plane.focuser, data, plane.cell_m)[0])
    return level_db - 10 * np.log10(trust_threshold(1e-4, STATIONS, GRID, plane.cell_m))


@pytest.mark.parametrize("seed", range(3))
def test_surface_waves_that_repeat_are_trusted_but_not_coherent(seed):
    data = responses(STATIONS, surface_waves(STATIONS, seed), 0.01)
    plane, floor = plane_of(data)
    assert np.mean(raw(plane) > floor * trust_threshold(1e-4, STATIONS, GRID, plane.cell_m)) > 0.9
    assert np.mean(coherence_db(data) > 0) < 0.01


@pytest.mark.parametrize(("weaker_db", "coherent"), [(20, True), (35, False)])
def test_a_bright_echo_hides_only_much_weaker_ones(weaker_db, coherent):
    bodies = [(2000, -3000, DEPTH_M, 1), (-4000, 3000, DEPTH_M, 10 ** (-weaker_db / 20))]
    level_db = coherence_db(responses(STATIONS, echoes(STATIONS, bodies).spectra[0], 0.001))
    assert (level_db[np.hypot(*(GRID.xy_m - bodies[1][:2]).T).argmin()] > 0) == coherent


def test_an_echo_under_surface_waves_is_coherent_where_it_lies():
    waves, echo = surface_waves(STATIONS, 0), echoes(STATIONS, [(2000, -3000, DEPTH_M, 1)]).spectra[0]
    coherent = coherence_db(responses(STATIONS, waves / waves.std() + 0.3 * echo / echo.std(), 0.01)) > 0
    apart_m = np.hypot(*(GRID.xy_m - (2000, -3000)).T)
    assert coherent[apart_m.argmin()] and apart_m[coherent].max() < 3000
