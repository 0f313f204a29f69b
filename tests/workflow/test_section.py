"""From recordings to sections, through the workflow."""

import dipping_model as model
import numpy as np
import obspy
import pytest
import xarray as xr
from conventions import cf_problems
from driving import run
from earthquakes import (
    layer_config,
    load,
    plane_wave_codas,
    reflectors,
    two_way_times_s,
    write_events,
    write_stations,
)
from manual import blocks, shell

from noiselens.cli import main
from noiselens.pipeline.config import to_config
from noiselens.section.figures import for_print
from noiselens.section.jobs.line import make_section

ONE_CORE = ("--cores", "1")
BAND = {"components": ["ZZ"], "band_hz": [1, 5], "max_lag_s": 16}


@pytest.fixture(scope="module")
def tee(tmp_path_factory):
    """Two lines by MDD, with only the contract's keys and the lines' names."""
    folder, x_m = tmp_path_factory.mktemp("tee"), 1000.0 * np.arange(11)
    names = [f"T{line}{n:02d}" for line in "EN" for n in range(11)]
    records = np.concatenate([plane_wave_codas(x_m, 30, seed) for seed in (0, 1)], axis=1)
    config = {
        "stations": write_stations(folder, np.r_[x_m + 1500, 0 * x_m], np.r_[0 * x_m, x_m - 5000], names),
        "events": BAND | {"waveforms": write_events(folder, records, 20, names=names), "method": "mdd"},
        "velocity": layer_config(),
        "section": {"lines": {"east": "TE*", "north": ["TN*"]}},
    }
    assert run(folder, config, *ONE_CORE)["make_section"] == 2
    return folder, config


@pytest.mark.parametrize(("line", "axis"), [("east", "x"), ("north", "y")])
def test_each_line_has_its_section_in_time_in_depth_and_as_segy(tee, line, axis):
    section = load(tee[0], f"section-{line}.nc")
    np.testing.assert_allclose(section[axis] - section[axis][0], 500 * np.arange(21), atol=1)
    assert section["stack"].dims == section.migrated.dims == ("time", "distance")
    assert float(abs(section.migrated_depth.sel(distance=5000)).idxmax()) == pytest.approx(4000, abs=200)
    stream = obspy.read(tee[0] / "results" / f"section-{line}.migrated.sgy", "SEGY")
    np.testing.assert_array_equal(np.transpose([trace.data for trace in stream]), section.migrated)
    page = (tee[0] / "results" / "report.html").read_text()
    assert f"Reflection section: {line}" in page and f"section.mute_velocity_m_s ({line})" in page
    assert "121 pairs in no one line" in page


def test_mdd_comes_with_its_point_spread_function_and_the_other_methods(tee):
    section, events = load(tee[0], "section-east.nc"), load(tee[0], "events.nc").sel(line="east")
    names = "migrated_by_correlation", "migrated_by_coherence", "migrated"
    for name in names:
        assert abs(reflectors(section, name, two_way_times_s()[:1])[0]) < 0.15
    alike = np.corrcoef([section[name].values.ravel() for name in names])[np.triu_indices(3, 1)]
    assert (alike > 0.5).all() and (alike < 0.999).all()
    np.testing.assert_allclose(events.offset[events.in_line], 1000 * np.arange(-5, 6))
    last = events.point_spread.isel(station=[0, 10])  # most waves come from the west
    assert (last**2).weighted(last.lag * np.sign(events.offset[[0, 10]]) > 0).sum() > 0.6 * (last**2).sum()
    assert not events.point_spread.where(abs(events.lag) > 4, 0).any()
    page = (tee[0] / "results" / "report.html").read_text()
    assert "What MDD divides out on east" in page and "by the three methods" in page


def test_a_section_follows_cf_and_is_drawn_for_print(tee, tmp_path, capsys):
    source, target = str(tee[0] / "results" / "section-east.nc"), str(tmp_path / "a.pdf")
    section = load(tee[0], "section-east.nc")
    assert cf_problems(source) == [] and section.time.dtype == float and section.time[0] == 0
    plot = for_print(section, None, 140, True).axes[1]
    np.testing.assert_array_equal(plot.images[0].get_array(), section.migrated_depth)
    assert plot.get_ylabel() == "depth (km)" and plot.yaxis_inverted()
    assert main(["draw", source, target, "--variable", "stack"]) == 0 and (tmp_path / "a.pdf").exists()
    assert main(["draw", source, target, "--depth", "4000"]) == 2 and "no depth" in capsys.readouterr().err


