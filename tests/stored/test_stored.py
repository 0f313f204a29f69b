"""What earlier releases wrote and accepted still works. `make.py` made each archive with its release."""

import json
import shutil
import tarfile
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from config_keys import config_keys
from noise_days import Jobs, misfit
from overprints import insider_words, overprints, written
from recordings import archive

import noiselens
from noiselens.base.files.netcdf import FORMAT_VERSION
from noiselens.base.layers import Layer
from noiselens.cli import main
from noiselens.correlation.files.daily import read_daily, read_pairs
from noiselens.correlation.jobs.imports import import_stacks
from noiselens.correlation.settings.imports import ImportSettings
from noiselens.imaging.jobs.depths import correct, gather_image
from noiselens.imaging.settings.image import CorrectionSettings
from noiselens.medium.files.velocity_model import read_model
from noiselens.pipeline.config import ReportSettings, read_config
from noiselens.report.writing import write_report
from noiselens.surface_waves.files.curves import read_curves
from noiselens.tomography.files.inversion import read_inversion


# Every other quick test reads the present format already.
@pytest.fixture(
    scope="module", params=[*range(1, FORMAT_VERSION), pytest.param(FORMAT_VERSION, marks=pytest.mark.slow)]
)
def stored(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    with tarfile.open(Path(__file__).with_name(f"format-{request.param}.tar.xz")) as packed:
        packed.extractall(folder, filter="data")
    return folder


def test_no_key_or_word_of_the_config_is_gone(stored):
    assert set(json.loads((stored / "keys.json").read_text())) - config_keys() == set()
    examples = sorted(stored.glob("config/*.yaml"))
    assert examples and all(read_config(path)[1].output for path in examples)


def test_every_file_loads_whole(stored):
    paths = sorted(stored.glob("*/**/*.nc"))
    assert {path.parent.name for path in paths} >= {"daily", "spectra", "focused", "corrected", "statics"}
    for path in paths:
        with netCDF4.Dataset(path) as file:
            assert set(noiselens.load(path).variables) >= set(file.variables), path


def test_correlations_come_in_unchanged(stored, tmp_path):
    source = stored / "noise" / "correlations.nc"
    import_stacks(tmp_path / "again.nc", None, ImportSettings((str(source),)))
    before, after = noiselens.load(source), noiselens.load(tmp_path / "again.nc")
    for name in ("correlation", "half_stack", "windows", "station", "x", "y"):
        np.testing.assert_array_equal(after[name], before[name])


def test_a_run_carries_on_from_stored_days_and_depths(stored, tmp_path):
    run = stored / "noise"
    days = [read_daily(path) for path in run.glob("daily/*.nc")]
    windows = sum(read_pairs(day, day.names, *np.triu_indices(4))[1] for day in days)
    np.testing.assert_array_equal(windows, noiselens.load(run / "correlations.nc").windows)

    spectra, statics, again = run / "spectra/plain.nc", run / "statics/table.nc", tmp_path / "3000m.nc"
    medium = {"depth_m": 3000, "layers": (Layer(0, 3000),), "propagator": "phase_shift", "statics": statics}
    correct(spectra, run / "focused/3000m.nc", again, settings=CorrectionSettings("class"), **medium)
    gather_image([again, run / "corrected/4000m.nc"], spectra, tmp_path / "image.nc", statics)
    before, after = noiselens.load(run / "image.nc"), noiselens.load(tmp_path / "image.nc")
    assert set(after.variables) >= set(before.variables)
    np.testing.assert_array_equal(after.intensity.sel(depth=4000), before.intensity.sel(depth=4000))

    # The correction has improved since, so the stored focus is held to a new one from the same correlations.
    table, layers = tmp_path / "delays.csv", [(0, 3000)]
    before.statics.to_pandas().rename("delay_s").to_csv(table)
    keys = {"x_m": before.x, "y_m": before.y, "statics": table, "component": "ZZ"}
    fresh = noiselens.prepare_spectra(noiselens.load(run / "correlations.nc"), layers, **keys)
    anew = noiselens.correct(noiselens.redatum(fresh, layers, 3000), fresh, correction="class").intensity
    np.testing.assert_allclose(after.intensity.sel(depth=3000), anew, atol=0.01 * float(anew.max()))


def test_stored_days_stack_with_new_ones_without_their_recordings(stored, tmp_path):
    jobs, old = Jobs(tmp_path / "out", archive(tmp_path)), sorted(stored.glob("noise/daily/*.nc"))
    jobs.correlate(1)
    shutil.rmtree(tmp_path / "data")
    before = noiselens.load(stored / "noise" / "correlations.nc")
    for days in ([old[0], jobs.days[1]], old):
        jobs.days = days
        assert misfit(jobs.stack(), before) < 1e-4
    traces = sum(day.correlation * day.windows for day in map(noiselens.load, old)).values
    np.testing.assert_allclose(traces, before.half_stack * before.windows, atol=1e-5)


def test_the_documented_keys_give_the_stored_image(stored):
    correlations, before = (noiselens.load(stored / "noise" / f"{n}.nc") for n in ("correlations", "image"))
    keys, layers = {"x_m": before.x, "y_m": before.y, "statics": "none", "component": "ZZ"}, [(0, 3000)]
    spectra = noiselens.prepare_spectra(correlations, layers, **keys)
    plane = noiselens.correct(noiselens.redatum(spectra, layers, 3000), spectra, correction="none")
    np.testing.assert_allclose(plane.intensity, before.intensity_raw.sel(depth=3000), rtol=1e-3)


def test_velocities_are_read_as_they_were_written(stored):
    run = stored / "line"
    final = noiselens.load(run / "tomography.nc")
    np.testing.assert_allclose(read_model(run / "tomography.nc").velocity_m_s, final.ground_velocity)
    np.testing.assert_allclose(read_inversion(run / "tomography/inversion.nc").predicted_s, final.predicted)
    assert read_curves(run / "dispersion/curves.nc").velocities["rayleigh_phase"].resolved.any()


def test_results_are_drawn_exported_and_reported(stored, tmp_path):
    image = str(stored / "noise" / "image.nc")
    assert main(["draw", image, str(tmp_path / "slice.png"), "--depth", "3000"]) == 0
    assert main(["export", "vtk", image, str(tmp_path / "image.vtr")]) == 0
    (tmp_path / "notes.json").write_text("[]")
    results = {path.stem: [path] for path in stored.glob("*/*.nc")}
    with written() as drawn:
        write_report(tmp_path / "report.html", {}, ReportSettings(), tmp_path / "notes.json", **results)
    page = (tmp_path / "report.html").read_text()
    assert len(drawn) > 20 and overprints(drawn) == [] and insider_words(page, drawn) == []
    for title in (
        "Verdict",
        "Velocity scan",
        "Earthquakes",
        "Shear velocity",
        "tomography",
        "Reflection section",
    ):
        assert f"{title}</h2>" in page
