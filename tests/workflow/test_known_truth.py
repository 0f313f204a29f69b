"""Whole surveys with a known answer, each with its generated config unedited."""

import json

import numpy as np
import obspy
import pytest
import xarray as xr
import yaml
from driving import noiselens, run
from scipy import signal

from noiselens.synthetic.demo import BODIES_M, REFLECTOR_M, demo_crust

pytestmark = pytest.mark.slow


def image_of(config, *targets):
    result = noiselens("run", config, *targets, cwd=config.parent)
    assert result.returncode == 0, result.stdout[-4000:]
    return xr.load_dataset(config.parent / "results" / "image.nc")


@pytest.fixture
def crust(shared, known_truth, tmp_path):
    def make(name, **options):
        model = shared / "data" / "fullwave_crust" / f"{name}.npz"
        image = image_of(known_truth.write_noise(model, tmp_path, 4, **options))
        return (
            image,
            *(known_truth.score(model, image[kind]) for kind in ("intensity_raw", "intensity")),
            model,
        )

    return make


def test_the_layered_crust_is_found_and_correction_does_no_harm(crust, known_truth):
    image, raw, final, model = crust("layered")
    assert max(raw["scatterer_offset_m"] + final["scatterer_offset_m"]) <= 2500
    assert min(raw["scatterer_contrast_db"]) >= 5 and np.abs(raw["moho_error_m"]).max() <= 2500
    assert np.subtract(raw["scatterer_contrast_db"], final["scatterer_contrast_db"]).max() <= 2
    deep = image.sel(depth=slice(17000, None))
    assert known_truth.similarity(deep.intensity, deep.intensity_raw) >= 0.95
    for x, y, depth in known_truth.truth_of(model)["scatterers_xyz_m"]:
        assert image.trusted.sel(x=x, y=y, depth=depth, method="nearest")
        assert image.coherent.sel(x=x, y=y, depth=depth, method="nearest")


def test_nothing_comes_from_nothing(crust, tmp_path):
    image = crust("layered", signal=False)[0]
    assert image.trusted.mean() <= 0.002 and abs(image.gain_heldout_db.mean()) <= 0.5
    assert "No depth holds structure" in (tmp_path / "results" / "report.html").read_text()


@pytest.mark.parametrize("name", ["lenses", "basins"])
def test_correction_moves_nothing_further_from_the_truth(crust, name, tmp_path):
    image, raw, final, _ = crust(name)
    for key in ("scatterer_offset_m", "moho_error_m"):
        assert (np.abs(final[key]) <= np.abs(raw[key])).all()
    if name == "basins":  # its raw image is leaked surface waves
        assert image.coherent.mean() < 0.002 < 0.2 < image.trusted.mean()
        assert "No depth holds a coherent echo" in (tmp_path / "results" / "report.html").read_text()


def test_guide_depths_in_the_lower_crust_mend_the_lenses(shared, known_truth, tmp_path):
    model = shared / "data" / "fullwave_crust" / "lenses.npz"
    config = yaml.safe_load(known_truth.write_noise(model, tmp_path, 4, seed=1).read_text())
    config["image"] |= {"statics": {"guide_depths_m": [32000, 38000, 44000]}, "correction": "none"}
    run(tmp_path, config, "image.nc")
    image = xr.load_dataset(tmp_path / "results" / "image.nc")
    raw, final = (known_truth.score(model, image[kind]) for kind in ("intensity_raw", "intensity"))
    print(raw, final)
    assert np.mean(final["scatterer_offset_m"]) < 0.6 * np.mean(raw["scatterer_offset_m"])
    assert min(final["scatterer_contrast_db"]) > 5 and np.abs(final["moho_error_m"]).max() <= 2500


def test_a_real_reflection_matrix_is_restored_and_its_speed_found(shared, known_truth, tmp_path):
    capture = next((shared / "data" / "fmc_2d_aluminium").glob("*.mat"))
    plain = yaml.safe_load(known_truth.write_ultrasound(capture, tmp_path / "plain").read_text())
    plain["image"]["correction"] = "none"
    run(
        tmp_path / "plain",
        plain | {"velocity_scan": {"velocities_m_s": {"start": 5000, "stop": 8000, "step": 200}}},
    )
    reference = xr.load_dataset(tmp_path / "plain" / "results" / "image.nc").intensity_raw
    assert float(
        xr.load_dataset(tmp_path / "plain" / "results" / "velocity_scan.nc").best_velocity
    ) == pytest.approx(6300, 0.03)

    image = image_of(known_truth.write_ultrasound(capture, tmp_path / "delayed", 1.2, seed=21))
    assert image.attrs["split"] == "pairs"
    for depth in image.depth:
        true, raw, final = (
            values.sel(depth=depth) for values in (reference, image.intensity_raw, image.intensity)
        )
        assert 10 * np.log10(raw.max() / true.max()) < -6
        assert (
            abs(10 * np.log10(final.max() / true.max())) <= 1.5 and known_truth.similarity(final, true) >= 0.9
        )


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
    assert np.corrcoef(image.station_delay.sel(depth=11000), demo_crust().delay_s)[0, 1] > 0.95
