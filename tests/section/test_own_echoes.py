"""Each station's own echoes, against the closed form of one layer and against recordings with no echo."""

import json

import numpy as np
import obspy
import pytest
from conventions import cf_problems
from driving import run, write_config
from earthquakes import START, write_event, write_events, write_stations
from own_echoes import NO_ECHO, RATE_HZ, echo_in, layer, noise, response_of

from noiselens.base.drawing.parts import Results
from noiselens.base.files import netcdf
from noiselens.base.layers import Layer, depth_after_m, vertical_time_s
from noiselens.cli import main
from noiselens.correlation.files.survey import plan_survey
from noiselens.correlation.jobs.events import correlate_events
from noiselens.correlation.jobs.imports import import_stacks
from noiselens.correlation.jobs.noise import correlate_day, stack_days
from noiselens.correlation.settings import lone_stations
from noiselens.correlation.settings.events import borrowed
from noiselens.errors import UserError
from noiselens.pipeline.config import read_config, to_config
from noiselens.section import figures
from noiselens.section.files.line import read_line
from noiselens.section.jobs import own_echoes as jobs
from noiselens.section.settings import SectionSettings
from noiselens.surface_waves.files.gather import read_gather

BAND = {"components": ["ZZ"], "band_hz": [1, 5], "max_lag_s": 5}


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    """Jobs work in the output folder."""
    (tmp_path / "results").mkdir()
    monkeypatch.chdir(tmp_path / "results")


def own_echoes(folder, config, correlate=False):
    """The workflow's jobs in this process. Returns zero_offset.nc."""
    settings = to_config({"output": str(folder / "results"), "zero_offset": {}, **config})
    out, table, sites, lone = settings.output, settings.stations, None, lone_stations(settings)
    sums, stacks = [out / "sums.nc"], out / "correlations.nc"
    if settings.noise:
        survey = plan_survey(out, table, settings.noise, lone="keep")
        sums, sites = [out / f"{day}.nc" for day in survey.manifests], (out / survey.sites_file, (1, 5))
        for path, manifest in zip(sums, survey.manifests.values()):
            jobs.autocorrelate_day(out / manifest, path, settings.noise.for_days().unlevelled())
        if correlate:
            survey = plan_survey(out, table, settings.noise, lone=lone)
            days = [out / f"daily-{day}.nc" for day in survey.manifests]
            for path, manifest in zip(days, survey.manifests.values()):
                correlate_day(out / manifest, path, settings.noise.for_days(), 1)
            stack_days(days, out / survey.sites_file, stacks, settings.noise, alone=lone == "accept")
    elif settings.events:
        jobs.autocorrelate_events(*sums, table, settings.events, borrowed(settings))
        if correlate:
            correlate_events(stacks, out / "events.nc", table, settings.events, borrowed(settings), 1, lone)
    else:
        import_stacks(stacks, table, settings.correlations)
        jobs.whiten_stacks(stacks, *sums)
    jobs.find_echoes(sums, out / "zero_offset.nc", settings.zero_offset, sites, settings.velocity)
    return netcdf.load(out / "zero_offset.nc")


def drawn(folder):
    [section] = figures.sections(Results({"zero_offset": [folder / "results" / "zero_offset.nc"]}))
    return section


def over_layer(rng, windows, seconds, time_s, coefficient=0.3):
    """With a red source, as the ground's noise has."""
    return noise(rng, windows, seconds, lambda f: layer(f, time_s, coefficient) / (f + 0.3))


@pytest.mark.parametrize("coefficient", [0.3, -0.3, 0.6])
def test_a_layer_gives_its_time_its_coefficient_and_its_multiple(coefficient):
    response, recipe = response_of(
        records := over_layer(np.random.default_rng(1), 40, 200, 1.37, coefficient)
    )
    echo = echo_in(records)
    assert abs(echo.time_s - 1.37) < 0.003 and echo.sign == np.sign(coefficient)
    assert echo.amplitude == pytest.approx(coefficient, rel=0.08)
    assert np.interp(2.74, recipe.time_s, response.trace.real) == pytest.approx(-(coefficient**2), rel=0.2)


