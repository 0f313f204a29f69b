"""The equations of Touma et al. (2021, 2023), one by one, against closed forms and known laws."""

from functools import cache

import numpy as np
import pytest
from aberrations import ripples, spectra_behind
from surveys import (
    DEPTH_M,
    FREQUENCY_HZ,
    GRID,
    LAYERS,
    array,
    delays,
    echoes,
    plane_of,
    responses,
    similarity,
    speckle,
)

from noiselens.base.geometry import Grid
from noiselens.base.numerics.waves import gain_db, power
from noiselens.correlation.method.responses import FULL
from noiselens.errors import UserError
from noiselens.imaging.method import anatomy
from noiselens.imaging.method.antidiagonals import departures, reflectivity
from noiselens.imaging.method.choice import choose, fit
from noiselens.imaging.method.corrections import distortion
from noiselens.imaging.method.corrections.chains import stages_of
from noiselens.imaging.method.corrections.local import first_singular_vectors
from noiselens.imaging.method.laws import INPUT, OUTPUT, FarField, Law, unit
from noiselens.imaging.method.plane_waves import PlaneWaves
from noiselens.imaging.method.resolution import measure_spread
from noiselens.imaging.method.scene import Scene
from noiselens.imaging.method.tilt import levelled, unwrapped
from noiselens.imaging.settings.image import ImageSettings

STATIONS = array(11, 11, 1400)
WIDEST_S_M = 0.61 / 3000  # at which this array's edge sees its centre
WAVES = PlaneWaves(Grid(np.arange(9.0), np.arange(7.0)), 0.34)
SPECKLE = speckle(200) * [0.7, 0.7, 1, 1]  # the grid must hold the blurred foci too
WEST, EAST = (
    [(side * x, y, DEPTH_M, 1) for x, y in ((5000, -4000), (3000, 0), (5000, 4000))] for side in (-1, 1)
)


def law(seed, rad=1.3):
    return ripples(rad / (2 * np.pi), WIDEST_S_M, seed)


@cache
def scene(kind, seed=0, rad=1.3, station_rad=0):
    """With the noise floor. `speckle` lies behind one law, and `patches` behind two."""
    patches = (
        [(law(seed, rad), SPECKLE)]
        if kind == "speckle"
        else [(law(seed, rad), WEST), (law(seed + 50, rad), EAST)]
    )
    data = responses(STATIONS, spectra_behind(STATIONS, LAYERS, patches, FREQUENCY_HZ, 60e3))
    data.remove_delays(-delays(STATIONS, station_rad / (2 * np.pi)))
    plane, floor = plane_of(data)
    return Scene(plane, FULL), floor


def sharp(kind):
    return scene(kind, rad=0)[0].image([Law()])


def restored(name, kind, seed):
    own = scene(kind, seed)[0]
    patches = fit(own, stages_of(name))
    return patches, own.image(patches)


def random(rng, *shape):
    return rng.normal(size=(*shape, 2)).astype("f4").view("c8")[..., 0]


@pytest.mark.parametrize("seed", range(3))
def test_antidiagonals_hold_the_reflectivity_and_give_each_waves_phase(seed):
    """Eqs. 24 to 28 of 2023, on R = H(out) gamma(out + in) with gamma(k) a function that is written out."""
    rng = np.random.default_rng(seed)
    table, phase = random(rng, 14, 18), unit(random(rng, len(WAVES.orders)))
    north, east = np.moveaxis(WAVES.orders[:, None] + WAVES.orders, 2, 0)
    sums = reflectivity(WAVES, table[north, east]).reshape(14, 18)
    assert sums[0, 0] == pytest.approx(len(phase) * table[0, 0], 1e-4)
    assert np.angle(sums[north, east] / table[north, east]) == pytest.approx(0, abs=1e-4)
    found = departures(WAVES, phase[:, None] * table[north, east], sums.ravel())
    np.testing.assert_allclose(unit(found), phase, atol=1e-4)


def test_the_antidiagonals_are_the_transform_of_the_confocal_image():
    """Eqs. 20, 29 and S11 of 2023."""
    far = random(np.random.default_rng(0), *(len(WAVES.orders),) * 2)
    focused = WAVES.to_focused(far)
    np.testing.assert_allclose(focused, WAVES.synthesis @ far @ WAVES.synthesis.T, atol=1e-5)
    np.testing.assert_allclose(WAVES.to_far(focused), far, atol=1e-5)
    image = 4 * np.fft.ifft2(reflectivity(WAVES, far).reshape(14, 18))[::2, ::2]
    np.testing.assert_allclose(image.ravel(), focused.diagonal(), atol=1e-5)


