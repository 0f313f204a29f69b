from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from conventions import cf_problems
from driving import refusal, run
from first_arrivals import LinearMedium, MarineTrough, linear_survey, write_picks, write_surface

import noiselens
from noiselens.base.files.netcdf import read_remarks
from noiselens.base.jobs import Run, Size
from noiselens.errors import UserError
from noiselens.layout import EXAMPLES
from noiselens.medium.files.velocity_model import read_model
from noiselens.medium.method.volume import Volume
from noiselens.pipeline.config import read_config, to_config
from noiselens.tomography.figures.appraisal import resolution_section
from noiselens.tomography.figures.view import View
from noiselens.tomography.files.appraisals import read_resolved
from noiselens.tomography.files.inversion import read_inversion, write_inversion
from noiselens.tomography.jobs import INVERT_PICKS
from noiselens.tomography.jobs.model import checkerboard, invert_picks, resolution
from noiselens.tomography.method import eikonal
from noiselens.tomography.method.forward import sensitivities
from noiselens.tomography.settings import Checkerboard

NO_APPRAISAL = {"trade_off": [], "checkerboards": [], "characteristic_model": False}
TRUTH = LinearMedium(1200.0, (20.0, -3.0, 2.0))


def line_picks(scale=1.0):
    """A line towards the north-north-west, on level ground."""
    end = np.array([-40.0, 90, 0])
    picks = TRUTH.picks(np.linspace(0.01 * end, 0.99 * end, 5), np.linspace(0 * end, end, 24), 1e-4, 0)
    return replace(picks, time_s=scale * picks.time_s)


def load(folder):
    return xr.load_dataset(folder / "results" / "tomography.nc", decode_timedelta=False)


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def invert(folder, **keys):
    section = {"picks": str(folder / "picks.csv"), "iterations": 1} | keys
    invert_picks(folder / "out.nc", to_config({"output": "x", "tomography": section}).tomography)
    return read_inversion(folder / "out.nc"), " ".join(read_remarks(folder / "out.nc")[0])


