"""A real line of shots in East Texas, against the reflectors that its README lists."""

import numpy as np
import pytest
import xarray as xr
import yaml
from driving import run
from scipy.signal import find_peaks, hilbert

from noiselens.correlation.jobs.shots import gather_shots
from noiselens.layout import ROOT
from noiselens.pipeline.config import to_config
from noiselens.section.jobs.line import make_section

REFLECTORS_S = np.array([0.68, 0.91, 1.35, 1.72, 2.11])
DEPTHS_M = {"on": [990, 1550, 2090, 2780], "between": [1200, 2400]}


@pytest.fixture
def config(shared):
    given = yaml.safe_load((ROOT / "config" / "texas.yaml").read_text())
    shots = given["shots"] | {"files": str(shared / "data" / "texas_shots" / "line.sgy")}
    return {"shots": shots, "velocity": given["velocity"], "section": {}}


def errors_s(section):
    """From each reflector to the nearest of the stack's eight highest peaks, at a fold of ten or more."""
    envelope = abs(hilbert(section["stack"].values[:, section.fold >= 10], axis=0)).mean(axis=1)
    peaks = find_peaks(envelope, distance=0.1 / float(section.time[1]))[0]
    found_s = section.time.values[peaks[np.argsort(-envelope[peaks])[:8]]]
    return abs(REFLECTORS_S[:, None] - found_s).min(axis=1)


def test_the_line_stacks_as_a_plain_file_with_a_gain_too(tmp_path, config):
    settings, path = to_config(config | {"output": str(tmp_path)}), tmp_path / "correlations.nc"
    gather_shots(path, None, settings.shots)
    plain = xr.load_dataset(path).drop_vars(["traces_shot", "traces_recorded"])
    plain.correlation.values *= plain.lag.values**2
    plain.to_netcdf(path)
    make_section(path, tmp_path / "section.nc", settings.section, settings.velocity)
    section = xr.load_dataset(tmp_path / "section.nc")
    assert 1300 < section.mute_velocity_m_s < 1800 and (errors_s(section) < 0.07).sum() >= 4


@pytest.mark.slow
def test_the_section_and_the_image_show_the_reflectors(tmp_path, config):
    run(tmp_path, config | {"image": {"depths_m": DEPTHS_M["on"] + DEPTHS_M["between"]}}, "--cores", "1")
    section, image = (xr.load_dataset(tmp_path / "results" / name) for name in ("section.nc", "image.nc"))
    share = image.trusted.mean(["y", "x"])
    print(errors_s(section), share.values)
    assert (errors_s(section)[1:] < 0.07).all() and (section.fold >= 10).sum() > 25
    assert (
        image.sizes["y"] == 1
        and abs(image.two_way_time.sel(depth=DEPTHS_M["on"]) - REFLECTORS_S[1:]).max() < 0.07
    )
    assert share.sel(depth=DEPTHS_M["on"]).min() > 0.2 and share.sel(depth=DEPTHS_M["between"]).max() < 0.1
    page = (tmp_path / "results" / "report.html").read_text()
    assert "Shots at 18 places were recorded by 33 receivers" in page and "imaged as if" not in page
