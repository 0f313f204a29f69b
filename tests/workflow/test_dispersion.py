import numpy as np
import pytest
from conventions import cf_problems
from driving import refusal, run
from stack_files import write_correlations
from surface_waves import DESERT, LANDERS_X_M, Band, landers, slow_zone, uniform_field

from noiselens import draw_slice
from noiselens.base.files import netcdf
from noiselens.errors import UserError
from noiselens.medium.files.velocity_model import read_model
from noiselens.pipeline.config import to_config
from noiselens.surface_waves.jobs.curves import invert_shear, measure_dispersion

BAND = Band(2.0, 8.0, 3.0)
LINE_M = np.c_[35.0 * np.arange(12), np.zeros(12)]
SMALL = {"models": 600, "max_locations": 4, "jobs": 2}


def write_line(folder, component="ZZ", xy_m=LINE_M, signal=1.0):
    field = uniform_field(xy_m, BAND.frequency_hz, DESERT.curve(BAND.frequency_hz))
    write_correlations(folder / "in.nc", BAND.correlations(xy_m, {component: field}, 0.1, signal=signal))
    return {"correlations": {"files": str(folder / "in.nc")}}


def measure(folder, **keys):
    settings = to_config({"output": "x", "correlations": {"files": "x"}, "dispersion": keys}).dispersion
    measure_dispersion(folder / "in.nc", folder / "measured.nc", folder / "curves.nc", settings)
    invert_shear(folder / "curves.nc", folder / "mean.nc", settings.shear, "mean")
    return netcdf.load(folder / "measured.nc")


def load(folder, name="dispersion.nc"):
    return netcdf.load(folder / "results" / name)


@pytest.mark.slow
def test_a_line_from_correlations_to_the_imagings_layers(tmp_path):
    config = write_line(tmp_path) | {
        "dispersion": {"frequencies_hz": [2, 4, 8, 30], "shear": SMALL},
        "velocity": {"layers": [{"top_m": 0, "velocity_m_s": 4000}], "shallow": "dispersion"},
    }
    jobs = run(tmp_path, config, "all", "shallow_layers.nc", "shear_velocity.nc", "--cores", 1)
    assert jobs["invert_shear"] == 3
    found = load(tmp_path)
    assert list(found.resolved.values) == [True, True, True, False]
    np.testing.assert_allclose(found.phase_velocity[:3], DESERT.curve(np.array([2.0, 4, 8])), rtol=0.02)
    np.testing.assert_allclose(found.shear_velocity.interp(depth=75), DESERT.shear_at(75), rtol=0.15)
    page = (tmp_path / "results" / "report.html").read_text()
    assert all(words in page for words in ("Frequency-time analysis of the", "Where the best", "spots at"))
    assert "Shear velocity" in page and "not resolved at 30 Hz (outside band)" in page

    layers = load(tmp_path, "shallow_layers.nc")
    p_m_s = layers.layer_velocity.values[np.searchsorted(layers.layer_top, [75, 1000]) - 1]
    np.testing.assert_allclose(p_m_s, [DESERT.vp_vs * DESERT.shear_at(75), 4000], rtol=0.15)
    read_model(tmp_path / "results" / "shear_velocity.nc")
    with pytest.raises(UserError, match=r"run CONFIG shear_velocity\.nc"):
        draw_slice(found, 75)
    assert draw_slice(load(tmp_path, "shear_velocity.nc"), 75).axes[0].get_title("left").startswith("Depth 7")
    for name in ("dispersion.nc", "shear_velocity.nc"):
        assert cf_problems(tmp_path / "results" / name) == []

    config["dispersion"]["shear"] = SMALL | {"models": 500}
    again = run(tmp_path, config, "--dry-run")
    assert again["invert_shear"] == 3 and "measure_dispersion" not in again


def test_noise_alone_gives_flags_and_no_profile(tmp_path):
    write_line(tmp_path, signal=0.0)
    assert not measure(tmp_path).resolved.any()
    assert "not inverted" in netcdf.read_remarks(tmp_path / "mean.nc")[0][0]


