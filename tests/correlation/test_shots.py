"""Shot files as people save them, to correlations.nc."""

import json
from pathlib import Path

import numpy as np
import obspy
import pytest
import xarray as xr
import yaml
from conventions import cf_problems
from shot_files import BAND_HZ, SPEED_M_S, line, record, survey, write_seg2, write_segy, write_su

from noiselens.base.projection import unproject
from noiselens.cli import main
from noiselens.correlation.files.shots.survey import open_shot_file
from noiselens.correlation.jobs.imports import import_stacks
from noiselens.correlation.jobs.shots import gather_shots
from noiselens.correlation.settings.imports import ImportSettings
from noiselens.correlation.settings.shots import ShotSettings
from noiselens.errors import UserError
from noiselens.section.files import segy as section_files

RECEIVERS = line(6, 60, 120)
SOURCES = np.array([[0.0, 0, 0], [180, 0, 0], [270, 30, 0], [360, 0, 0]])  # off the end, on, off the line, on
POSITIONS = "SourceX", "SourceY", "GroupX", "GroupY"
WIDE_HZ = (3.0, 120.0)  # which leaves the wavelet as it is


def gathered(folder, files=None, stations=None, top_m_s=None, **keys):
    keys = {"band_hz": WIDE_HZ, "max_lag_s": 0.7} | keys
    settings = ShotSettings((str(files or folder),), **keys)
    gather_shots(target := folder.parent / f"{folder.name}.nc", stations, settings, top_m_s)
    return xr.load_dataset(target)


def changed(traces, **fields):
    return [(h | {k: v(h) if callable(v) else v for k, v in fields.items()}, values) for h, values in traces]


def by_shot(traces):
    return [
        (n, [t for t in traces if t[0]["FieldRecord"] == n]) for n in {h["FieldRecord"] for h, _ in traces}
    ]