@pytest.mark.slow
def test_a_slanting_line_from_picks_to_report(tmp_path):
    picks = line_picks()
    write_picks(tmp_path / "picks.csv", picks)
    section = {"picks": "picks.csv", "max_offset_m": 90, "trade_off": [10], "iterations": 5}
    jobs = run(tmp_path, {"tomography": section}, "--cores", 1)
    assert {"tomography_checkerboard", "tomography_characteristic", "tomography_trade_off"} < set(jobs)

    for name in (
        "tomography.nc",
        *(f"tomography/{n}.nc" for n in ("inversion", "resolution", "checkerboard_0")),
    ):
        assert cf_problems(tmp_path / "results" / name) == []
    found = load(tmp_path)
    assert found.velocity.dims == ("depth", "y", "x") and found.x.size == 1 and (found.y.diff("y") > 0).all()
    np.testing.assert_allclose(found.observed, picks.time_s)
    assert not found.used.all() and rms(found.observed - found.predicted) < 2e-4
    nodes = np.array([a.values for a in xr.broadcast(found.depth, found.node_y, found.node_x)])
    assert rms((found.velocity / TRUTH.velocity_m_s(nodes) - 1).values[found.dws.values > 10]) < 0.02
    assert np.diff(found.trade_off_data_variance) > 0 > np.diff(found.trade_off_model_variance)
    page = (tmp_path / "results" / "report.html").read_text()
    assert all(words in page for words in ("tomography.damping", "max_offset_m", "Checkerboard", "basement"))
    assert "What the picks changed" in page and "of the 5 sources" in page

    blurred = found.assign(checkerboard_recovered=found.checkerboard_recovered.roll(y=found.y.size // 7))
    assert "is not recovered" in " ".join(resolution_section(View.of(blurred)).paragraphs)
    perfect = found.assign(
        {f"{n}_recovered": found[f"{n}_input"] for n in ("checkerboard", "characteristic")}
    )
    assert all("is recovered" in text for text in resolution_section(View.of(perfect)).paragraphs)
    colours = noiselens.draw_profile(found, [(0, 0), (-40, 90)]).axes[0].images[0]
    assert colours.get_clim()[1] == found.velocity.where(found.resolved).max() < found.velocity.max()

    model = read_model(tmp_path / "results" / "tomography.nc")
    beside = np.array([5.0]), np.array([45 + 4.0]), np.array([-20 + 9.0])
    slowness = Volume(model.grid, model.velocity_m_s, model.chart(None)).slowness(*beside)
    assert 1 / slowness.item() == pytest.approx(TRUTH.velocity_m_s(np.array([5, 45, -20])), rel=0.02)

    again = run(tmp_path, {"tomography": section | {"basement_velocity_m_s": 1234}}, "--cores", 1)
    assert set(again) == {"tomography_products", "write_report"}


def test_times_in_milliseconds_are_refused(tmp_path):
    write_picks(tmp_path / "picks.csv", line_picks(1000))
    message = refusal(tmp_path, {"tomography": {"picks": "picks.csv"}}, "--cores", 1)
    assert "picks.csv" in message and "times in seconds" in message


def test_quality_classes_become_errors_and_bad_picks_are_noted(tmp_path):
    rows = [f"{s},{r},{abs(r - s) / 1000},{r % 5}" for s in (0, 30) for r in range(20)]
    (tmp_path / "picks.csv").write_text("\n".join(["source_x,receiver_x,time_s,quality", *rows, "0,9,0,0"]))
    result, notes = invert(tmp_path, error_s=0.001)
    assert result.picks.error_s[:4].tolist() == [0.001, 0.002, 0.004, 0.008]
    assert result.used.sum() == 31 and result.predicted_s[-1] == pytest.approx(0.009, rel=0.02)
    assert all(words in notes for words in ("class above 3", "not positive", "in one place"))


def test_the_appraisal_uses_the_kept_rays_and_does_without_them(tmp_path, monkeypatch):
    picks, far_m = line_picks(), [6e5, 5e6, 0]
    write_picks(
        tmp_path / "picks.csv",
        replace(picks, source_m=picks.source_m + far_m, receiver_m=picks.receiver_m + far_m),
    )
    result = invert(tmp_path, max_offset_m=90)[0]
    derivatives = sensitivities(result.solution.rays, result.medium)[0]
    np.testing.assert_allclose(-derivatives.sum(axis=1), result.solution.predicted_s, rtol=1e-5)

    write_inversion(
        tmp_path / "bare.nc", replace(result, solution=replace(result.solution, rays=None)), [], {}
    )
    resolution(tmp_path / "bare.nc", tmp_path / "traced.nc")
    monkeypatch.delattr(eikonal, "first_arrival_times")
    resolution(tmp_path / "out.nc", tmp_path / "kept.nc")
    kept, traced = (xr.load_dataset(tmp_path / f"{name}.nc").dws.values for name in ("kept", "traced"))
    assert rms(kept - traced) < 0.05 * rms(traced)


def test_start_is_built_on_the_given_surface_and_interface(tmp_path):
    write_picks(tmp_path / "picks.csv", line_picks())
    write_surface(tmp_path / "rock.csv", np.array([[0.0, 0, -10], [-40, 90, -20]]))
    start = [{"velocity_m_s": 1000}, {"interface": str(tmp_path / "rock.csv"), "velocity_m_s": 2000}]
    medium = invert(tmp_path, start=start)[0].start
    points = np.array([[15.0, 15], [0, 0], [5, 95]])
    assert medium.grid.interpolate(medium.velocity_m_s, points) == pytest.approx([2000, 1000])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"max_offset_m": 1}, "usable picks.*max_offset_m"),
        ({"water": {}}, "nowhere below level_m"),
        ({"quality_errors_s": [1]}, "no column quality"),
        ({"min_dws": 1e9}, "nothing to invert"),
        ({"start": [{"velocity_m_s": 4.5}]}, "looks like km/s"),
        ({"start": [{"velocity_m_s": 900}, {"velocity_m_s": 950}]}, "either top_m or interface"),
    ],
)
def test_settings_that_cannot_work_are_named(tmp_path, keys, message):
    write_picks(tmp_path / "picks.csv", line_picks())
    with pytest.raises(UserError, match=message):
        invert(tmp_path, **keys)