def test_the_stated_errors_are_the_scatter_between_draws():
    rng = np.random.default_rng(2)
    draws = [over_layer(rng, 20, 30, 2.1, 0.2) for _ in range(40)]
    misses = [(echo.time_s - 2.1) / echo.time_error_s for echo in map(echo_in, draws)]
    assert 0.7 < np.sqrt(np.mean(np.square(misses))) < 1.3
    traces, errors = np.array([(r.trace.real, r.error) for r, _ in map(response_of, draws)]).swapaxes(0, 1)
    assert np.median(traces.std(axis=0)[40:] / errors.mean(axis=0)[40:]) == pytest.approx(1, abs=0.1)


def test_a_band_too_narrow_to_tell_the_cycle_gives_no_sign_and_a_wide_error():
    """The next swing is 0.06 s away, and 1 % weaker. The noise alone would give an error of 0.002 s."""
    rng = np.random.default_rng(3)
    for echo in (echo_in(over_layer(rng, 60, 60, 5, 0.15), (7.5, 8.5), 12) for _ in range(3)):
        assert echo.found and echo.sign == 0 and abs(echo.time_s - 5) < 2 * echo.time_error_s > 0.04


def test_recordings_without_an_echo_give_none_in_99_cases_of_100():
    rng, counts = np.random.default_rng(4), (2, 3, 5, 20, 50) * 3
    alarms = [kind for kind, draw in NO_ECHO.items() for n in counts if echo_in(draw(rng, n, 30)).found]
    assert len(alarms) <= 0.01 * len(NO_ECHO) * len(counts) and "white" not in alarms, alarms


def test_the_multiples_of_a_layer_too_thin_to_resolve_are_no_echo():
    assert not echo_in(over_layer(np.random.default_rng(5), 50, 30, 0.55, 0.7)).found


def test_a_loud_line_hides_no_echo():
    rng = np.random.default_rng(6)
    hum = 10 * np.cos(2 * np.pi * (2.43 * np.arange(2000) / RATE_HZ + rng.random((30, 1))))
    assert echo_in(over_layer(rng, 30, 100, 1.9, 0.1) + hum).time_s == pytest.approx(1.9, abs=0.01)


def test_a_moho_shows_beside_a_microseism_of_30_db():
    def shape(f):
        return layer(f, 11, 0.1) * (1 + 30 * np.exp(-2 * np.log((f + 1e-3) / 0.2) ** 2))

    echo = echo_in(noise(np.random.default_rng(11), 24, 1200, shape), (0.1, 2), 40)
    assert echo.time_s == pytest.approx(11, abs=0.02) and echo.amplitude == pytest.approx(0.1, abs=0.02)


def test_a_depth_takes_its_own_time():
    layers = (Layer(0, 1000), Layer(300, 2500), Layer(900, 2000))
    for depth_m, speed_m_s in ((100, 1000), (500, 2500), (4000, 2000)):
        time_s = vertical_time_s(layers, depth_m) + 0.05
        assert depth_after_m(layers, -50, time_s) == pytest.approx((depth_m, speed_m_s))


def test_noise_at_one_station_gives_p_and_s_echoes_and_a_depth(tmp_path):
    rng = np.random.default_rng(7)
    records = [over_layer(rng, 1, 2400, time_s) for time_s in (2.4, 2.4, 1.2)]
    write_event(tmp_path / "data" / "a.mseed", records, RATE_HZ, START - 1800, letters="ENZ")  # two days
    source = BAND | {"waveforms": str(tmp_path / "data"), "components": ["ZZ", "TT"]}
    velocity = {"layers": [{"top_m": 0, "velocity_m_s": 2000}, {"top_m": 500, "velocity_m_s": 3000}]}
    config = {"stations": write_stations(tmp_path, [0]), "noise": source, "velocity": velocity}
    data = own_echoes(tmp_path, config, correlate=True).isel(station=0)
    assert data.component.values.tolist() == ["ZZ", "EE", "NN"] and "in place of R and T" in data.notes
    assert data.echo_time.values == pytest.approx([1.2, 2.4, 2.4], abs=0.005) and (data.windows == 20).all()
    assert data.echo_sign.values.tolist() == [1, 1, 1] and data.echo_has_depth.values.tolist() == [1, 0, 0]
    assert float(data.echo_depth[0]) == pytest.approx(500 + 0.35 * 3000, abs=8)
    assert "harder layer" in drawn(tmp_path).paragraphs[0]
    assert not cf_problems(tmp_path / "results" / "zero_offset.nc")
    stacks = tmp_path / "results" / "correlations.nc"
    for refused in (
        lambda: read_line(stacks, SectionSettings()),
        lambda: read_gather(stacks, 9, "dispersion"),
    ):
        with pytest.raises(UserError, match=r"needs an array, and the survey has one station, XX\.S00"):
            refused()