def assert_true_responses(data, sources=SOURCES, tolerance=0.03):
    """Each pair holds the wave from each of its stations where a shot stood, and nothing from the other."""
    places, time_s = np.c_[data.x, data.y, 0 * data.x], data.lag.values[data.lag.size // 2 :]
    fired = np.linalg.norm(places[:, None] - sources * (1, 1, 0), axis=2).min(axis=1) < 0.1
    assert fired.sum() == len(sources) and (data.source <= data.receiver).all()
    for a, b, trace in zip(data.source.values, data.receiver.values, data.correlation.values[0]):
        for one, other, side in ((a, b, trace[len(time_s) - 1 :]), (b, a, trace[len(time_s) - 1 :: -1])):
            true = record(places[one], places[[other]], time_s)[0]
            if not (fired[one] and data.traces_recorded[other]):
                assert not side[1:].any()
            elif a != b:
                assert abs(side - true)[1:].max() < tolerance * abs(true).max()


def in_feet(traces):
    return changed(traces, **{name: lambda h, name=name: round(h[name] / 0.3048) for name in POSITIONS})


SAVED = {
    "one file of IBM floats": lambda f, t: write_segy(f / "a.sgy", t, sample_format=1),
    "little-endian, a file a shot": lambda f, t: [
        write_segy(f / f"{n}.segy", s, "little") for n, s in by_shot(t)
    ],
    "sorted by receiver, with no numbers": lambda f, t: write_segy(
        f / "a", changed(sorted(t, key=lambda own: own[0]["GroupX"]), FieldRecord=0, TraceNumber=0)
    ),
    "feet": lambda f, t: write_segy(f / "a.sgy", in_feet(t), feet=True),
    "a scalar that multiplies": lambda f, t: write_segy(
        f / "a.sgy", changed(t, SourceGroupScalar=10, **{n: lambda h, n=n: h[n] // 1000 for n in POSITIONS})
    ),
    "big-endian SU": lambda f, t: write_su(f / "a.su", t, "big"),
    "little-endian SU": lambda f, t: write_su(f / "a", t, "little"),
    "SEG-2": lambda f, t: [write_seg2(f / f"{n}.dat", s, UNITS="METERS") for n, s in by_shot(t)],
    "big-endian SEG-2 in feet": lambda f, t: [
        write_seg2(f / f"{n}.sg2", s, ">", 0.3048, UNITS="FEET") for n, s in by_shot(t)
    ],
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_true_responses_from_before_the_trigger(tmp_path, form):
    SAVED[form](tmp_path, survey(SOURCES, RECEIVERS, start_s=-0.05))
    data = gathered(tmp_path)
    assert data.station.values.tolist() == [*(f"R00{n}" for n in range(1, 7)), "S001", "S002"]
    assert data.shots == 4 and json.loads(data.notes) == []
    assert_true_responses(data)


def test_the_file_follows_cf_and_is_still_of_shots_when_imported(tmp_path):
    write_segy(tmp_path / "a.sgy", survey(SOURCES, RECEIVERS))
    data, path = gathered(tmp_path), tmp_path.parent / f"{tmp_path.name}.nc"
    assert cf_problems(path) == [] and (data.lag == -data.lag.values[::-1]).all()
    import_stacks(tmp_path / "again.nc", None, ImportSettings((str(path),)))
    again = xr.load_dataset(tmp_path / "again.nc")
    assert again.traces_shot.equals(data.traces_shot) and np.allclose(again.correlation, data.correlation)


@pytest.mark.parametrize("endian", ["big", "little"])
def test_su_whose_length_reads_alike_both_ways_and_whose_unit_is_given(tmp_path, endian):
    write_su(tmp_path / "a.su", in_feet(survey(SOURCES, RECEIVERS, 514, start_s=-0.05)), endian)
    assert_true_responses(gathered(tmp_path, length_unit="ft"))


def test_shots_of_any_sampling_length_and_delay_go_together(tmp_path):
    write_segy(tmp_path / "a.sgy", survey(SOURCES[:2], RECEIVERS, 1500, 0.0005, -0.04))
    late = survey(SOURCES[2:3], RECEIVERS, 400, 0.0015, -0.0405)
    write_segy(tmp_path / "b.sgy", changed(late, DelayRecordingTime=-405, ScalarTraceHeader=-10))
    write_su(tmp_path / "c.su", survey(SOURCES[3:], RECEIVERS, start_s=-0.05), "little")
    data = gathered(tmp_path, max_lag_s=2)
    assert_true_responses(data)
    assert "b.sgy: ends 0.558 s" in data.notes and "the records end at 0.748 s" in data.notes


def test_a_late_start_puts_the_echo_at_its_time(tmp_path):
    write_segy(tmp_path / "a.sgy", survey(SOURCES[:1], RECEIVERS, start_s=0.3))
    trace = gathered(tmp_path).correlation[0, 0]
    assert float(trace.idxmax()) == pytest.approx(-np.hypot(800, 120) / SPEED_M_S, abs=0.002)


@pytest.mark.parametrize("known", ["uphole times", "one uphole time", "the top layer", "the key", "nothing"])
def test_a_buried_shot_is_brought_up_to_the_surface(tmp_path, known):
    traces = survey(np.array([[0.0, 0, -30], [-60, 0, -30]]), line(12, 60, 60), mirror_m=600)
    times = {"uphole times": 15, "one uphole time": lambda head: 15 * (head["FieldRecord"] == 2)}
    write_segy(tmp_path / "a.sgy", changed(traces, SourceUpholeTime=times.get(known, 0)))
    speeds = {"the top layer": {"top_m_s": 2000}, "the key": {"uphole_velocity_m_s": 2000, "top_m_s": 500}}
    data = gathered(tmp_path, **speeds.get(known, {"top_m_s": 500} if known in times else {}))
    nearest = data.correlation[0, (data.source == 0) & (data.receiver == 13)].sel(lag=slice(None, -0.3))
    assert float(nearest[0].idxmax()) == pytest.approx(-np.hypot(1200, 60) / SPEED_M_S, abs=0.002)


def test_repeats_are_averaged_and_a_rolling_spread_keeps_its_places(tmp_path):
    def spread(source):
        return line(7, 60, source[0] - 180)

    sources = line(3, 60)
    once, again = (survey(sources, spread, start_s=-0.05, first_record=n) for n in (1, 11))
    again = changed(again, GroupX=lambda head: head["GroupX"] + 1)  # surveyed anew
    write_segy(tmp_path / "a.sgy", [(h, 0.5 * v) for h, v in once] + [(h, 1.5 * v) for h, v in again])
    data = gathered(tmp_path)
    assert data.sizes["station"] == 9 and data.sizes["pair"] == 18 and data.shots == 6
    assert_true_responses(data, sources)


def test_what_is_left_out_is_named(tmp_path):
    traces = changed(survey(SOURCES, RECEIVERS), **{n: lambda h, n=n: h[n] + 50_000_000 for n in POSITIONS})
    for index, kind in enumerate((2, 4, 13, 11)):
        traces[index][0]["TraceIdentificationCode"] = kind
    traces[7][1][:], traces[8][1][5] = 3, np.nan
    traces[9][0].update(GroupX=0, GroupY=0)
    path = Path(write_segy(tmp_path / "a.sgy", traces))
    path.write_bytes(path.read_bytes()[:-100])
    (tmp_path / "log.txt").write_text("rain " * 2000)
    data = gathered(tmp_path)
    for cause in ("marked dead", "auxiliary", "horizontal", "of pressure", "no position for their receiver"):
        assert any(cause in note and "a.sgy: 1 traces" in note for note in json.loads(data.notes))
    assert all(text in data.notes for text in ("2 traces are constant, not finite", "cut short", "log.txt"))
    assert data.traces_recorded.sum() == 24 - 6 and np.isfinite(data.correlation).all()


@pytest.mark.parametrize(("units", "scalar", "factor"), [(2, -1000, 3.6e6), (3, -10000, 1e4)])
def test_angles_are_projected(tmp_path, units, scalar, factor):
    traces = changed(survey(SOURCES, RECEIVERS), CoordinateUnits=units, SourceGroupScalar=scalar)
    for head, _ in traces:
        for end in ("Source", "Group"):
            place = unproject(
                "+proj=aeqd +lat_0=-33 +lon_0=-70", head[f"{end}X"] / 100, head[f"{end}Y"] / 100
            )
            head[f"{end}Y"], head[f"{end}X"] = np.rint(np.array(place) * factor)
    write_segy(tmp_path / "a.sgy", traces)
    data = gathered(tmp_path)
    np.testing.assert_allclose(data.x[:6] - data.x[6], RECEIVERS[:, 0], atol=0.1 if units == 2 else 10)
    assert abs(data.latitude + 33).max() < 1e-3 and abs(data.longitude + 70).max() < 1e-2


def write_bare(folder):
    """One file a shot, whose headers have neither positions nor the delay."""
    traces = changed(
        survey(SOURCES, RECEIVERS, start_s=-0.05), DelayRecordingTime=0, **dict.fromkeys(POSITIONS, 0)
    )
    for number, own in by_shot(traces):
        write_segy(folder / f"Shot{number}.sgy", own)


def table(path, header, rows):
    path.write_text("\n".join([header, *(";".join(map(str, row)) for row in rows)]))
    return path


@pytest.mark.parametrize("form", ["by trace", "shots and channels", "shots and stations"])
def test_tables_give_the_geometry_to_a_run_and_to_init(tmp_path, form, capsys):
    write_bare(tmp_path)
    with pytest.raises(UserError, match=r"Shot1.sgy: has no geometry.*shots\.geometry"):
        gathered(tmp_path)
    assert main(["init", str(tmp_path)]) == 2 and "shots.geometry" in capsys.readouterr().err
    shots, channels, stations = list(enumerate(SOURCES, 1)), list(enumerate(RECEIVERS, 1)), None
    if form == "by trace":
        rows = [(n, *s[:2], c, r[0] / 0.3048, -50) for n, s in shots for c, r in channels]
        tables = [
            table(tmp_path / "a.csv", "FFID;Source X;Source Y;Channel;Receiver X (ft);Delay (ms)", rows)
        ]
    else:
        rows = [(f"C:\\line\\shot{n}.SGY", *s[:2], -0.05) for n, s in shots]
        tables = [table(tmp_path / "a.csv", "file;x_m;y_m;delay_s", rows)]
        title = "channel" if form == "shots and channels" else "station"
        stations = table(tmp_path / "b.csv", f"{title};x;y", [(c, *r[:2]) for c, r in channels])
        tables, stations = ([*tables, stations], None) if title == "channel" else (tables, stations)
    assert_true_responses(gathered(tmp_path, stations=stations, geometry=tuple(map(str, tables))))
    assert main(["init", str(tmp_path)]) == 0 and main(["check", str(tmp_path / "config.yaml")]) == 0
    assert (
        "Shots: 4 at 4 places, of which 2 have no receiver; 24 traces in 4 files" in capsys.readouterr().out
    )


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        ("record;x_m", [(1, 0), (2, 5)], r"has no row for record 3, which .*Shot3.sgy holds"),
        ("record;x_m", [(1, 0), (1, 5)], "line 3 repeats record 1"),
        ("source_x;source_y", [(1, 0)], "needs a column file, record or channel"),
        ("record;depth", [(n, -5) for n in range(1, 5)], "depth is positive down"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, header, rows, message):
    write_bare(tmp_path)
    with pytest.raises(UserError, match=f"a.csv: .*{message}"):
        gathered(tmp_path, geometry=(str(table(tmp_path / "a.csv", header, rows)),))


@pytest.mark.parametrize(
    ("fields", "keys", "message"),
    [
        ({}, {"band_hz": (10, 300)}, r"shots.band_hz: .*Nyquist frequency of .*a.sgy, 250 Hz"),
        ({"DelayRecordingTime": 2000}, {}, "shots.max_lag_s: .* run from 2 to"),
        ({"TraceIdentificationCode": 14}, {}, "a.sgy: 24 traces are horizontal"),
        (
            {"CoordinateUnits": 3, "GroupY": 10**6},
            {},
            "a.sgy: a receiver has longitude 120 and latitude 10000",
        ),
        ({"SourceX": 0, "SourceY": 0, "offset": 900}, {}, "a.sgy: the headers give no source a position"),
    ],
)
def test_faulty_headers_are_refused(tmp_path, fields, keys, message):
    write_segy(tmp_path / "a.sgy", changed(survey(SOURCES, RECEIVERS), **fields))
    with pytest.raises(UserError, match=message):
        gathered(tmp_path, **keys)


def test_seg2_must_place_its_source(tmp_path):
    path = Path(write_seg2(tmp_path / "1.dat", survey(SOURCES[:1], RECEIVERS)))
    path.write_bytes(path.read_bytes().replace(b"SOURCE_LOCATION", b"SOURCE_STATIONS"))
    with pytest.raises(UserError, match=r"1.dat: has no SOURCE_LOCATION.*shots\.geometry"):
        gathered(tmp_path)


def test_a_wrong_scalar_shows_against_the_offsets(tmp_path):
    traces = changed(survey(SOURCES, RECEIVERS), offset=lambda h: (h["GroupX"] - h["SourceX"]) // 100)
    write_segy(tmp_path / "a.sgy", changed(traces, SourceGroupScalar=-10))
    assert "Is their scalar right?" in gathered(tmp_path).notes


@pytest.mark.parametrize("form", ["one file of IBM floats", "little-endian SU", "SEG-2"])
def test_a_damaged_file_is_read_or_refused_and_never_crashes(tmp_path, form):
    SAVED[form](tmp_path, survey(SOURCES[:1], RECEIVERS, 60))
    [path], rng = tmp_path.iterdir(), np.random.default_rng(0)
    whole, outcomes = np.frombuffer(path.read_bytes(), "u1"), set()
    for draw in range(30):
        damaged = whole[: rng.integers(len(whole)) if draw % 2 else None].copy()
        damaged[rng.integers(len(damaged), size=4 * (draw % 3))] = rng.integers(256)
        path.write_bytes(damaged.tobytes())
        try:
            outcomes.add(bool(np.isfinite(gathered(tmp_path, band_hz=BAND_HZ).correlation).all()))
        except UserError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


def test_a_seismographs_own_file_is_read():
    path = Path(obspy.__file__).parent / "io/seg2/tests/data/20180307_031245000.0.seg2"
    if not path.exists():
        pytest.skip("this ObsPy has no test data")
    [trace] = open_shot_file(str(path)).traces
    assert (trace["source"][0], trace["receiver"][0], trace["delay_s"]) == (1000, 1004, -0.01)


def test_init_proposes_the_band_and_the_speed_of_the_records(tmp_path):
    for number, own in by_shot(survey(line(4, 150), line(16, 30), noise=2e-5, roll=1.0)):
        write_seg2(tmp_path / f"{number}.DAT", own)
    section = np.ones((50, 3)), 0.0001, np.arange(6.0).reshape(2, 3), np.ones(3), []
    section_files.write_segy(tmp_path / "earlier.stack.sgy", *section)
    assert main(["init", str(tmp_path)]) == 0
    config = yaml.safe_load((tmp_path / "config.yaml").read_text())
    low_hz, high_hz = config["shots"]["band_hz"]
    assert low_hz < 25 and 45 < high_hz < 90 and config["section"] == {} and "image" in config
    assert config["velocity"]["layers"][0]["velocity_m_s"] == pytest.approx(SPEED_M_S, rel=0.1)
