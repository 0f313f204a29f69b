"""An ordinary archive gives the same stacks as a clean one, and a note on what was wrong."""

import tracemalloc

import numpy as np
import obspy
import pymseed
import pytest
from recordings import (
    DELAY_S,
    SECONDS,
    START,
    TABLE,
    archive,
    correlate,
    motion,
    pair,
    peak_lag_s,
    trace,
    write,
)

from noiselens.errors import UserError
from noiselens.recordings.files.waveforms import reader

B = trace("B")


def part(first_s, last_s):
    return B.slice(START + first_s, START + last_s - 0.01)


def edited(index, value, dtype="i4"):
    copy = B.copy()
    copy.data = copy.data.astype(dtype)
    copy.data[index] = value
    return copy


def sds(folder):
    write(folder, "2020/XX/B/BHZ.D/XX.B..BHZ.D.2020.366", part(0, 1800))
    write(folder, "2021/XX/B/BHZ.D/XX.B..BHZ.D.2021.001", part(1800, 3600))


def version_3(folder):
    traces = pymseed.MS3TraceList()
    traces.add_data("FDSN:XX_B__B_H_Z", B.data, "i", 20.0, starttime_str=f"{START}")
    traces.to_file(str(folder / "data" / "b.ms3"), format_version=3)


def clutter(folder):
    log = obspy.Trace(
        np.frombuffer(b"GPS lock lost " * 9, "S1"),
        {"station": "B", "network": "XX", "channel": "LOG", "starttime": START},
    )
    log.stats.sampling_rate = 0
    write(folder, "b", B)
    write(folder, "log", log)
    (folder / "data" / "empty.mseed").touch()
    (folder / "data" / "notes.txt").write_text("Battery changed on Tuesday.\n")


def damaged(edit):
    def make(folder):
        path = write(folder, "b", B, reclen=512)
        path.write_bytes(edit(bytearray(path.read_bytes())))

    return make


def put(offset, new):
    return lambda data: data[:offset] + new + data[offset + len(new) :]


def drifting(folder):
    write(folder, "b1", part(0, 1500))
    later = part(1500, 3600)
    later.stats.sampling_rate = 20.000016
    write(folder, "b2", later)


def one(*traces, **options):
    return lambda folder: write(folder, "odd name [1]", *traces, **options)


def clipped():
    copy = B.copy()
    copy.data[8000:10000] = (copy.data[8000:10000] * 20).clip(-9000, 9000)
    return copy


