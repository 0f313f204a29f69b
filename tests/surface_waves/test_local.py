from dataclasses import replace

import numpy as np
import pytest
from surface_waves import (
    DESERT,
    ELLIPTICITY,
    LANDERS_X_M,
    QUALITY,
    Band,
    gather_of,
    landers,
    plane_waves,
    ray_field,
)

from noiselens.surface_waves.method import examples, survey
from noiselens.surface_waves.method.frequency_time import long_segments, pair_group_velocities
from noiselens.surface_waves.method.least_squares import SlownessInversion
from noiselens.surface_waves.method.mesh import Mesh
from noiselens.surface_waves.method.phase_maps import pair_phase_times
from noiselens.surface_waves.method.spectra import dense_frequencies, flatten
from noiselens.surface_waves.settings import MeasureSettings

LIMITS_M_S, RULES = (250, 2500), MeasureSettings()
FREQUENCY_HZ = dense_frequencies(2.0, 6.5)
SHOWN_HZ = np.array([4.0, 5.0, 6.0])
SLOW = DESERT.scaled(0.7)


def measure(stacks):
    gather = flatten(gather_of(stacks))
    waves = survey.measure_means(gather, FREQUENCY_HZ, LIMITS_M_S)
    return waves, SlownessInversion.under(gather.pairs)


@pytest.fixture(scope="module")
def uniform():
    return measure(landers(factor=1.0, noise=0.05))


@pytest.fixture(scope="module")
def lossless():
    band = Band(1.5, 7.0, 5.0)
    spectra = plane_waves(LANDERS_X_M, band.frequency_hz, DESERT)
    return measure(band.correlations(np.c_[LANDERS_X_M, 0 * LANDERS_X_M], spectra, 0.05))


@pytest.fixture(scope="module")
def faulted():
    return measure(landers())


@pytest.mark.parametrize("wave", ["rayleigh", "love"])
def test_uniform_ground_gives_its_curves_by_every_method(uniform, wave):
    waves, inversion = uniform
    phase, group = (DESERT.curve(FREQUENCY_HZ, wave, kind) for kind in ("phase", "group"))
    assert waves[wave].mean.resolved.all()
    np.testing.assert_allclose(waves[wave].mean.phase_m_s, phase, rtol=0.02)
    local = survey.measure_local(waves[wave], inversion, LIMITS_M_S, RULES)
    for name, found in vars(local).items():
        error = found.velocity_m_s / (phase if "phase" in name else group)[:, None] - 1
        assert found.resolved.mean() > 0.4, name
        assert np.median(np.abs(error[found.resolved])) < 0.03, name


def test_group_picks_obey_the_distance_rule_and_need_sides_that_agree(uniform):
    found = uniform[0]["love"]
    gather, mean = found.gather, found.mean
    wavelengths = np.outer(FREQUENCY_HZ / DESERT.curve(FREQUENCY_HZ, "love"), gather.pairs.distance_m)
    for least in (1.0, 2.0):
        picks = pair_group_velocities(
            gather, ("TT",), mean, LIMITS_M_S, replace(RULES, min_wavelengths=least)
        )
        assert wavelengths[picks.resolved].min() == pytest.approx(least, rel=0.03)

    late = np.roll(gather.traces["TT"] * (gather.lag_s > 0), int(1.2 / gather.step_s), axis=1)
    lopsided = replace(gather, traces={"TT": late + gather.traces["TT"] * (gather.lag_s < 0)})
    both_allowed = gather.pairs.distance_m > 300
    picks = pair_group_velocities(lopsided, ("TT",), mean, (100, 2500), MeasureSettings())
    assert picks.resolved[:, both_allowed].mean() < 0.02


def test_a_jump_breaks_a_curve_and_short_pieces_go():
    frequency_hz = np.linspace(2, 5, 13)
    time_s = np.where(frequency_hz < 4.4, 1.0, 2.0)[:, None]
    kept = long_segments(np.ones((13, 1), bool), time_s, frequency_hz, 1.0)
    np.testing.assert_array_equal(kept[:, 0], frequency_hz < 4.4)


@pytest.mark.parametrize("wave", ["rayleigh", "love"])
def test_a_fault_zone_shows_in_phase_and_group_velocity(faulted, wave):
    waves, inversion = faulted
    local, x_m = survey.measure_local(waves[wave], inversion, LIMITS_M_S, RULES), inversion.mesh.nodes_m[:, 0]
    for kind in ("phase", "group"):
        velocity = getattr(local, kind).at(SHOWN_HZ).velocity_m_s
        for where, ground in ((np.abs(x_m - 85) < 50, SLOW), (np.abs(x_m - 85) > 125, DESERT)):
            truth = ground.curve(SHOWN_HZ, wave, kind)
            np.testing.assert_allclose(np.median(velocity[:, where], axis=1), truth, rtol=0.1)


