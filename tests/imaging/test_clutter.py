"""Weights from stacks whose direct wave, coda, echo and noise are known."""

import numpy as np
import pytest
from surveys import BAND, array

from noiselens.imaging.method.clutter import Stacks, measure_clutter, passband
from noiselens.imaging.method.defaults import mute_velocity_m_s

STEP_S = 1 / 6
LAG_S = np.arange(-240, 241) * STEP_S
DISTANCE_M = array().distance_m[np.triu_indices(81, 1)]
DIRECT_M_S, TOP_M_S, FADING_S, ECHO_S = 2000, 3000, 3.0, 30.0
AFTER_S = abs(LAG_S) - DISTANCE_M[:, None] / DIRECT_M_S
CODA = 10 * np.exp(-AFTER_S.clip(0) / FADING_S) * (AFTER_S > 0)  # its amplitude over the noise's


def pulse(time_s):
    return np.exp(-((time_s / 0.8) ** 2)) * np.cos(2 * np.pi * time_s)


def weighed(traces):
    envelope_power = passband(Stacks(traces), STEP_S, BAND)[1]
    clutter = measure_clutter(envelope_power, DISTANCE_M, STEP_S, BAND, TOP_M_S)
    return clutter, clutter.weights(envelope_power, DISTANCE_M)


def noise(seed):
    return np.random.default_rng(seed).normal(size=AFTER_S.shape)


@pytest.mark.parametrize("seed", range(3))
def test_the_weight_is_the_inverse_of_the_clutters_variance(seed):
    clutter, weights = weighed(40 * pulse(AFTER_S) + np.hypot(1, CODA) * noise(seed))
    assert clutter.direct_m_s == pytest.approx(DIRECT_M_S, 0.05)
    assert mute_velocity_m_s(TOP_M_S, clutter.direct_m_s) < DIRECT_M_S
    quiet = np.median(weights[AFTER_S > 20])
    for after_s in (4, 6, 8):
        chosen = abs(AFTER_S - after_s) < 0.1
        assert np.median(weights[chosen] * (1 + CODA[chosen] ** 2)) == pytest.approx(quiet, 0.25)
    assert quiet > 0.8 and weights.max() <= 1


def test_an_echo_that_rises_out_of_the_coda_keeps_its_amplitude():
    weights = weighed(40 * pulse(AFTER_S) + np.hypot(1, CODA) * noise(0) + 10 * pulse(abs(LAG_S) - ECHO_S))[1]
    assert weights[:, abs(abs(LAG_S) - ECHO_S) < 0.5].mean() > 0.99


def test_a_loud_pair_and_the_side_that_a_storm_fills_count_less():
    traces = noise(0)
    traces[7] *= 10
    traces[8, LAG_S > 0] *= 10
    weights = weighed(traces)[1]
    assert weights[7].mean() < 0.05 and weights[8, LAG_S > 2].mean() < 0.05
    assert weights[8, LAG_S < -2].mean() > 0.7


@pytest.mark.parametrize("seed", range(3))
def test_noise_has_no_direct_wave_and_its_weights_do_not_depend_on_its_units(seed):
    clutter, weights = weighed(noise(seed))
    assert clutter.direct_m_s is None
    np.testing.assert_allclose(weighed(1e-9 * noise(seed))[1], weights, rtol=1e-3)
