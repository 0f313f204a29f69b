import numpy as np
import pytest
from obspy.taup import TauPyModel
from scipy.optimize import minimize_scalar

from noiselens.base.layers import Layer
from noiselens.correlation.method.arrivals import earth_times_s, layered_time_s, with_picks
from noiselens.recordings.method.spans import overlapping

LAYERS = [Layer(0, 4000), Layer(10_000, 8000)]


def test_a_source_in_the_top_layer_gives_the_direct_wave_and_then_the_head_wave():
    x_m = np.array([0, 10e3, 100e3])
    expected = [1.0, np.hypot(4, 10) / 4, 100 / 8 + 16 * np.sqrt(1 / 16 - 1 / 64)]
    np.testing.assert_allclose(layered_time_s(LAYERS, 4000, x_m), expected, rtol=1e-5)


@pytest.mark.parametrize("x_m", [5e3, 300e3])
def test_a_deep_source_obeys_fermat(x_m):
    least = minimize_scalar(lambda s: np.hypot(s, 10e3) / 4000 + np.hypot(x_m - s, 20e3) / 8000, (0, x_m))
    assert layered_time_s(LAYERS, 30e3, np.array([x_m])) == pytest.approx([least.fun], rel=1e-4)


@pytest.mark.parametrize("depth_km", [0, 1.5, 35, 110])
def test_times_of_all_stations_at_once_are_taups_own(depth_km):
    degrees, model = np.array([0.01, 0.5, 2, 6, 40]), TauPyModel("ak135")
    expected = [
        [model.get_travel_times(depth_km, d, [wave])[0].time for d in degrees] for wave in ("ttp", "tts")
    ]
    np.testing.assert_allclose(earth_times_s("ak135", 1e3 * depth_km, 111_195 * degrees), expected, atol=0.02)


def test_picks_override_the_model_and_move_the_stations_that_have_none():
    model, picked = np.array([[10.0, 11, 12], [20, 22, 24]]), np.full((2, 3), np.nan)
    picked[0, :2] = 11, 12.2
    np.testing.assert_allclose(with_picks(model, picked, 1.7), [[11, 12.2, 13.1], [22, 24.4, 26.2]])
    np.testing.assert_allclose(with_picks(None, picked, 1.5), [[11, 12.2, 11.6], [16.5, 18.3, 17.4]])


def test_spans_that_overlap_are_joined():
    spans = np.array([[20.0, 25], [0, 10], [2, 3], [9, 12]])
    np.testing.assert_array_equal(overlapping(spans), [[0, 12], [20, 25]])
