"""Whole surveys with a known answer, each with its generated config unedited."""

import json
from itertools import product

import blurred
import numpy as np
import obspy
import pytest
import xarray as xr
import yaml
from conventions import cf_problems
from driving import noiselens, run, write_config
from scipy import signal
from truths import (
    crust_figures,
    figures_of,
    findings_figures,
    image_in_memory,
    image_of,
    misses,
    undelayed_block,
    with_findings,
    write_survey,
)

from noiselens.commands.synthetic.demo import BODIES_M, REFLECTOR_M, demo_crust
from noiselens.findings.files.table import read_rows

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "seed"), [*product(["layered", "lenses", "basins", "elastic"], [0, 1]), ("storm", 0)]
)
def test_the_default_run_finds_the_crust(shared, tmp_path, name, seed):
    config = write_survey(name, tmp_path, seed)
    image = with_findings(image_in_memory(config), tmp_path) if seed else image_of(config, "findings.csv")
    figures = crust_figures(name, image) | findings_figures(name, tmp_path / "results")
    assert misses(name, figures) == {}
    assert name == "storm" or figures["scatterers trusted"] >= figures["scatterers found"]
    # No depth is far brighter than its neighbour for having been corrected.
    assert abs(image.gain_db.diff("depth")).max() < 1


@pytest.mark.parametrize("name", ["no signal", "rutford"])
def test_nothing_comes_from_nothing(shared, tmp_path, name):
    assert misses(name, figures_of(name, write_survey(name, tmp_path))) == {}
    assert xr.load_dataset(tmp_path / "results" / "image.nc").trusted.mean() <= 0.002


def test_leaked_surface_waves_are_trusted_but_the_verdict_finds_no_echo(shared, tmp_path):
    config = yaml.safe_load(write_survey("basins", tmp_path).read_text())
    config["image"] |= {"correction": "none", "depths_m": {"start": 14000, "stop": 50000, "step": 6000}}
    image = image_of(write_config(tmp_path, config))
    assert image.coherent.mean() < 0.002 < 0.2 < image.trusted.mean()
    assert "No depth holds a coherent echo" in (tmp_path / "results" / "report.html").read_text()


def test_guide_depths_in_the_lower_crust_mend_the_lenses(shared, known_truth, tmp_path):
    model = shared / "data" / "fullwave_crust" / "lenses.npz"
    guides = {"guide_depths_m": [32000, 38000, 44000]}
    image = image_in_memory(write_survey("lenses", tmp_path, 1), "none", statics=guides)
    raw, final = (known_truth.score(model, image[kind]) for kind in ("intensity_raw", "intensity"))
    print(raw, final)
    assert np.mean(final["scatterer_offset_m"]) < 0.6 * np.mean(raw["scatterer_offset_m"])
    assert min(final["scatterer_contrast_db"]) > 5 and np.abs(final["moho_error_m"]).max() <= 2500