def test_requests_follow_the_number_of_picks(tmp_path):
    """Surveys of these sizes peak at 240 and 470 MiB in the inversion."""
    costs = []
    for picks, peak_mb in ((714, 250), (16_000, 490)):
        (tmp_path / "picks.csv").write_text("0,0,0,1,0,0,0.1\n" * picks)
        config = to_config({"output": "x", "tomography": {"picks": str(tmp_path / "picks.csv")}})
        costs.append(INVERT_PICKS.cost(Run(config, 1, Size)))
        assert peak_mb < costs[-1].mem_mb < 2 * peak_mb
    assert costs[1].minutes > 2 * costs[0].minutes


def test_the_example_config_is_valid():
    assert read_config(EXAMPLES / "marmara.yaml")[1].tomography.checkerboards[0].size_m == (12e3, 12e3, 6e3)


@pytest.fixture(scope="module")
def koenigsee(tmp_path_factory, shared):
    folder, picks = (
        tmp_path_factory.mktemp("koenigsee"),
        shared / "data" / "koenigsee_picks" / "koenigsee.sgt",
    )
    section = {"picks": str(picks), "trade_off": [], "characteristic_model": False}
    run(folder, {"tomography": section}, "tomography.nc", "--cores", 1)
    return load(folder)


@pytest.mark.slow
def test_koenigsee_is_fitted_as_well_and_as_smoothly_as_by_pygimli(koenigsee):
    """Its figures are 0.60 ms and 5.6 % a metre; `python -m benchmarks tomography` runs it."""
    assert koenigsee.pick.size == 714 and rms(koenigsee.observed - koenigsee.predicted) <= 0.60e-3
    steps = np.log(koenigsee.velocity).diff("x") / koenigsee.x.diff("x")
    assert np.median(np.abs(steps.values[koenigsee.resolved.values[..., 1:]])) <= 0.056


@pytest.mark.slow
def test_koenigsee_recovers_its_default_checkerboard(koenigsee):
    put, got = koenigsee.checkerboard_input.values[0], koenigsee.checkerboard_recovered.values[0]
    assert np.corrcoef(put[koenigsee.resolved], got[koenigsee.resolved])[0, 1] > 0.7


@pytest.mark.slow
def test_a_linear_medium_and_its_default_checkerboard_are_recovered(tmp_path):
    truth, picks = linear_survey(seed=2)
    write_picks(tmp_path / "picks.csv", picks)
    medium = invert(tmp_path, iterations=30)[0].medium
    points = np.random.default_rng(0).uniform([1e3, 0, 0], [1e4, 4e4, 12e4], (5000, 3)).T
    assert rms(medium.grid.interpolate(medium.velocity_m_s, points) / truth.velocity_m_s(points) - 1) < 0.03

    inversion, appraisal, board = (tmp_path / f"{name}.nc" for name in ("out", "resolution", "board"))
    resolution(inversion, appraisal)
    checkerboard(inversion, board, Checkerboard(), appraisal)
    found, own = xr.load_dataset(board), read_resolved(read_inversion(inversion), appraisal)
    correlation = np.corrcoef(found.input.values[own], found.recovered.values[own])[0, 1]
    print(f"Blocks of {found['size'].values} m are recovered at {correlation:.2f}")
    assert correlation > 0.7 and found["size"][0] < 20e3


@pytest.mark.slow
def test_a_marine_survey_finds_its_basement_and_the_checkerboard(tmp_path):
    truth = MarineTrough(seed=2)
    write_picks(tmp_path / "picks.csv", truth.picks())
    write_surface(tmp_path / "floor.csv", truth.bathymetry_m())
    section = {"picks": "picks.csv", "surface": "floor.csv", "water": {}, "basement_velocity_m_s": 4200}
    board = {"checkerboards": [{"size_m": [12e3, 12e3, 6e3], "top_m": 1e3}]}
    run(tmp_path, {"tomography": section | NO_APPRAISAL | board}, "tomography.nc", "--cores", 1)
    found = load(tmp_path)
    error_m = found.basement_depth - truth.basement_m(found.node_y.values, found.node_x.values)
    assert found.basement_resolved.mean() > 0.6 and abs(error_m).where(found.basement_resolved).max() < 1000
    put, got = found.checkerboard_input.values[0], found.checkerboard_recovered.values[0]
    dense = (put != 0) & (found.dws.values > np.median(found.dws.values[found.resolved.values]))
    assert np.corrcoef(put[dense], got[dense])[0, 1] > 0.8
