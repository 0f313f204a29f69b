"""Sections of shots over a mirror at 400 m, which echoes after 0.4 s."""

import numpy as np
import pytest
import xarray as xr
from scipy.signal import hilbert
from shot_files import BAND_HZ, SPEED_M_S, gathered_survey, line

from noiselens.base.layers import Layer
from noiselens.correlation.method.first_breaks import find_onset
from noiselens.medium.settings import VelocitySettings
from noiselens.section.jobs.line import make_section
from noiselens.section.settings import SectionSettings

RECEIVERS = line(16, 30)
LAYOUTS = {
    "at receivers": (line(8, 60), RECEIVERS),
    "between receivers": (line(8, 60, 15), RECEIVERS),
    "beside an oblique line": (line(8, 60, 15, 50, 30), line(16, 30, 0, 50)),
    "off the end of a rolling spread": (line(8, 60, -75), lambda source: line(16, 30, source[0] + 75)),
}


def section_of(path, **keys):
    velocity = VelocitySettings(layers=(Layer(0, SPEED_M_S),))
    make_section(path, path.with_name("section.nc"), SectionSettings(moveout="model", **keys), velocity)
    return xr.load_dataset(path.with_name("section.nc"))


def echo_s(section):
    envelope = abs(hilbert(section["stack"].values[:, section.fold >= 4], axis=0)).mean(axis=1)
    return float(section.time[envelope.argmax()])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_mirror_stacks_at_its_time_and_every_trace_counts_once(tmp_path, layout):
    section = section_of(gathered_survey(tmp_path, *LAYOUTS[layout]))
    assert echo_s(section) == pytest.approx(0.4, abs=0.004)
    assert section.mute_velocity_m_s == pytest.approx(SPEED_M_S, rel=0.05)
    held = np.trim_zeros(section.fold.values)
    assert held.sum() == 8 * 16 and held.all() and abs(np.diff(held)).max() <= 1


@pytest.mark.parametrize("mirrored", [False, True])
def test_shots_are_told_by_their_silence_and_muted_ahead_of_their_ground_roll(tmp_path, mirrored):
    data = xr.load_dataset(gathered_survey(tmp_path, *LAYOUTS["at receivers"], roll=3.0, noise=0))
    traces, lag_s = data.correlation.values, data.lag.values
    apart_m = abs(data.x.values[data.source] - data.x.values[data.receiver])
    # A coda from the first break on, under the gain that users give their records.
    coda = np.random.default_rng(0).normal(size=traces.shape) * (abs(lag_s) > apart_m[:, None] / SPEED_M_S)
    traces = (traces + 5e-4 * coda * (traces != 0)) * abs(lag_s)
    plain = data.drop_vars(["traces_shot", "traces_recorded"])
    plain.correlation.values[:] = traces + mirrored * traces[..., ::-1]
    plain.to_netcdf(tmp_path / "plain.nc")
    section = section_of(tmp_path / "plain.nc")
    assert section.of_shots and section.mute_velocity_m_s == pytest.approx(SPEED_M_S, rel=0.1)
    assert section.fold.sum() == (data.sizes["pair"] if mirrored else 8 * 16)

    # The same waves in steady noise, as correlations have it, are muted as correlations are.
    noisy = traces[0] + 0.2 * traces.std() * np.random.default_rng(1).normal(size=traces[0].shape)
    assert not find_onset(noisy, lag_s, apart_m, BAND_HZ).after_silence


def test_the_gain_evens_out_a_loud_shot(tmp_path):
    path = gathered_survey(tmp_path, *LAYOUTS["between receivers"])
    even, data = section_of(path)["stack"], xr.load_dataset(path)
    data.correlation[:, data.receiver == 19] *= 0.01
    data.to_netcdf(path)
    np.testing.assert_allclose(section_of(path, spiking=True)["stack"], even, atol=0.02 * float(even.max()))
    assert "gain_window_s" not in section_of(path, gain_window_s="none").chosen
