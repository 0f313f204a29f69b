import numpy as np
import pylops
import pytest
from pylops_peers import summation
from scipy.signal import hilbert

from noiselens.section.method.migration import demigrate, diffraction_curves, gather_along, migrate

TIME_S, SPEED_M_S = np.arange(300) * 0.004, 2000.0


def ricker(time_s, peak_hz=20):
    phase = (np.pi * peak_hz * time_s) ** 2
    return (1 - 2 * phase) * np.exp(-phase)


def curves(step_m, traces, max_dip_deg=90):
    return diffraction_curves(TIME_S, step_m, traces, np.full(len(TIME_S), SPEED_M_S), max_dip_deg)


def test_migration_and_its_adjoint_pass_the_dot_test():
    shape, bent = (len(TIME_S), 31), diffraction_curves(TIME_S, 40, 31, 1500 + 900 * TIME_S, 70)
    assert bent.width.max() > 5
    operator = pylops.FunctionOperator(
        lambda image: demigrate(image.reshape(shape), bent, 0.004).ravel(),
        lambda section: migrate(section.reshape(shape), bent, 0.004).ravel(),
        np.prod(shape),
    )
    np.random.seed(0)
    assert pylops.utils.dottest(operator, rtol=1e-8)


def test_the_plain_summation_is_that_of_pylops():
    section, ours = np.random.default_rng(0).normal(size=(len(TIME_S), 12)), curves(37.0, 12)
    section[-2:] = 0
    plain = ours._replace(width=np.ones_like(ours.width), weight=np.ones_like(ours.weight))
    theirs = summation(TIME_S, 37.0, 12, SPEED_M_S, "numpy")(section)
    np.testing.assert_allclose(gather_along(section, plain)[1:], theirs[1:], atol=1e-7)


@pytest.mark.parametrize("dip_deg", [0, 30])
def test_a_reflector_gets_its_true_dip_and_keeps_its_wavelet(dip_deg):
    x_m, dip = 5.0 * np.arange(-200, 201), np.radians(dip_deg)
    section = ricker(TIME_S[:, None] - 2 * (600 * np.cos(dip) + x_m * np.sin(dip)) / SPEED_M_S)
    image = migrate(section, curves(5, 401), 0.004)
    for column in (180, 200, 220):
        expected = ricker((TIME_S - 2 * (600 + x_m[column] * np.tan(dip)) / SPEED_M_S) * np.cos(dip))
        assert abs(image[:, column] - expected).max() < 0.08


def test_a_diffraction_collapses_to_its_apex():
    x_m = 10.0 * np.arange(-60, 61)
    section = ricker(TIME_S[:, None] - np.hypot(0.5, 2 * x_m / SPEED_M_S))
    energy = abs(hilbert(migrate(section, curves(10, 121), 0.004), axis=0)) ** 2
    assert np.unravel_index(energy.argmax(), energy.shape) == (125, 60)
    assert energy[110:141, 55:66].sum() > 0.85 * energy.sum()


def test_anti_aliasing_clears_the_noise_above_a_coarsely_sampled_reflector():
    section, smooth = np.tile(ricker(TIME_S - 1.0)[:, None], 61), curves(50, 61)
    sharp = smooth._replace(width=np.ones_like(smooth.width))
    with_, without = (migrate(section, own, 0.004)[50:220, 30].std() for own in (smooth, sharp))
    assert with_ < 0.15 * without
