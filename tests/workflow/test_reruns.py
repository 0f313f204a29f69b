"""Every row of the rerun table, through the real workflow."""

import os
import re
import sys
from collections import Counter

import numpy as np
import pytest
import xarray as xr
from driving import noiselens, run, write_config
from recordings import START, archive, trace, write

VOLUME = {"gather_image": 1, "find": 1, "write_report": 1}
STACK = {"stack_days": 1, "prepare_spectra": 1}
MEDIUM = {"prepare_spectra": 2, "derive_surface_statics": 1, "refine_statics": 1}


def depths(count):
    return {"redatum": count, "correct": count}


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    folder = tmp_path_factory.mktemp("it's a $survey {here}")
    config = archive(folder)
    config["velocity"] = {
        "layers": [{"top_m": 0, "velocity_m_s": 3000}, {"top_m": 4000, "velocity_m_s": 3400}]
    }
    config["image"] = {"depths_m": [3000, 5000]}
    assert run(folder, config) == {"correlate_day": 2} | STACK | MEDIUM | depths(2) | VOLUME
    return folder, config


def planned(folder, config, env=None):
    result = noiselens("run", write_config(folder, config), "--dry-run", cwd=folder, env=env)
    assert result.returncode == 0, result.stdout
    return re.findall(r"^(?:local)?rule (\w+):", result.stdout, re.M)


def run_without_drawing(folder, config):
    """As `run`, but the report is only planned, since drawing it takes longer than all the rest."""
    plan, done = run(folder, config, "--dry-run"), run(folder, config, "findings.csv")
    return done + Counter(write_report=plan["write_report"])


def test_the_volume_keeps_the_contract(survey):
    image = xr.load_dataset(survey[0] / "results" / "image.nc")
    for name in ("intensity", "intensity_raw", "snr_db", "trusted"):
        assert image[name].dims == ("depth", "y", "x")
    for name in (
        "gain_db",
        "gain_heldout_db",
        "gain_null_db",
        "rpsf_width_raw_m",
        "rpsf_width_m",
        "diffraction_limit_m",
    ):
        assert image[name].dims == ("depth",)
    assert all("units" in item.attrs for item in image.variables.values())
    assert all(np.isfinite(item).all() for item in image.variables.values() if item.dtype.kind == "f")
    assert image.attrs["format_version"] == 2 and image.attrs["datum_m"] == 0 and image.trusted.dtype == bool


def test_nothing_changed_even_from_another_folder(survey, tmp_path):
    assert "Nothing to be done" in noiselens("run", write_config(*survey), cwd=tmp_path).stdout


def test_a_depth_added_and_removed(survey):
    folder, config = survey
    config["image"]["depths_m"] = [2000, 3000, 5000]
    assert run_without_drawing(folder, config) == depths(1) | VOLUME
    config["image"]["depths_m"] = [3000, 5000]
    assert run_without_drawing(folder, config) == VOLUME
    assert xr.load_dataset(folder / "results" / "image.nc").depth.values.tolist() == [3000, 5000]


def test_a_layer_changed(survey):
    folder, config = survey
    config["velocity"]["layers"][1]["velocity_m_s"] = 3600
    shallow = (folder / "results" / "corrected" / "3000m.nc").stat().st_mtime_ns
    assert run_without_drawing(folder, config) == depths(1) | VOLUME
    assert (folder / "results" / "corrected" / "3000m.nc").stat().st_mtime_ns == shallow


def test_the_correction_changed(survey):
    folder, config = survey
    config["image"]["correction"] = ["station_delays", "touma2021", "touma2023"]
    assert run(folder, config) == {"correct": 2} | VOLUME
    assert "transmission_phase" in xr.load_dataset(folder / "results" / "corrected" / "3000m.nc")
    assert "redatum" in planned(folder, config | {"image": config["image"] | {"correction": "none"}})


def test_the_statics_changed(survey):
    folder, config = survey
    before = xr.load_dataset(folder / "results" / "image.nc")
    (folder / "delays.csv").write_text("Station;Delay (ms)\nA;120\nB;-80,5\nC;0\n")
    config["image"]["statics"] = str(folder / "delays.csv")
    assert run(folder, config) == {"table_statics": 1} | depths(2) | VOLUME
    after = xr.load_dataset(folder / "results" / "image.nc")
    assert after.statics.values == pytest.approx([0.12, -0.0805, 0, 0]) and "XX.D" in after.attrs["notes"]
    np.testing.assert_allclose(after.intensity_raw, before.intensity_raw, rtol=1e-4)
    assert not np.allclose(after.intensity, before.intensity, rtol=0.01, atol=0)
    guided = config | {"image": config["image"] | {"statics": {"guide_depths_m": [4500]}}}
    assert set(planned(folder, guided)) == {"guide_statics", "redatum", "correct", "all", *VOLUME}


def test_a_step_upgraded(survey, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "from noiselens.imaging import jobs\nobject.__setattr__(jobs.CORRECT, 'version', 99)\n"
    )
    assert set(
        planned(*survey, env=os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path[1:]])})
    ) == {
        "correct",
        "all",
        *VOLUME,
    }


def test_a_day_added_and_then_replaced_by_an_older_file(survey):
    folder, config = survey
    later = [trace(station) for station in "ABC"]
    for one in later:
        one.stats.starttime = START + 10 * 86400 + 7200
    write(folder, "later", *later)
    jobs = run_without_drawing(folder, config)
    del jobs["table_statics"]
    assert jobs == {"correlate_day": 1} | STACK | depths(2) | VOLUME
    os.utime(write(folder, "later", *later[:2]), (1e9, 1e9))
    assert planned(folder, config).count("correlate_day") == 1


def test_a_config_and_figures_among_stacks_rerun_nothing_and_a_leftover_is_named(survey, tmp_path):
    assert noiselens("export", "sac", survey[0] / "results" / "correlations.nc", tmp_path).returncode == 0
    config = {"stations": str(tmp_path / "stations.csv"), "correlations": {"files": str(tmp_path)}}
    assert run(tmp_path, config) == {"import_stacks": 1, "write_report": 1}
    for name in ("slice.png", "results/image.nc"):
        (tmp_path / name).write_text("saved")
    shown = noiselens("run", write_config(tmp_path, config)).stdout
    assert "Reading the correlations" not in shown and "image.nc: is left from an earlier config" in shown
    assert shown.count(str(tmp_path / "results" / "report.html")) == 1