@pytest.mark.parametrize("side", [OUTPUT, INPUT])
def test_behind_a_sharp_focus_the_distortion_matrix_is_the_law_times_the_image(side):
    """Eq. 33 of 2023 and eq. 15 of 2021. The other side is undone, so that its focus is a point."""
    rng, waves = np.random.default_rng(0), PlaneWaves(WAVES.grid, 1.0)
    phase, gamma = unit(random(rng, 1, 63)), random(rng, 63)
    blur = (waves.synthesis * phase) @ waves.synthesis.conj().T
    found = FarField((blur * gamma) @ blur.T, waves).distortion(Law().turned(1 - side, phase), side)
    np.testing.assert_allclose(found, np.outer(gamma, phase) / 63, atol=1e-5)


def test_each_window_gives_its_own_first_singular_vector():
    """Eqs. 32 and 34 of 2023, against LAPACK."""
    rng = np.random.default_rng(0)
    matrix = random(rng, 40, 12) + np.vstack([np.outer(random(rng, 20), random(rng, 12)) for _ in "ab"])
    windows = np.kron(np.eye(2), np.ones(20)).astype(bool)
    for found, inside in zip(first_singular_vectors(matrix, windows), windows):
        exact = np.linalg.svd(matrix[inside])[2][0]
        assert abs(found @ exact.conj()) / np.linalg.norm(found) > 0.9999


def test_the_entropy_of_equal_singular_values_counts_them():
    """Eq. 19 of 2021."""
    values = distortion.singular_values(np.diag([3.0, 3, 3, 3, 0]))
    assert values == pytest.approx([0.5, 0.5, 0.5, 0.5, 0]) and distortion.entropy_bits(
        values
    ) == pytest.approx(2)
    assert distortion.entropy_bits(np.sqrt([0.5, 0.25, 0.25])) == pytest.approx(1.5)


def test_the_normalised_operator_gives_the_law_at_the_angles_that_blur_leaves_dark():
    """Eqs. 18 and 32 to 35 of 2021: C = H H* times a narrow positive kernel, known to 2 % of each value."""
    rng, k = np.random.default_rng(0), np.arange(40)
    phase, light = unit(random(rng, 40)), np.exp(-((k / 14) ** 2))
    errors = 0.02 * random(rng, 40, 40)
    kernel = np.exp(-np.abs(k - k[:, None]) * 1.5) * (1 + errors + errors.conj().T)
    operator = (np.outer(light * phase, light * phase.conj()) * kernel).astype("c8")
    plain, normal = (
        abs(np.mean(unit(mode(operator)) / phase))
        for mode in (distortion.first_mode, distortion.normalised_mode)
    )
    assert plain < 0.9 < 0.999 < normal


@pytest.mark.parametrize("seed", range(3))
def test_a_steep_law_is_unwrapped_and_loses_one_tilt_on_both_sides(seed):
    waves = PlaneWaves(GRID, 3e-4, 2e-4)
    true = 2 * np.pi * law(seed, 1.5)(waves.vectors_per_m)
    lit = 1.0 * (waves.wavenumber_per_m < 2e-4)
    assert np.ptp((unwrapped(waves, np.exp(1j * true), lit) - true)[lit > 0]) < 1e-3

    apart, common = waves.orders @ [0.2, -0.1], waves.orders @ [0.5, 0.4]
    tilted = Law().both_turned(*(np.exp(1j * (true + common + sign * (apart + 1))) for sign in (1, -1)))
    for sign, found in zip((1, -1), levelled(waves, tilted, lit).phases):
        assert abs(np.angle(found[0] * np.exp(-1j * (true + sign * apart)))[lit > 0]).max() < 0.35


def test_stretching_reads_a_linear_function_exactly():
    inner = WAVES.wavenumber_per_m < 0.25
    assert (WAVES.stretch(0.6) @ WAVES.orders)[inner] == pytest.approx(0.6 * WAVES.orders[inner])


@pytest.mark.parametrize("seed", range(3))
def test_delays_restore_what_phases_lose_across_a_wide_band(seed):
    (found,), image = restored("wave_delays", "speckle", seed)
    own = scene("speckle", seed)[0]
    slowness = -own.plane.waves.vectors_per_m[:, ::-1]  # at the band's centre of 1 Hz
    inside = np.hypot(*slowness.T) < WIDEST_S_M
    true_s = law(seed)(slowness[inside])
    assert np.std(found.wave_delay_s[inside] - true_s) < 0.35 * true_s.std()
    assert gain_db(image, restored("class", "speckle", seed)[1]) > 1
    assert gain_db(image, own.image([Law(wave_delay_s=law(seed)(slowness))])) > -0.5


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["touma2021", "touma2023"])
def test_a_papers_chain_puts_blurred_speckle_back_in_its_place(name, seed):
    """No shift is allowed. The true law reaches 0.89 at worst, since blur sends waves past the array."""
    patches, image = restored(name, "speckle", seed)
    before, after = (
        similarity(power(own), power(sharp("speckle")))
        for own in (scene("speckle", seed)[0].image([Law()]), image)
    )
    assert before < 0.6 < 0.75 < after and len(patches) == 1


