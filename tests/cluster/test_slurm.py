"""The demo through the shipped profile, on the private Slurm that with-slurm.sh starts."""

import os
import re
from pathlib import Path

import pytest
import xarray as xr
from driving import noiselens

pytestmark = pytest.mark.cluster

# This Slurm keeps no accounts, so sacct cannot tell when a job ends.
POLLING = ["--slurm-status-command", "squeue", "--seconds-between-status-checks", "2"]
POLLING += ["--slurm-init-seconds-before-status-checks", "2", "--slurm-keep-successful-logs"]


def finished_jobs():
    """Slurm's own record, by job id."""
    lines = Path(os.environ["NOISELENS_SLURM_JOBS"]).read_text().splitlines()
    jobs = [dict(re.findall(r"(\w+)=(\S*)", line)) for line in lines]
    return {job["JobId"]: job for job in jobs}


def job_logs(output):
    return {log.stem: log.read_text() for log in output.rglob("slurm_logs/**/*.log")}


def demo(output, *arguments):
    result = noiselens("demo", output, *arguments, cwd=output.parent)
    assert result.returncode == 0, result.stdout[-8000:]
    return xr.load_dataset(output / "image.nc")


@pytest.fixture(scope="module")
def output(tmp_path_factory):
    output = tmp_path_factory.mktemp("cluster") / "a demo"
    demo(output, "--profile", "slurm", *POLLING)
    return output


def test_every_depth_ran_in_a_slurm_job_shared_with_others(output):
    jobs, depths = finished_jobs(), {}
    for job, text in job_logs(output).items():
        assert jobs[job]["JobState"] == "COMPLETED"
        depths |= dict.fromkeys(map(float, re.findall(r"output: corrected/(\d+)m\.nc", text)), job)
    assert sorted(depths) == xr.load_dataset(output / "image.nc").depth.values.tolist()
    assert len(set(depths.values())) == 4  # 13 depths, four to a job
    assert all(jobs[job]["TimeLimit"].isdigit() for job in depths.values())


def test_the_volume_equals_the_local_one(output, tmp_path):
    local, remote = demo(tmp_path / "local", "--cores", "1"), xr.load_dataset(output / "image.nc")
    for name in ("intensity", "intensity_raw"):  # threads change the order of float32 sums
        assert abs(remote[name] - local[name]).max() <= 1e-4 * local[name].max()
    assert (remote.trusted == local.trusted).all()


def test_a_failed_job_is_tried_again_with_twice_the_time_and_memory(output):
    before, stack = set(finished_jobs()), output / "correlations.nc"
    stack.write_text("not NetCDF")
    spectra = output / "spectra" / "plain.nc"
    result = noiselens("demo", output, spectra, "--profile", "slurm", *POLLING, cwd=output.parent)
    assert result.returncode != 0 and "correlations.nc: cannot be read as NetCDF" in result.stdout
    tries = [job for name, job in finished_jobs().items() if name not in before]
    minutes = [int(job["TimeLimit"]) for job in tries]
    assert minutes == [minutes[0], 2 * minutes[0], 4 * minutes[0]]
    megabytes = [float(re.search(r"mem=([\d.]+)M", job["Tres"])[1]) for job in tries]
    assert megabytes == [megabytes[0], 2 * megabytes[0], 4 * megabytes[0]]
