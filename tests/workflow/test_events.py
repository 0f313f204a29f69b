"""Earthquakes as the source of responses, through the workflow."""

import json
import os

import numpy as np
import pytest
from driving import noiselens, refusal, run, write_config
from earthquakes import START, load, write_event, write_events, write_stations
from obspy.core import inventory
from scipy.signal import butter, correlate, sosfiltfilt

from noiselens.correlation.files.events.plan import plan_events
from noiselens.correlation.jobs.events import correlate_events
from noiselens.correlation.method import tiles
from noiselens.correlation.settings.events import borrowed
from noiselens.errors import UserError
from noiselens.pipeline.config import to_config

RATE_HZ, X_M = 40, 400.0 * np.arange(4)
KEYS = {"components": ["ZZ"], "band_hz": [2, 10], "max_lag_s": 2}
UNIFORM = [{"top_m": 0, "velocity_m_s": 5000}]
ONE_CORE = ("--cores", "1")


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def crossing(count, lag, seed):
    """(station, sample) of a wave that reaches each station `lag` samples after the one before."""
    wave = noise(count, seed=seed)
    return np.array([np.roll(wave, lag * n) for n in range(len(X_M))])


@pytest.fixture
def stack(tmp_path, monkeypatch):
    """Runs the step alone, which is quicker than the workflow."""

    def stacked(stations=None, threads=1, **keys):
        table = stations or write_stations(tmp_path, X_M)
        section = KEYS | {"waveforms": str(tmp_path / "events")} | keys
        config = to_config({"output": str(tmp_path / "results"), "stations": table, "events": section})
        config.output.mkdir(exist_ok=True)
        monkeypatch.chdir(config.output)
        paths = [config.output / name for name in ("correlations.nc", "events.nc")]
        correlate_events(*paths, config.stations, config.events, borrowed(config), threads)
        return load(tmp_path, "correlations.nc"), load(tmp_path, "events.nc")

    return stacked


def strongest_lag_s(correlations, pair=1):
    return float(correlations.correlation[0, pair].idxmax())


def continuous(folder):
    """Two earthquakes 100 km off, one across midnight. P, coda and S each cross at their own slowness."""
    start, records = START - 600 - 125, 1e-3 * noise(4, 200 * RATE_HZ)
    for origin_s in (10, 100):
        for first_s, last_s, lag, size in ((20, 21, 2, 30), (22, 32, 6, 1), (34.6, 60, 12, 100)):
            span = slice(*(round((origin_s + t) * RATE_HZ) for t in (first_s, last_s)))
            records[:, span] += size * crossing(span.stop - span.start, lag, origin_s)
    write_event(folder / "events" / "a.mseed", records[:, : 125 * RATE_HZ], RATE_HZ, start)
    write_event(folder / "events" / "b.mseed", records[:, 125 * RATE_HZ :], RATE_HZ, start + 125)
    rows = [
        f"{start + t},600,{y},0,{size}" for t, y, size in ((10, 1e5, 4.6), (100, -1e5, 4.7), (150, 9e5, 3))
    ]
    (folder / "events.csv").write_text("\n".join(["time,x_m,y_m,depth_m,magnitude", *rows]))
    return {"catalogue": str(folder / "events.csv"), "travel_times": UNIFORM}, start


def test_the_coda_lies_between_p_and_s_in_continuous_recordings(tmp_path, stack):
    correlations, events = stack(**continuous(tmp_path)[0])
    assert strongest_lag_s(correlations) == 6 / RATE_HZ
    assert float(correlations.correlation[0, 1].max()) > 0.9
    assert correlations.windows.values.tolist() == [[[1] * 10]] * 2
    assert events.window_length.values[0] == pytest.approx(0.9 * 14.6 - 1.0, abs=0.02)
    assert events.back_azimuth.values == pytest.approx([0, 180], abs=0.01)
    assert "1 left out, as no recording holds" in correlations.notes
    band = events.sel(frequency=slice(2, 10))
    assert float(np.log10(band.power / band.noise_power)[0].median()) == pytest.approx(6, abs=0.3)


def test_a_p_window_and_picks_move_the_window(tmp_path, stack):
    keys, start = continuous(tmp_path)
    direct = stack(**keys, window="p", window_s=1.5, before_p_s=0.25)[0]
    assert strongest_lag_s(direct) == 2 / RATE_HZ
    rows = [f"S00,{phase},{start + t + late}" for t in (10, 100) for phase, late in (("P", 36), ("S", 58))]
    (tmp_path / "picks.csv").write_text("\n".join(["station,phase,time", *rows]))
    assert strongest_lag_s(stack(**keys, picks=str(tmp_path / "picks.csv"))[0]) == 12 / RATE_HZ


