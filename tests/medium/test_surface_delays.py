import numpy as np
import pytest
from scipy.interpolate import interp1d
from stack_files import write_correlations
from surface_waves import Band, Ground, ray_field

from noiselens.base.files import netcdf
from noiselens.errors import UserError
from noiselens.medium.jobs.media import derive_surface_statics
from noiselens.surface_waves.method.forward import Curve
from noiselens.surface_waves.method.near_field import OFFSETS, NearFieldLove

GROUND = Ground((0, 30, 90), (600, 750, 900))
BAND = Band(2.0, 9.0, 3.0)
XY_M = 80.0 * np.indices((6, 6)).reshape(2, -1).T + np.random.default_rng(0).normal(0, 10, (36, 2))


def excess(xy_m):
    return 0.12 * np.sin(xy_m[..., 0] / 110) * np.cos(xy_m[..., 1] / 130)


def statics(folder, layers, signal=1.0, limits=None):
    """Of ground whose top `layers` have their slowness raised by `excess`."""
    levels = np.linspace(-0.13, 0.13, 7)
    curves = [1 / GROUND.scaled(1 / (1 + level), layers).curve(BAND.frequency_hz) for level in levels]
    slowness = interp1d(levels, curves, axis=0)
    field = ray_field(XY_M, BAND.frequency_hz, lambda xy_m: slowness(excess(xy_m)))
    write_correlations(folder / "in.nc", BAND.correlations(XY_M, {"ZZ": field}, 0.2, signal=signal))
    derive_surface_statics(folder / "in.nc", folder / "out.nc", limits, GROUND.vp_vs * 700)
    return netcdf.load(folder / "out.nc")


@pytest.mark.parametrize("layers", [1, 2])
def test_delays_and_their_thickness_come_from_the_waves_alone(tmp_path, layers):
    found = statics(tmp_path, layers)
    shear_time_s = (np.diff(GROUND.top_m) / GROUND.shear_m_s[:-1])[:layers].sum()
    truth_s = (excess(XY_M) - excess(XY_M).mean()) * shear_time_s / GROUND.vp_vs
    assert np.corrcoef(found.delay, truth_s)[0, 1] > 0.95
    assert found.delay.values @ truth_s / (truth_s @ truth_s) == pytest.approx(1, abs=0.2)
    assert found.thickness_m == pytest.approx(GROUND.top_m[layers], rel=0.25)


def test_without_a_mean_curve_the_top_layer_is_the_start_and_the_user_is_told(tmp_path, caplog):
    found = statics(tmp_path, 2, limits=(3000, 4000))
    assert np.corrcoef(found.delay, excess(XY_M))[0, 1] > 0.95
    assert "start from the top layer's" in caplog.text and "start from the top layer's" in found.notes


def test_noise_alone_gives_no_delays(tmp_path):
    with pytest.raises(UserError, match=r"image\.statics: the direct surface waves give no local"):
        statics(tmp_path, 1, signal=0.0)
    assert not (tmp_path / "out.nc").exists()
    derive_surface_statics(tmp_path / "in.nc", tmp_path / "out.nc", None, 1260, required=False)
    found = netcdf.load(tmp_path / "out.nc")
    assert not found.delay.any() and "They are too weak" in found.summary


def test_the_near_field_of_a_well_guided_love_wave_is_its_mode():
    ground, frequency_hz = Ground((0, 30), (300, 900)), np.array([2.5, 3.0, 4.0])
    mode_m_s = ground.curve(frequency_hz, "love")
    curve = Curve("love", False, frequency_hz, 1.05 * mode_m_s, 0.02 * mode_m_s)
    near = NearFieldLove((curve,), np.ones((3, len(OFFSETS))))
    predicted = near.predict(np.array(ground.top_m, float), np.array(ground.shear_m_s, float), 1.8)
    np.testing.assert_allclose(predicted, mode_m_s, rtol=0.015)