@pytest.mark.parametrize(
    ("data", "keys", "message"),
    [
        ({"component": "ZE"}, {}, "dispersion: surface waves need one of the components"),
        ({"xy_m": LINE_M[:2]}, {}, "dispersion: needs 3 or more pairs"),
        ({}, {"frequencies_hz": [20, 30]}, "dispersion.frequencies_hz: none lies in the correlations' band"),
        ({}, {"velocity_range_m_s": [0.3, 2.5]}, "velocity_range_m_s: .* looks like km/s"),
        ({}, {"geometry": "map"}, "dispersion.geometry: the stations lie on a straight line"),
        ({}, {"shear": {"curves": ["love_phase"]}}, "dispersion.shear.curves: .* no love_phase"),
        ({}, {"shear": {"models": 100, "keep": 200}}, "dispersion.shear.keep: 200 is more than"),
    ],
)
def test_mistakes_are_named(tmp_path, data, keys, message):
    write_line(tmp_path, **data)
    with pytest.raises(UserError, match=message):
        measure(tmp_path, **keys)


def test_shallow_layers_need_the_inversion(tmp_path):
    velocity = {"layers": [{"top_m": 0, "velocity_m_s": 4000}], "shallow": "dispersion"}
    config = write_line(tmp_path) | {"dispersion": {"shear": "none"}, "velocity": velocity}
    assert "velocity.shallow: needs shear velocities" in refusal(tmp_path, config)


def mean_curve(folder, source, frequency_hz, limits_m_s):
    section = {"frequencies_hz": frequency_hz, "velocity_range_m_s": limits_m_s, "shear": "none"}
    run(folder, source | {"dispersion": section}, "--cores", 1)
    return load(folder)


@pytest.mark.slow
@pytest.mark.parametrize("array", ["c50", "bigx"])
def test_wellington_agrees_with_the_published_curve(tmp_path, shared, array):
    site = shared / "data" / "wghs_noise"
    folder = site / f"nz_wghs_{array}"
    noise = {"waveforms": f"{folder}/*.miniseed", "components": ["ZZ"], "band_hz": [1, 20], "max_lag_s": 3}
    source = {"stations": str(folder / f"nz_wghs_{array}.txt"), "noise": noise}
    found = mean_curve(tmp_path, source, [3, 3.5, 4, 5, 6, 7, 8, 9, 10, 12, 15], [100, 1000])
    published = np.loadtxt(site / "reference_dispersion.csv", delimiter=",", skiprows=1)
    assert found.resolved.sel(frequency=slice(4, 8)).all()
    found = found.isel(frequency=found.resolved.values)
    np.testing.assert_allclose(found.phase_velocity, np.interp(found.frequency, *published.T), rtol=0.1)


@pytest.mark.slow
def test_norsar(tmp_path, shared):
    waveforms = str(shared / "data" / "noa_noise" / "waveforms")
    noise = {"waveforms": waveforms, "components": ["ZZ"], "band_hz": [0.1, 1], "max_lag_s": 60}
    found = mean_curve(tmp_path, {"noise": noise}, [0.3], [1500, 4500])
    assert found.resolved.item() and found.phase_velocity.item() == pytest.approx(3100, rel=0.03)


@pytest.mark.slow
def test_a_real_crooked_line_gives_its_curve_and_a_section(tmp_path, shared):
    config = {
        "correlations": {"files": str(shared / "data" / "gy_line_ccf" / "pairs" / "*.sac")},
        "dispersion": {"frequencies_hz": [0.5, 1, 2, 3, 4], "shear": {"max_locations": 8, "jobs": 1}},
    }
    run(tmp_path, config, "--cores", 1)
    found = load(tmp_path)
    assert found.resolved.all()
    np.testing.assert_allclose(found.phase_velocity, [3020, 2890, 2840, 2730, 2590], rtol=0.02)
    assert found.shear_velocity.dims == ("depth", "distance")
    assert found.shear_resolved.sel(depth=slice(1000)).mean() > 0.8


@pytest.mark.slow
def test_a_fault_zone_as_at_landers(tmp_path):
    write_correlations(tmp_path / "in.nc", landers(zone_m=(10.0, 160.0), factor=0.7))
    run(tmp_path, {"correlations": {"files": "in.nc"}, "dispersion": {"shear": {"jobs": 1}}}, "--cores", 1)
    found = load(tmp_path)
    section = found.shear_velocity.interp(depth=np.linspace(0, 100, 21)).mean("depth")
    west, east, contrast = slow_zone(found.x.values, section.values)
    print(f"The zone runs from {west:.0f} to {east:.0f} m, and is {contrast:.1%} slow")
    np.testing.assert_allclose([west, east], [10, 160], atol=np.diff(LANDERS_X_M).min())
    assert 2 / 3 < contrast / 0.3 < 4 / 3