def test_events_are_selected_by_distance_and_magnitude(tmp_path, stack):
    keys = continuous(tmp_path)[0]
    assert stack(**keys, magnitude=[4.65, 9])[1].magnitude.values.tolist() == [4.7]
    with pytest.raises(UserError, match=r"no event can be used.*events\.distance_m"):
        stack(**keys, distance_m=[0, 5e4])


def test_nine_components_are_those_of_traces_rotated_first(tmp_path, stack):
    names, records = [a + b for a in "ZRT" for b in "ZRT"], noise(5, 3, 4, 1200)
    records[:, :, 1] = np.roll(records[:, [1, 2, 0], 0], 9, axis=-1) + 0.3 * records[:, :, 1]
    write_events(tmp_path, records, RATE_HZ, letters="ENZ")
    table = write_stations(tmp_path, 0.6 * X_M, 0.8 * X_M)
    found = stack(table, components=names, normalisation="none")[0].correlation.values[:, 1]
    east, north, up = sosfiltfilt(butter(6, [1.4, 11], "band", fs=RATE_HZ, output="sos"), records).swapaxes(
        0, 1
    )
    motion = {"Z": up, "R": 0.6 * east + 0.8 * north, "T": 0.8 * east - 0.6 * north}
    expected = [
        sum(correlate(b[1], a[0])[1199 - 80 : 1199 + 81] for a, b in zip(motion[name[0]], motion[name[1]]))
        for name in names
    ]
    assert np.corrcoef(found.ravel(), np.ravel(expected))[0, 1] > 0.98


def test_stationxml_removes_a_gain_and_a_reversed_vertical(tmp_path, stack):
    gains, dips = (1.0, 50.0, 1.0), (-90, 90, -90)
    sites = []
    for n, (gain, dip) in enumerate(zip(gains, dips)):
        response = inventory.Response.from_paz([], [], gain, input_units="M/S", output_units="COUNTS")
        channel = inventory.Channel("HHZ", "", 0, n / 100, 0, 0, azimuth=0, dip=dip, response=response)
        sites.append(inventory.Station(f"S{n:02d}", 0, n / 100, 0, [channel]))
    inventory.Inventory([inventory.Network("XX", sites)]).write(tmp_path / "stations.xml", "STATIONXML")
    write_events(tmp_path, noise(2, 1, 800) * np.array([[1], [-50], [1]]), RATE_HZ)
    found = stack(str(tmp_path / "stations.xml"), normalisation="none")[0].correlation.sel(lag=0)
    np.testing.assert_allclose(found, float(found[0, 0]), rtol=1e-3)


def test_one_bit_windows_are_not_ruled_by_a_burst(tmp_path, stack):
    records = np.array([crossing(1200, 4, seed) for seed in range(4)])
    records[:, :, 200:260] += 100 * crossing(60, -3, 9)
    write_events(tmp_path, records, RATE_HZ)
    assert strongest_lag_s(stack()[0]) == -3 / RATE_HZ
    assert strongest_lag_s(stack(window="p")[0]) == 4 / RATE_HZ


def test_missing_and_flat_traces_are_filled_or_counted(tmp_path, stack):
    records = np.array([crossing(800, 0, seed) for seed in range(5)])
    records[0, 1], records[1, 2], records[2, 0], records[3] = np.nan, 0, np.nan, 0
    write_events(tmp_path, records, RATE_HZ)
    correlations, events = stack()
    assert (events.recorded.values.tolist(), events.filled.values.tolist()) == ([3, 3, 3, 4], [0, 1, 1, 0])
    np.testing.assert_allclose(correlations.correlation.sel(lag=0), 1, atol=1e-4)
    assert "1 left out, as fewer than two stations" in correlations.notes and "flat: 5" in correlations.notes
    assert int(stack(fill_missing=False)[0].windows[:, 0, 5].sum()) == 2


def test_events_are_told_apart_in_one_file_and_back_to_back(tmp_path, stack):
    folder = tmp_path / "events"
    for n, late_s in enumerate((0, 20, 100, 300)):
        write_event(folder / f"{n}.mseed", crossing(800, 3, n), RATE_HZ, START + late_s)
    (folder / "2.mseed").write_bytes((folder / "2.mseed").read_bytes() + (folder / "3.mseed").read_bytes())
    (folder / "3.mseed").unlink()
    assert stack()[1].window_length.values == pytest.approx([20] * 4)


def test_traces_that_start_at_different_times_keep_their_true_lag(tmp_path, stack):
    traces = crossing(1600, 4, 0)
    for n, trace in enumerate(traces):
        start = START + (37 * n + 0.4 * (n == 1)) / RATE_HZ
        write_event(tmp_path / "events" / f"{n}.mseed", trace[37 * n :], RATE_HZ, start, [f"S{n:02d}"])
    assert strongest_lag_s(stack(rate_hz=200)[0]) == pytest.approx(4.4 / RATE_HZ)