# Each fault: how station B's files are written, and what the notes must say.
FAULTS = {
    "sds tree": (sds, ""),
    "miniseed 3": (version_3, ""),
    "sac": (one(B, format="SAC"), ""),
    "big-endian sac": (one(B, format="SAC", byteorder=">"), ""),
    "gse2": (one(B, format="GSE2"), ""),
    "gap": (one(part(0, 930), part(1170, 3600)), "gaps"),
    "short gap": (one(part(0, 930), part(932, 3600)), ""),
    "overlap": (one(part(0, 2000), part(1900, 3600)), "overlap"),
    "duplicate": (lambda folder: [write(folder, name, B) for name in ("b", "copy/b")], "duplicate"),
    "out of order": (one(part(2000, 3600), part(0, 2000)), ""),
    "nan fill": (one(edited(slice(5000, 9000), np.nan, "f4")), "fill"),
    "zero fill": (one(edited(slice(5000, 9000), 0)), "fill"),
    "flat stretch": (one(edited(slice(5000, 9000), 123)), "fill"),
    "spikes": (one(edited([777, 31000, 60001], 9_000_000)), "spikes"),
    "large offset": (one(trace("B", data=motion("B") + 2e9), encoding="INT32"), ""),
    "clipped": (one(clipped()), "clipped"),
    "drifting rate": (drifting, ""),
    "other rate": (one(trace("B", rate_hz=50)), ""),
    "odd rate": (one(trace("B", rate_hz=31.25)), ""),
    "off the grid": (one(trace("B", offset_s=0.0213)), ""),
    "bh and hh": (one(B, trace("B", rate_hz=40, channel="HHZ")), "not used"),
    "two locations": (one(trace("B", location="00"), trace("B", location="10")), "not used"),
    "location changes": (one(part(0, 900), trace("B", location="00").slice(START + 900)), ""),
    "no network": (one(trace("B", network="")), ""),
    "clutter": (clutter, "notes.txt"),
    "truncated": (damaged(lambda data: data[:-4000]), "data/b"),
    "corrupt record": (damaged(put(512 * 40, b"\xff" * 512)), "data/b"),
    "corrupt year": (damaged(put(512 * 40 + 20, (2207).to_bytes(2))), "data/b"),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    return correlate(folder, archive(folder))[0]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_archive_gives_the_clean_result(fault, clean, tmp_path):
    config, (make, note) = archive(tmp_path, "ACD"), FAULTS[fault]
    make(tmp_path)
    stacks, notes = correlate(tmp_path, config)
    assert list(stacks.station.values) == ["XX.A", "XX.B", "XX.C", "XX.D"]
    assert peak_lag_s(pair(stacks, "A", "B")) == pytest.approx(DELAY_S["B"], abs=0.005)
    np.testing.assert_allclose(
        stacks.correlation, clean.correlation, atol=0.03 * float(clean.correlation.max())
    )
    assert stacks.windows.sum("half").min() >= 31
    assert note in notes and bool(notes) >= bool(note)


def test_a_dead_station_and_one_without_a_position_are_left_out_by_name(tmp_path):
    config = archive(tmp_path, "ACD")
    write(tmp_path, "b", edited(slice(None), 7), trace("A", network="YY"))
    stacks, notes = correlate(tmp_path, config)
    assert list(stacks.station.values) == ["XX.A", "XX.C", "XX.D"]
    assert "XX.B: is dead" in notes and "YY.A: has no position" in notes


def test_a_component_missing_for_a_day_costs_only_its_own_windows(tmp_path):
    config = archive(tmp_path, "ACD", "ZNE")
    write(tmp_path, "b", B, trace("B", "N"), trace("B", "E").slice(START, START + 1799.99))
    stacks, notes = correlate(tmp_path, config, components=["ZZ", "NN", "EE"])
    assert stacks.windows.sum("half")[:, 1].values.tolist() == [36, 36, 18]
    assert "XX.B: has no E component (2021-01-01)" in notes


def test_a_table_may_spell_the_names_its_own_way(clean, tmp_path):
    config = archive(tmp_path)
    (tmp_path / "stations.csv").write_text(TABLE.replace("network,", "").replace("XX,", "xx_"))
    assert correlate(tmp_path, config)[0].correlation.equals(clean.correlation)


def test_the_index_reads_only_new_files(tmp_path, monkeypatch):
    config = archive(tmp_path, "ACD")
    correlate(tmp_path, config)
    scanned, scan_file = [], reader.scan_file
    monkeypatch.setattr(reader, "scan_file", lambda path: scanned.append(path) or scan_file(path))
    path = write(tmp_path, "b", B)
    assert correlate(tmp_path, config)[0].sizes["station"] == 4 and scanned == [str(path)]


@pytest.mark.parametrize("kind", ["MSEED", "SAC"])
def test_a_file_of_a_month_is_read_a_day_at_a_time(tmp_path, kind):
    data = np.tile(motion("A", rate_hz=8), 30 * 86400 // SECONDS)
    path = write(tmp_path, "month", trace("A", rate_hz=8, data=data), format=kind)
    tracemalloc.start()
    scan = reader.scan_file(str(path))
    piece = next(piece for piece in scan.pieces if piece.date == "2021-01-15")
    segments = reader.read_piece(str(path), scan.kind, piece, piece.day * 86400.0, (0, 86400))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len({piece.day for piece in scan.pieces}) == 31
    assert peak < 0.4 * 4 * len(data)
    first = segments[0]
    skip = round((piece.day * 86400 + first.start_s - START.timestamp) * 8)
    np.testing.assert_array_equal(first.samples, data[skip : skip + len(first.samples)].round())


@pytest.mark.parametrize(
    ("noise", "message"),
    [
        ({"components": ["EE"]}, "has no E component"),
        ({"band_hz": [5, 20]}, "cannot hold band_hz"),
        ({"window_s": 7200}, "window_s"),
        ({"waveforms": "/no/such/*.mseed"}, "no file matches /no/such"),
    ],
)
def test_settings_that_no_data_fit_are_refused_with_the_cause(tmp_path, noise, message):
    with pytest.raises(UserError, match=message):
        correlate(tmp_path, archive(tmp_path), **noise)