def test_the_manuals_command_draws_a_line(tee, tmp_path):
    lines = "".join(text for _, text in blocks("report.md")).splitlines()
    [command] = (line for line in lines if "section.nc" in line)
    (tmp_path / "results").mkdir()
    (tmp_path / "results" / "section.nc").symlink_to(tee[0] / "results" / "section-east.nc")
    shell(command, tmp_path)
    assert (tmp_path / "line.pdf").read_bytes().startswith(b"%PDF")


def test_a_3d_model_is_averaged_under_the_line(tee, tmp_path):
    axes = {"depth": [0.0, 6e4], "y": [-1e4, 1e4], "x": [-1e4, 2e4]}
    xr.Dataset({"velocity": (tuple(axes), np.full((2, 2, 2), 3000.0))}, axes).to_netcdf(tmp_path / "model.nc")
    keys = {"velocity": {"model": str(tmp_path / "model.nc")}, "section": {"lines": {"east": "TE*"}}}
    config = to_config(tee[1] | keys | {"output": str(tmp_path)})
    paths = tee[0] / "results" / "correlations.nc", tmp_path / "results" / "section.nc"
    make_section(*paths, config.section, config.velocity, config.velocity.model)
    np.testing.assert_allclose(load(tmp_path, "section.nc").migration_velocity, 3000, rtol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["correlation", "coherence", "mdd"])
def test_three_flat_reflectors_stand_out(tmp_path, method):
    x_m = 1000.0 * np.arange(41)
    waveforms = write_events(tmp_path, plane_wave_codas(x_m, 80, seed=7), 20)
    config = {
        "stations": write_stations(tmp_path, x_m),
        "events": BAND | {"waveforms": waveforms, "method": method},
        "velocity": layer_config(),
        "section": {"mute_velocity_m_s": 3400},
    }
    run(tmp_path, config, *ONE_CORE)
    for name in ("stack", "migrated"):
        error_s, height = reflectors(load(tmp_path, "section.nc"), name, two_way_times_s())
        print(method, name, error_s.round(3), height.round(1))
        assert abs(error_s).max() < 0.15 and height.min() >= 3


@pytest.mark.slow
def test_migration_gives_the_dip_and_collapses_the_diffraction(tmp_path):
    run(tmp_path, model.config(tmp_path, model.deep_sources()[1]), *ONE_CORE)
    section = load(tmp_path, "section.nc")
    (dip_deg, depth_m), wide_m = model.dip_deg(section), model.diffraction(section, "stack")[0]
    width_m, x_m, time_s = model.diffraction(section, "migrated")
    print(dip_deg, depth_m, wide_m, width_m, x_m, time_s)
    assert abs(dip_deg - model.DIP_DEG) < 3 and abs(depth_m - 2000) < 60
    assert width_m < wide_m / 3 and abs(x_m - 2400) <= 60 and abs(time_s - 2000 / 3000) < 0.06
    assert model.likeness(load(tmp_path, "correlations.nc"), 20, model.reflection_response(20, 3.0)) > 0.6


@pytest.mark.slow
def test_krafla_runs_with_its_flat_traces_empty_events_and_shifted_times(tmp_path, shared):
    data = shared / "data" / "krafla_events"
    events = {
        "waveforms": str(data / "waveforms"),
        "catalogue": str(data / "earthquake_info.csv"),
        "window": "p",
    }
    config = {
        "stations": str(data / "station_info.csv"),
        "events": events | {"components": ["ZZ"], "band_hz": [5, 25], "max_lag_s": 2},
        "section": {"mute_velocity_m_s": 2000, "lines": {"L1": "L1*", "L2": "L2*"}},
    }
    run(tmp_path, config, *ONE_CORE)
    notes = load(tmp_path, "correlations.nc").notes
    assert load(tmp_path, "events.nc").sizes["event"] == 36 - 2 - 1  # two are empty, one is listed twice
    assert "header times look shifted" in notes and "windows flat" in notes
    for line in ("L1", "L2"):
        section = load(tmp_path, f"section-{line}.nc")
        assert section.migrated.values[:, ~section.low_fold.values].any(axis=0).sum() > 30


@pytest.mark.slow
def test_noise_correlations_on_a_crooked_line_run_to_a_section(tmp_path, shared):
    pairs = str(shared / "data" / "gy_line_ccf" / "pairs")
    run(tmp_path, {"correlations": {"files": pairs}, "section": {"mute_velocity_m_s": 2300}}, *ONE_CORE)
    section = load(tmp_path, "section.nc")
    assert int(section.fold.sum()) > 380 and 15_000 < float(section.distance[-1]) < 18_000
    assert abs(section.latitude - 37.3).max() < 0.2 and section.migrated_depth.any()