@pytest.mark.parametrize("seed", range(3))
def test_two_patches_are_counted_and_each_is_as_bright_as_under_its_true_law(seed):
    own, (patches, image) = scene("patches", seed)[0], restored("touma2021", "patches", seed)
    assert len(patches) == 2
    np.testing.assert_allclose(own.matrix(patches).diagonal(), image, atol=1e-4 * abs(image).max())
    sides = GRID.xy_m[:, 0] < 0, GRID.xy_m[:, 0] > 0
    for side, delay_of in zip(sides, (law(seed), law(seed + 50))):
        phase = np.exp(-2j * np.pi * delay_of(-own.plane.waves.vectors_per_m[:, ::-1])).astype("c8")
        assert gain_db(image[side], own.confocal(Law().both_turned(phase, phase))[side]) > -1.5
    assert sorted(np.sign(shown.place_m[0]) for shown in anatomy.shown_laws(own, patches)) == [-1, 1]


def kept(own, floor):
    choice = choose(own.plane.with_most_phases(len(STATIONS)), floor, stages_of("auto"))
    return [stage.name for stage in choice.kept], own.image(fit(own, choice.kept))


def test_auto_undoes_a_deep_aberrator_in_two_patches():
    names, image = kept(*scene("patches"))
    assert names[:3] == ["class", "patches", "wave_delays"]
    assert abs(gain_db(image, sharp("patches"))) < 2


@pytest.mark.parametrize("seed", range(2))
def test_auto_undoes_station_delays_and_a_deep_aberrator_together(seed):
    own, floor = scene("speckle", seed, 1.0, 1.2)
    names, image = kept(own, floor)
    alone = own.image(fit(own, stages_of("station_delays")))
    assert "class" in names and any("station_delays" in name for name in names)
    assert gain_db(alone, sharp("speckle")) < -5 and abs(gain_db(image, sharp("speckle"))) < 1.5
    assert similarity(power(image), power(sharp("speckle"))) > 0.8


def test_auto_does_not_merge_echoes_far_below_a_small_array():
    """The array is one resolution cell wide there, and a free law draws both echoes into one sharp spot."""
    stations, depth_m, grid = array(6, 6, 1400), 20e3, Grid(*(np.arange(-8, 9) * 1800.0,) * 2)
    bodies = [(-3400, 1500, depth_m, 1), (3400, -2300, depth_m, 1)]
    plane, floor = plane_of(echoes(stations, bodies), grid, depth_m)
    own = Scene(plane, FULL)
    merged = own.matrix(fit(own, stages_of("class")))
    assert measure_spread(merged, grid, plane.cell_m).width_m < plane.cell_m
    choice = choose(plane.with_most_phases(len(stations)), floor, stages_of("auto"))
    assert not choice.kept and "separate echoes" in choice.trials[1].objection


def test_the_input_side_is_fitted_with_the_output_side_undone():
    """Eqs. 25 and 26 of 2021, with a mode that records what it is given."""
    rng, seen = np.random.default_rng(0), []
    far, front = random(rng, *(len(WAVES.orders),) * 2), unit(random(rng, len(WAVES.orders)))
    distortion.each_side(WAVES, far, lambda operator: seen.append(operator) or front)
    exact = distortion.correlation((WAVES.synthesis * front.conj()) @ far * WAVES.synthesis)
    np.testing.assert_allclose(seen[1], exact, atol=1e-3)


def test_the_normalised_step_takes_the_normalised_mode():
    own = scene("speckle")[0]
    field, waves = own.far_field(Law()), own.plane.waves
    operator = distortion.correlation(waves.synthesis @ field.far(Law()).T * waves.synthesis)
    found = fit(own, stages_of("normalised"))[0].phases[OUTPUT][0]
    ratio = found / unit(np.linalg.eigh(operator / abs(operator))[1][:, -1])
    steps = [ratio[after] / ratio[before] for before, after in waves.neighbours]  # they differ by a tilt only
    assert all(abs(np.median(abs(np.angle(own / unit(own.mean(keepdims=True)))))) < 0.01 for own in steps)


def test_delays_cannot_follow_a_local_law():
    with pytest.raises(UserError, match="wave_delays must come before local"):
        ImageSettings(depths_m=(1.0,), correction=("class", "local", "wave_delays"))