def test_earthquakes_from_all_sides_part_the_radial_echo_from_the_transverse(tmp_path):
    rng, rows, records = np.random.default_rng(8), ["time,x_m,y_m,depth_m"], []
    for n, towards in enumerate(rng.uniform(0, 2 * np.pi, 16)):
        radial, transverse = (over_layer(rng, 1, 60, time_s) for time_s in (2.0, 2.6))
        sin, cos = np.sin(towards), np.cos(towards)
        records.append([sin * radial + cos * transverse, cos * radial - sin * transverse])
        rows.append(f"{START + 3600 * n - 80},{-6e5 * sin},{-6e5 * cos},10000")
    (tmp_path / "events.csv").write_text("\n".join(rows))
    source = BAND | {"waveforms": write_events(tmp_path, records, RATE_HZ, letters="EN")}
    source |= {"components": ["RR", "TT"], "catalogue": str(tmp_path / "events.csv")}
    data = own_echoes(tmp_path, {"stations": write_stations(tmp_path, [0]), "events": source}).isel(station=0)
    assert data.echo_time.sel(component=["RR", "TT"]).values == pytest.approx([2.0, 2.6], abs=0.01)
    assert abs(data.reflection.sel(component="RR", time=2.6, method=None)) < 0.06


@pytest.mark.parametrize("y_m", [[0] * 6, [0, 900, 0, 900, 0, 900]], ids=["line", "area"])
def test_an_array_shows_a_dipping_bed_and_no_echo_where_there_is_none(tmp_path, y_m):
    rng, times_s = np.random.default_rng(9), np.linspace(1, 2, 5)
    records = np.stack([*(over_layer(rng, 15, 30, t) for t in times_s), noise(rng, 15, 30)], axis=1)
    source = BAND | {"waveforms": write_events(tmp_path, records, RATE_HZ)}
    data = own_echoes(
        tmp_path, {"stations": write_stations(tmp_path, range(0, 1200, 200), y_m), "events": source}
    )
    assert data.echo_found.values.tolist() == [[True] * 5 + [False]]
    assert data.echo_time.values[0] == pytest.approx([*times_s, 0], abs=0.01)
    section = drawn(tmp_path)
    assert "5 of 6 stations" in section.paragraphs[0]
    assert ("on the map" in section.pictures[0].caption) == any(y_m)


def test_stations_that_never_record_together_serve_for_their_own_echoes_only(tmp_path):
    for n in range(2):
        records = over_layer(np.random.default_rng(n), 1, 1800, 1.0 + n)
        write_event(tmp_path / "data" / f"{n}.mseed", records, RATE_HZ, START + 86400 * n, [f"S0{n}"])
    config = {
        "stations": write_stations(tmp_path, [0, 500]),
        "noise": BAND | {"waveforms": str(tmp_path / "data")},
    }
    assert own_echoes(tmp_path, config, correlate=True).echo_time.values[0] == pytest.approx(
        [1, 2], abs=0.005
    )
    with pytest.raises(UserError, match="no two stations record ZZ together"):
        own_echoes(tmp_path, config | {"section": {}}, correlate=True)


def test_one_earthquake_gives_a_trace_but_no_echo(tmp_path):
    records = over_layer(np.random.default_rng(10), 1, 200, 2, 0.6)
    source = BAND | {"waveforms": write_events(tmp_path, records[None], RATE_HZ)}
    data = own_echoes(tmp_path, {"stations": write_stations(tmp_path, [0]), "events": source})
    assert data.reflection.max() > 0.4 and not data.echo_found.any() and "a single window" in data.notes