def test_tiles_workers_and_a_shelf_on_disk_change_nothing(tmp_path, stack, monkeypatch):
    write_events(tmp_path, noise(3, 4, 400), RATE_HZ)
    whole = stack(method="coherence")[0]
    monkeypatch.setattr(tiles, "TILE_BYTES", 1)
    monkeypatch.setattr(tiles, "IN_MEMORY_BYTES", 1)
    np.testing.assert_allclose(
        stack(method="coherence", threads=2)[0].half_stack, whole.half_stack, atol=1e-6
    )


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"magnitude": [1, 2]}, r"events\.magnitude: needs events\.catalogue"),
        ({"method": "mdd", "components": ["ZR"]}, r"events\.components"),
        ({"catalogue": "a.csv", "window_s": 9}, r"events\.window_s: has no meaning"),
        ({"components": ["EE"]}, r"events\.waveforms: no two stations record EE"),
        ({}, r"events\.catalogue: is missing, but the recordings run for 4\.0 hours"),
    ],
)
def test_mistakes_name_their_key(tmp_path, keys, cause):
    section = (
        KEYS | {"waveforms": write_events(tmp_path, noise(1, 2, 14400), 1), "band_hz": [0.1, 0.2]} | keys
    )
    with pytest.raises(UserError, match=cause):
        config = to_config(
            {"output": str(tmp_path / "out"), "stations": write_stations(tmp_path, X_M), "events": section}
        )
        plan_events(config.output, config.stations, config.events, borrowed(config))


def test_check_describes_the_events_and_writes_nothing(tmp_path):
    section = KEYS | continuous(tmp_path)[0] | {"waveforms": "events"}
    config = write_config(tmp_path, {"stations": write_stations(tmp_path, X_M), "events": section})
    said = noiselens("check", config, cwd=tmp_path).stdout
    assert "Stations: 4" in said and "Events: 2" in said and "Problems: 1\n  events: 1 left out" in said
    assert not (tmp_path / "results").exists()


@pytest.mark.slow
def test_only_what_changed_runs_again(tmp_path):
    waveforms = write_events(tmp_path, [crossing(800, 3, n) for n in range(3)], RATE_HZ)
    config = {
        "stations": write_stations(tmp_path, X_M),
        "events": KEYS | {"waveforms": waveforms},
        "section": {},
    }
    everything = {"correlate_events": 1, "make_section": 1, "write_report": 1}
    assert run(tmp_path, config, *ONE_CORE) == everything
    assert not run(tmp_path, config, *ONE_CORE)
    config |= {"section": {"mute_velocity_m_s": 4000}, "velocity": {"layers": UNIFORM}}
    assert run(tmp_path, config, *ONE_CORE) == {"make_section": 1, "write_report": 1}
    write_event(tmp_path / "events" / "000.mseed", noise(4, 800), RATE_HZ, START)
    os.utime(tmp_path / "events" / "000.mseed", (0, 0))
    assert run(tmp_path, config, *ONE_CORE) == everything
    config["section"]["lines"] = {"north": "N*"}
    assert "section.lines.north: N* matches no station" in refusal(tmp_path, config, *ONE_CORE)


@pytest.mark.slow
def test_surface_waves_of_earthquakes_give_their_speed_and_feed_the_image(tmp_path):
    rng, frequency_hz = np.random.default_rng(0), np.fft.rfftfreq(400, 1 / RATE_HZ)
    xy_m = 60.0 * np.array(np.divmod(np.arange(25), 5)) + rng.uniform(-20, 20, (2, 25))
    records = []
    for angle in np.linspace(0, 2 * np.pi, 40, endpoint=False):
        delay_s = [np.cos(angle), np.sin(angle)] @ xy_m / 900
        shifts = np.exp(-2j * np.pi * frequency_hz * delay_s[:, None])
        records.append(np.fft.irfft(np.fft.rfft(rng.normal(size=400)) * shifts))
    config = {
        "stations": write_stations(tmp_path, *xy_m),
        "events": KEYS | {"waveforms": write_events(tmp_path, records, RATE_HZ), "window": "p"},
        "dispersion": {"frequencies_hz": [4, 6], "velocity_range_m_s": [500, 2000], "shear": "none"},
        "velocity": {"layers": [{"top_m": 0, "velocity_m_s": 1500}]},
        "image": {"depths_m": [400]},
    }
    run(tmp_path, config, *ONE_CORE)
    np.testing.assert_allclose(load(tmp_path, "dispersion.nc").phase_velocity, 900, rtol=0.03)
    assert not load(tmp_path, "image.nc").trusted.any()  # nothing reflects
    assert json.loads(load(tmp_path, "correlations.nc").chosen)["events.normalisation"] == "one_bit"
