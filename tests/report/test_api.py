import json
import shutil

import matplotlib
import numpy as np
import pytest
import xarray as xr
from landmarks import BODY_M
from manual import blocks

import noiselens
from noiselens.errors import UserError

LAYERS = [(0, 2500), (1500, 3200)]


@pytest.fixture(scope="module")
def correlations(results):
    return noiselens.load(results / "correlations.nc")


@pytest.fixture(scope="module")
def spectra(survey, correlations):
    return noiselens.prepare_spectra(
        correlations, LAYERS, x_m=survey[1]["image"]["x_m"], y_m=np.arange(-4, 5) * 1e3
    )


def test_the_manuals_examples_find_the_body(results, tmp_path, monkeypatch):
    (tmp_path / "results" / "demo").mkdir(parents=True)
    shutil.copy(results / "correlations.nc", tmp_path / "results" / "demo")
    monkeypatch.chdir(tmp_path)
    examples, names = [text for _, text in blocks("api.md")], {}
    assert len(examples[0].splitlines()) <= 10
    exec("".join(examples), names)
    intensity = noiselens.load("volume.nc").intensity
    peak = intensity.isel(intensity.argmax(...))
    np.testing.assert_allclose([peak.x, peak.y, peak.depth], BODY_M, atol=700)
    assert (tmp_path / "section.pdf").read_bytes().startswith(b"%PDF")


def test_the_functions_give_the_workflows_numbers_and_leave_their_arguments_alone(results, spectra):
    before = spectra.copy(deep=True)
    planes = [noiselens.correct(noiselens.redatum(spectra, LAYERS, z), spectra) for z in (8000, 4000, 6000)]
    volume, image = noiselens.gather(planes), noiselens.load(results / "image.nc")
    assert image.gain_statics_db.max() > 1  # so that the delays are compared too
    for name in ("intensity", "intensity_raw", "noise_floor", "statics", "station_delay", "gain_heldout_db"):
        xr.testing.assert_allclose(volume[name], image[name], atol=1e-4 * float(abs(image[name]).max()))
    assert json.loads(volume.settings)["depth_m"] == [4000, 6000, 8000]
    xr.testing.assert_identical(spectra, before)


def test_the_workflows_files_and_saved_ones_serve_as_arguments(results, spectra, tmp_path):
    noiselens.save(noiselens.redatum(spectra, LAYERS, 6000), tmp_path / "focused.nc")
    noiselens.save(spectra, tmp_path / "spectra.nc")
    expected = noiselens.load(results / "corrected" / "6000m.nc").intensity
    for files in (
        (results / "focused" / "6000m.nc", results / "spectra" / "plain.nc"),
        (tmp_path / "focused.nc", tmp_path / "spectra.nc"),
    ):
        plane = noiselens.correct(*map(noiselens.load, files))
        np.testing.assert_allclose(plane.intensity, expected, atol=1e-4 * float(expected.max()))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda data: data.drop_vars("x"), "variable x"),
        (lambda data: data.isel(lag=slice(4, None)), "symmetric"),
        (lambda data: data.isel(pair=[1, 1, 2]), "pair twice"),
        (lambda data: data.isel(station=slice(5)), "index station"),
        (lambda data: data.assign_coords(x=data.x.assign_attrs(units="km")), "x must be in m"),
        (lambda data: data.assign(correlation=data.correlation.where(data.lag < 1)), "not finite"),
    ],
)
def test_unfit_correlations_are_refused(correlations, change, words):
    with pytest.raises(UserError, match=words):
        noiselens.prepare_spectra(change(correlations), LAYERS)


def test_bad_arguments_are_named(correlations, spectra):
    focused = noiselens.redatum(spectra, LAYERS, 6000)
    other = noiselens.prepare_spectra(correlations, LAYERS, band_hz=(0.6, 1.2))
    for call, words in [
        (lambda: noiselens.redatum(spectra, [(0, 2.5)], 6000), "km/s"),
        (lambda: noiselens.redatum(spectra, LAYERS, -6000), "below the datum"),
        (lambda: noiselens.redatum(correlations, LAYERS, 6000), "spectra: must be"),
        (lambda: noiselens.correct(focused, spectra, corection="none"), "corection"),
        (lambda: noiselens.correct(focused, spectra, correction="clas"), "Did you mean class"),
        (lambda: noiselens.correct(focused, other), "not those from which"),
        (lambda: noiselens.gather([]), "one or more"),
        (lambda: noiselens.redatum(spectra, 2500, 6000), "layers: must list"),
        (lambda: noiselens.prepare_spectra(correlations, LAYERS, x_m=[-4, 0, 4]), "kilometres"),
        (lambda: noiselens.draw_slice(focused.intensity_raw, 6000), "volume: must be a dataset"),
        (lambda: noiselens.draw_slice(focused, 6000, normalize=True), "normalize: is not an option"),
    ]:
        with pytest.raises(UserError, match=words):
            call()


def test_drawing_leaves_a_notebooks_style_alone(results):
    noiselens.draw_slice(noiselens.load(results / "image.nc"), 6000)
    assert matplotlib.rcParams["text.parse_math"] and matplotlib.rcParams["font.size"] == 10


def test_one_component_may_be_selected_without_its_axis(correlations):
    whole, one = (
        noiselens.prepare_spectra(data, LAYERS) for data in (correlations, correlations.isel(component=0))
    )
    xr.testing.assert_identical(whole, one)


def test_a_depth_in_kilometres_gets_a_warning(spectra, caplog):
    noiselens.redatum(spectra, LAYERS, 8)
    assert "kilometres" in caplog.text