@pytest.mark.parametrize("coefficient", [0.3, 0])
def test_imported_autocorrelations_give_their_echo_and_a_filters_ringing_gives_none(tmp_path, coefficient):
    frequency_hz = np.fft.rfftfreq(4000, 1 / RATE_HZ)
    power = abs(layer(frequency_hz, 1.6, coefficient)) ** 2
    power /= (1 + (frequency_hz / 5) ** 8) * (1 + (1 / (frequency_hz + 1e-3)) ** 8)
    trace = obspy.Trace(np.roll(np.fft.irfft(power), 200)[:401].astype("f4"), {"sampling_rate": RATE_HZ})
    trace.stats.sac = {"b": -10.0}
    config = {
        "stations": write_stations(tmp_path, [0, 500]),
        "correlations": {"files": str(tmp_path / "*.sac")},
    }
    trace.write(str(path := tmp_path / "S00_S00.sac"), "SAC")
    data = own_echoes(tmp_path, config)
    assert data.echo_time.item() == pytest.approx(1.6 * bool(coefficient), abs=0.005)
    assert data.echo_amplitude.item() == pytest.approx(coefficient, abs=0.02)
    path.rename(tmp_path / "S00_S01.sac")
    with pytest.raises(UserError, match="hold no autocorrelation"):
        own_echoes(tmp_path, config)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"noise": BAND | {"waveforms": "data", "max_lag_s": 1}}, "resolves no echo before 0.727 s"),
        (
            {"noise": BAND | {"waveforms": "data"}, "zero_offset": {"search_s": [6, 9]}},
            "only from 0.727 to 5 s",
        ),
        ({"tomography": {"picks": "picks.csv"}}, "zero_offset: needs noise, events or correlations"),
    ],
)
def test_a_config_that_can_find_no_echo_is_refused(changes, message):
    with pytest.raises(UserError, match=message):
        to_config({"output": "results", "zero_offset": {}} | changes)


def ice(shared, **keys):
    return {"events": BAND | {"waveforms": str(shared / "data" / "ice_teleseisms")} | keys}


@pytest.mark.parametrize(
    "keys",
    [
        {"max_lag_s": 3, "band_hz": [1, 3], "method": "mdd"},
        {"max_lag_s": 15, "band_hz": [2, 6], "method": "coherence"},
        {"max_lag_s": 8, "band_hz": [0.5, 4], "catalogue": "none"},
    ],
)
def test_the_bed_of_the_ice_is_found_with_any_band_lag_and_method(tmp_path, shared, keys):
    data = own_echoes(tmp_path, ice(shared, **{"catalogue": "none"} | keys), correlate=True)
    assert data.echo_time.item() == pytest.approx(1.475, abs=0.015) and data.echo_sign.item() == 1


def test_a_search_after_the_bed_finds_its_multiple_with_the_opposite_sign(tmp_path, shared):
    data = own_echoes(tmp_path, ice(shared, catalogue="none") | {"zero_offset": {"search_s": [2, 5]}})
    assert data.echo_time.item() == pytest.approx(2.95, abs=0.03) and data.echo_sign.item() == -1


def test_check_refuses_an_image_of_one_station(tmp_path, shared, capsys):
    image = {"velocity": {"layers": [{"top_m": 0, "velocity_m_s": 3900}]}, "image": {"depths_m": [3000]}}
    assert main(["check", str(write_config(tmp_path, ice(shared, catalogue="none") | image))]) == 2
    assert "image: needs an array, and the survey has one station, YT.ST01" in capsys.readouterr().err


@pytest.mark.slow
def test_the_ice_goes_from_init_to_its_bed_and_the_section_reruns_no_correlation(tmp_path, shared):
    path = tmp_path / "proposed.yaml"
    assert main(["init", str(shared / "data" / "ice_teleseisms"), "--config", str(path)]) == 0
    assert main(["check", str(path)]) == 0
    config = read_config(path)[0]
    assert config["zero_offset"] == {} and "image" not in config and config["events"]["band_hz"] == [1, 5]
    run(tmp_path, config, "--cores", 1)
    data = netcdf.load(tmp_path / "results" / "zero_offset.nc")
    assert data.echo_found.item() and abs(data.echo_time.item() - 1.48) < 0.01 and data.echo_sign.item() == 1
    assert data.reflection.values.max() > 0.3 and json.loads(data.chosen)["zero_offset.search_s"]
    assert "has an echo at 1.47" in (tmp_path / "results" / "report.html").read_text()
    assert main(["draw", str(tmp_path / "results" / "zero_offset.nc"), str(tmp_path / "ice.png")]) == 0
    later = config | {"zero_offset": {"search_s": [2, 5]}}
    assert set(run(tmp_path, later, "--dry-run")) == {"find_echoes", "write_report"}
    del config["zero_offset"]
    assert set(run(tmp_path, config, "--dry-run")) == {"write_report"}