@pytest.fixture(scope="module")
def undelayed(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("undelayed")
    return folder, undelayed_block(folder)


@pytest.mark.parametrize(("name", "seed"), [("aluminium, 1.2 rad", 5), ("aluminium, 2.5 rad", 0)])
def test_a_real_reflection_matrix_is_restored_at_every_depth(undelayed, tmp_path, name, seed):
    assert misses(name, figures_of(name, write_survey(name, tmp_path, seed), undelayed[1])) == {}
    image = xr.load_dataset(tmp_path / "results" / "image.nc")
    assert image.attrs["split"] == "pairs"
    assert (image.intensity_raw.max(["y", "x"]) < undelayed[1].max(["y", "x"]) / 4).all()


@pytest.mark.parametrize(("scene", "correction"), [("mirror", "auto"), ("patches", "touma2021")])
def test_the_papers_kind_of_aberration_is_undone_and_drawn(shared, tmp_path, scene, correction):
    (sharp,) = blurred.imaged(scene, tmp_path / "sharp", 3, 0, ["none"], "image.nc")
    (image,) = blurred.imaged(scene, tmp_path / "blurred", 3, blurred.BLUR_RAD, [correction])
    figures = blurred.figures(scene, image, sharp.intensity)
    assert blurred.on_target(scene, *figures), figures
    assert float(image.detail_step_gain_db[-1]) == pytest.approx(float(image.gain_db), abs=0.01)
    page = (tmp_path / "blurred" / "results" / "report.html").read_text()
    assert all(
        words in page for words in ("step by step", "each rising wave", "singular values", "So it holds")
    )
    assert cf_problems(tmp_path / "blurred" / "results" / "image.nc") == []


def test_a_real_reflection_matrix_gives_its_speed(undelayed):
    folder = undelayed[0]
    scan = {"velocity_scan": {"velocities_m_s": {"start": 5000, "stop": 8000, "step": 200}}}
    run(folder, yaml.safe_load((folder / "config.yaml").read_text()) | scan)
    found = xr.load_dataset(folder / "results" / "velocity_scan.nc")
    assert float(found.best_velocity) == pytest.approx(6300, 0.03)


def test_a_real_array_agrees_with_obspy_and_scipy(shared, tmp_path):
    waveforms = shared / "data" / "noa_noise" / "waveforms"
    noise = {
        "waveforms": str(waveforms),
        "components": ["ZZ"],
        "band_hz": [0.1, 1],
        "max_lag_s": 50,
        "window_s": 600,
    }
    layers = [{"top_m": 0, "velocity_m_s": 3400}]
    run(
        tmp_path,
        {
            "noise": noise | {"rate_hz": 5},
            "velocity": {"layers": layers},
            "image": {"depths_m": [20e3, 35e3]},
        },
    )
    stacks = xr.load_dataset(tmp_path / "results" / "correlations.nc")
    assert stacks.sizes["station"] == 42 and "TROLL: is dead" in json.loads(stacks.attrs["notes"])[0]
    assert xr.load_dataset(tmp_path / "results" / "image.nc").latitude.mean() == pytest.approx(60.9, abs=0.2)

    spectra = {}
    for trace in obspy.read(str(waveforms / "*")):
        trace.data = trace.data.astype(float)
        trace.interpolate(5, "lanczos", obspy.UTCDateTime(2019, 1, 1, 0, 10), 22 * 3000, a=20)
        windows = signal.detrend(trace.data.reshape(22, 3000)) * signal.windows.tukey(3000, 0.1)
        spectra[f"NO.{trace.stats.station}"] = np.exp(1j * np.angle(np.fft.rfft(windows, 6000)))
    band = signal.butter(4, [0.1, 1], "bandpass", fs=5, output="sos")
    agreement = []
    for index in np.flatnonzero(stacks.source != stacks.receiver):
        a, b = (
            spectra[str(stacks.station[int(stacks[end][index])].values)] for end in ("source", "receiver")
        )
        plain = signal.sosfiltfilt(band, np.roll(np.fft.irfft((a.conj() * b).mean(axis=0)), 3000))[2750:3251]
        agreement.append(np.corrcoef(plain, stacks.correlation[0, index])[0, 1])
    print("median agreement", np.median(agreement))
    assert np.median(agreement) >= 0.8
    page = (tmp_path / "results" / "report.html").read_text()
    print(page.partition("moves at about ")[2][:20])
    assert float(page.partition("moves at about ")[2].split()[0]) == pytest.approx(3100, 0.1)


def test_the_demo_shows_its_crust(tmp_path):
    result = noiselens("demo", tmp_path / "demo", cwd=tmp_path)
    assert result.returncode == 0 and str(tmp_path / "demo" / "report.html") in result.stdout
    image = xr.load_dataset(tmp_path / "demo" / "image.nc")
    for x, y, depth in BODIES_M:
        near = image.intensity.sel(depth=depth, x=slice(x - 3000, x + 3000), y=slice(y - 3000, y + 3000))
        peak = near.isel(near.argmax(...))
        assert np.hypot(peak.x - x, peak.y - y) < 750
    sides = [
        image.intensity.sel(depth=slice(10000, None), x=side).mean(["y", "x"])
        for side in (slice(-7e3, -3e3), slice(3e3, 7e3))
    ]
    assert tuple(float(side.idxmax()) for side in sides) == REFLECTOR_M
    found = read_rows(tmp_path / "demo" / "findings.csv")
    assert [row["kind"] for row in found] == ["reflector"] * 2 + ["point"] * 3
    true_m = [*REFLECTOR_M, *(depth for *_, depth in BODIES_M)]
    assert sorted(row["depth_m"] for row in found) == pytest.approx(sorted(true_m), abs=400)
    assert np.corrcoef(image.statics, demo_crust().delay_s)[0, 1] > 0.95