@pytest.mark.parametrize("component", ["ZZ", "ZR", "RZ", "RR", "TT"])
def test_focal_spots_give_the_phase_velocity_and_are_even(lossless, uniform, component):
    """Within 2 %, but for RR and TT in lossy ground.

    The shapes are those of ground without loss. Loss turns k into k (1 + i / 2Q), which adds kr / 2Q times
    the slope of the matching Y function to a shape. For J0 and J1 that stays small. RR and TT hold J2, whose
    partner adds 4 / (pi Q (kr)^2): that is the change which an error of about 1 / Q in k makes at kr = 1,
    so 1 / Q bounds them there.
    """
    frequency_hz = FREQUENCY_HZ[[10, 20, 30]]
    truth = DESERT.curve(frequency_hz, "love" if component == "TT" else "rayleigh")
    lossy = 1 / QUALITY if component in ("RR", "TT") else 0.02
    for (waves, inversion), bound in ((lossless, 0.02), (uniform, lossy)):
        spots = survey.measure_focal_spots(waves, frequency_hz, inversion.mesh)[component]
        assert spots.resolved.mean() > 0.7
        assert np.median(np.abs(spots.velocity_m_s / truth[:, None] - 1)[spots.resolved]) < bound
        assert np.median(spots.asymmetry[spots.two_sided]) < 0.05


def test_the_samples_of_the_wavefield_show_a_rayleigh_wave(lossless):
    waves = lossless[0]
    found, row = waves["rayleigh"], examples.middle_row(waves["rayleigh"].mean)
    radial, vertical = examples.particle_motion(found, row)[1]
    np.testing.assert_allclose(np.ptp(radial, axis=1) / np.ptp(vertical, axis=1), ELLIPTICITY, rtol=0.2)
    assert (radial[:, :-1] * np.diff(vertical) - vertical[:, :-1] * np.diff(radial) > 0).all()  # retrograde
    for amplitude, shape in examples.spot_shapes(waves, row).values():
        assert np.corrcoef(amplitude, shape)[0, 1] > 0.95
    picks = pair_group_velocities(found.gather, found.wave.components, found.mean, LIMITS_M_S, RULES)
    ridge = found.mean.image_velocity_m_s[
        examples.frequency_time_panel(found, picks, LIMITS_M_S)[1].argmax(axis=1)
    ]
    assert np.median(abs(ridge / DESERT.curve(FREQUENCY_HZ, velocity="group") - 1)) < 0.03


def test_a_focal_spot_is_small_in_the_zone_and_lopsided_at_its_edges(faulted):
    waves, inversion = faulted
    spots = survey.measure_focal_spots(waves, np.array([4.0]), inversion.mesh)["ZZ"]
    outside, west, centre, east = np.searchsorted(LANDERS_X_M, [-169, 0, 80, 160])
    assert spots.velocity_m_s[0, centre] < 0.8 * spots.velocity_m_s[0, outside]
    assert spots.asymmetry[0, [west, east]].min() > 2 * spots.asymmetry[0, [outside, centre]].max()


BAND = Band(2.0, 6.5, 4.0)
XY_M = 100.0 * np.indices((7, 7)).reshape(2, -1).T + np.random.default_rng(0).normal(0, 15, (49, 2))


def test_a_line_that_bends_is_a_line_but_a_ring_or_a_cross_is_not():
    along = np.linspace(-1, 1, 21)
    assert Mesh.under(1000 * np.c_[along, 0.6 * np.abs(along)], 50).is_line
    ring = np.c_[np.cos(3 * along), np.sin(3 * along)]
    cross = np.r_[np.c_[along, 0 * along], np.c_[0 * along, along / 2]]
    assert not any(Mesh.under(xy_m, 50).is_line for xy_m in (1000 * ring, 1000 * cross, XY_M))


def test_an_areal_array_maps_a_slow_patch():
    def excess(xy_m):
        return 0.25 * np.exp(-((xy_m - [400, 200]) ** 2).sum(axis=-1) / (2 * 120**2))

    mean_m_s = DESERT.curve(BAND.frequency_hz)
    field = ray_field(XY_M, BAND.frequency_hz, lambda xy_m: (1 + excess(xy_m))[..., None] / mean_m_s)
    waves, inversion = measure(BAND.correlations(XY_M, {"ZZ": field}, 0.2))
    local = survey.measure_local(waves["rayleigh"], inversion, LIMITS_M_S, RULES)
    for kind, tolerance in (("phase", 0.02), ("group", 0.04)):
        found = getattr(local, kind).at(SHOWN_HZ)
        truth = DESERT.curve(SHOWN_HZ, velocity=kind)[:, None] / (1 + excess(inversion.mesh.nodes_m))
        assert found.resolved.mean() > 0.8
        assert np.sqrt(np.mean((found.velocity_m_s / truth - 1)[found.resolved] ** 2)) < tolerance


def test_noise_from_one_quarter_is_not_mapped_as_structure():
    azimuth = np.radians(np.linspace(60, 120, 41))
    time_s = (XY_M @ [np.sin(azimuth), np.cos(azimuth)])[..., None] / DESERT.curve(BAND.frequency_hz)
    arrivals = np.exp(-2j * np.pi * BAND.frequency_hz * time_s)
    field = np.einsum("saf,raf->srf", arrivals.conj(), arrivals)
    waves, inversion = measure(BAND.correlations(XY_M, {"ZZ": field}, 0.2))
    found = waves["rayleigh"]
    maps = pair_phase_times(found.gather.pairs, found.spectra["ZZ"], "ZZ", found.mean, inversion)[1]
    error = maps.velocity_m_s / DESERT.curve(FREQUENCY_HZ)[:, None] - 1
    assert found.mean.resolved.any() and not (np.abs(error[maps.resolved]) > 0.1).any()
