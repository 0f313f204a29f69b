"""Kills, locks, full disks and requests that cannot be met."""

import os
import resource
import signal
import subprocess
import sys
import time

import pytest
import xarray as xr
from driving import noiselens, refusal, run, write_config
from recordings import archive

IMAGE = {
    "velocity": {"layers": [{"top_m": 0, "velocity_m_s": 3000}]},
    "image": {"depths_m": [3000], "statics": "none"},
}


def start(folder, config, **options):
    command = [sys.executable, "-m", "noiselens", "run", write_config(folder, config), "image.nc"]
    return subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
    )


def wait_for(path, process):
    while not path.exists():
        assert process.poll() is None, process.stdout.read()
        time.sleep(0.01)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    run(folder, archive(folder) | IMAGE, "image.nc")
    return xr.load_dataset(folder / "results" / "image.nc")


def test_a_live_run_is_refused_and_a_killed_one_resumes(tmp_path, undisturbed):
    config, results = archive(tmp_path) | IMAGE, tmp_path / "results"
    for moment in ("logs/daily/2021-01-01.log", "correlations.nc", "logs/corrected/3000m.log"):
        process = start(tmp_path, config, start_new_session=True)
        wait_for(results / moment, process)
        os.killpg(process.pid, signal.SIGSTOP)
        if moment == "correlations.nc":
            assert f"still going (process {process.pid}" in refusal(tmp_path, config)
        os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
    assert "correlate_day" not in run(tmp_path, config, "image.nc")
    assert xr.load_dataset(results / "image.nc").equals(undisturbed)
    assert not list(results.rglob("*.partial"))


@pytest.mark.slow
def test_a_full_disk_leaves_no_half_file(tmp_path, undisturbed):
    config = archive(tmp_path) | IMAGE
    process = start(
        tmp_path, config, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000,) * 2)
    )
    output = process.communicate()[0]
    assert process.returncode and "3000m.nc: cannot be written" in output and "Traceback" not in output
    assert not list((tmp_path / "results").glob("focused/*"))
    run(tmp_path, config, "image.nc")
    assert xr.load_dataset(tmp_path / "results" / "image.nc").equals(undisturbed)


def test_kilometres_given_as_metres_stop_the_run_before_any_job(tmp_path):
    config = archive(tmp_path) | IMAGE
    (tmp_path / "stations.csv").write_text("station,x_m,y_m\nA,0,0\nB,1,0\nC,0,3\nD,-4,3\n")
    assert "kilometres" in refusal(tmp_path, config)
    assert not (tmp_path / "results" / "daily").exists()


@pytest.mark.slow
def test_a_depth_out_of_reach_is_empty_and_says_so(tmp_path):
    config = archive(tmp_path) | IMAGE | {"image": {"depths_m": [40000], "keep_focused": False}}
    config["noise"]["keep_daily"] = False
    result = noiselens("run", write_config(tmp_path, config))
    assert result.returncode == 0 and "warning: max_lag_s (5 s) cannot reach" in result.stdout
    image, page = (
        xr.load_dataset(tmp_path / "results" / "image.nc"),
        (tmp_path / "results" / "report.html").read_text(),
    )
    assert not image.intensity.any() and not image.trusted.any()
    assert "No depth holds structure" in page and "cannot reach" in page and "aliases the band" in page
    assert not [*(tmp_path / "results").glob("focused/*"), *(tmp_path / "results").glob("daily/*")]
    assert not run(tmp_path, config)
