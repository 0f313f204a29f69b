"""Each format and packing gives back the samples that went in, at their true times."""

import bz2
import gzip
import io
import lzma
import struct
import tarfile
import zipfile

import numpy as np
import obspy
import pytest
from obspy.io.sac import SACTrace
from recordings import write_segy

from noiselens.recordings.files.waveforms import packed, sac
from noiselens.recordings.files.waveforms.reader import read_piece, scan_file
from noiselens.recordings.method.leaps import MIDNIGHTS_S

START = obspy.UTCDateTime(2021, 6, 1, 23, 58)
LEAP = obspy.UTCDateTime(2017, 1, 1)
DATA = np.random.default_rng(0).integers(-2000, 2000, 4000).astype("i4")


def encoded(format="MSEED", data=DATA, start=START, station="A", **options):
    buffer, header = io.BytesIO(), {"station": station, "channel": "BHZ", "sampling_rate": 20}
    obspy.Trace(data.copy(), header | {"starttime": start}).write(buffer, format, **options)
    return buffer.getvalue()


def saved(folder, content):
    (folder / "file").write_bytes(content)
    return str(folder / "file")


def samples(path, origin=START, rate_hz=20, wanted=lambda piece, header: True):
    """By the number of the sample after `origin`, read a day at a time as the jobs do."""
    scan, found = scan_file(path), {}
    for piece in (piece for piece, header in scan.described if wanted(piece, header)):
        midnight_s = piece.day * 86400
        for whole in read_piece(path, scan.kind, piece, midnight_s, (0, 86400)):
            part = whole.between(0, 86400)
            first = (part.start_s + (midnight_s - origin.timestamp)) * rate_hz
            assert part.rate_hz == pytest.approx(rate_hz, rel=1e-9) and abs(first - round(first)) < 1e-3
            found.update(enumerate(part.samples.tolist(), round(first)))
    return found


def zipped(*contents):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for n, content in enumerate(contents):
            archive.writestr(f"a/{n}", content)
    return buffer.getvalue()


def tarred(*contents):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        for n, content in enumerate(contents):
            item = tarfile.TarInfo(f"a/{n}")
            item.size = len(content)
            archive.addfile(item, io.BytesIO(content))
    return buffer.getvalue()


PACKINGS = {
    "gzip": lambda *parts: gzip.compress(b"".join(parts)),
    "bzip2": lambda *parts: bz2.compress(b"".join(parts)),
    "xz": lambda *parts: lzma.compress(b"".join(parts)),
    "zip": lambda *parts: zipped(b"Read me", *parts),
    "tar": tarred,
    "tar.gz": lambda *parts: gzip.compress(tarred(*parts, b"Read me")),
    "zip of gzip": lambda *parts: zipped(*map(gzip.compress, parts)),
}


@pytest.mark.parametrize("packing", PACKINGS)
def test_packed_files_are_read_whatever_their_name(tmp_path, packing):
    parts = (
        encoded(data=DATA[:3000]),
        encoded(data=-DATA, station="B"),
        encoded(data=DATA[3000:], start=START + 150),
    )
    path = saved(tmp_path, PACKINGS[packing](*parts))
    assert samples(path, wanted=lambda piece, _: piece.station == "A") == dict(enumerate(DATA))
    assert samples(path, wanted=lambda piece, _: piece.station == "B") == dict(enumerate(-DATA))


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (gzip.compress(encoded(reclen=512))[:-900], "cannot be unpacked whole"),
        (zipped(encoded())[:-50], "damaged zip"),
        (zipped(encoded("SAC")[:-40]), "a/0 is cut short"),
        (b"7z\xbc\xaf\x27\x1c" + bytes(99), "7-Zip"),
    ],
    ids=["gzip", "zip", "member", "7z"],
)
def test_damaged_packing_is_named(tmp_path, content, problem):
    assert problem in " ".join(scan_file(saved(tmp_path, content)).problems)


def test_scratch_copies_are_removed(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    monkeypatch.setattr(packed, "MOST_KEPT_BYTES", 0)
    assert len(samples(saved(tmp_path, zipped(*(encoded(station=name) for name in "ABC"))))) == len(DATA)
    assert len(list(scratch.iterdir())) == 1


def without_blockettes(content, length):
    records = np.frombuffer(content, "u1").reshape(-1, length).copy()
    records[:, 39] = records[:, 46:56] = 0
    return records.tobytes()


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("encoding", "length"), [("STEIM1", 4096), ("STEIM2", 512), ("INT32", 256), ("FLOAT32", 1024)]
)
def test_records_without_blockette_1000_lose_no_sample(tmp_path, encoding, length, order):
    data = DATA.astype("f4" if encoding == "FLOAT32" else "i4")
    content = without_blockettes(
        encoded(data=data, encoding=encoding, reclen=length, byteorder=order), length
    )
    assert samples(path := saved(tmp_path, content)) == dict(enumerate(DATA))
    assert not scan_file(path).problems


def test_old_records_of_an_encoding_that_cannot_be_told_are_named(tmp_path):
    content = without_blockettes(encoded(data=DATA.astype("i2"), encoding="INT16", reclen=512), 512)
    scan = scan_file(saved(tmp_path, content))
    assert not scan.pieces and "no blockette 1000" in scan.problems[0]


@pytest.mark.parametrize("form", ["SAC", "GSE2", 1210, 1230, 1700])
def test_a_leap_second_is_cut_out_and_stretches_nothing(tmp_path, form):
    """Samples 1200 to 1219 are those of 23:59:60. A number is where the recorder steps its clock back."""
    start, path = LEAP - 60, str(tmp_path / "file")
    if isinstance(form, str):
        obspy.Trace(DATA.copy(), {"sampling_rate": 20, "starttime": start}).write(path, form)
    else:
        # A record that starts within the leap second says 23:59:60.
        later = bytearray(encoded(data=DATA[form:], start=start + form / 20 - 1, reclen=512))
        later[26] += form < 1220
        saved(tmp_path, encoded(data=DATA[:form], start=start, reclen=4096) + later)
    assert samples(path, start) == dict(enumerate(np.r_[DATA[:1200], DATA[1220:]]))


def test_a_clock_that_knew_of_no_leap_second_is_left_alone(tmp_path):
    assert samples(saved(tmp_path, encoded(start=LEAP - 60, reclen=512)), LEAP - 60) == dict(enumerate(DATA))


def test_the_leap_seconds_add_up_to_the_published_offset():
    assert len(MIDNIGHTS_S) == 37 - 10 and MIDNIGHTS_S[-1] == LEAP.timestamp  # TAI less UTC, now and in 1972


@pytest.mark.parametrize("order", ["little", "big"])
def test_the_footer_of_sac_7_gives_times_and_places_in_full(tmp_path, order):
    exact = {"delta": 1 / 20.000001, "b": 12345678.9012, "stla": 45.12345678, "stlo": -120.12345678}
    trace = SACTrace(data=DATA.astype("f4"), nzyear=2021, nzjday=1, **exact)
    trace.write(buffer := io.BytesIO(), byteorder=order)
    content = bytearray(buffer.getvalue())
    content[304:308] = (7).to_bytes(4, order)
    footer = np.full(22, -12345.0, "<f8" if order == "little" else ">f8")
    footer[[0, 1, 19, 18]] = list(exact.values())
    scan = scan_file(path := saved(tmp_path, content + footer.tobytes()))
    assert scan.pieces[0].start_s - obspy.UTCDateTime(2021, 1, 1).timestamp == pytest.approx(
        exact["b"], abs=1e-6
    )
    assert scan.pieces[0].rate_hz == pytest.approx(20.000001, abs=1e-9)
    assert scan.headers[0].site == (exact["stlo"], exact["stla"], 0)
    footer[1] = 5  # left from before a program changed the header
    assert sac.read_header(saved(tmp_path, content + footer.tobytes())).b == pytest.approx(exact["b"], abs=1)
    assert sac.stored_samples(path, sac.read_header(path)) == len(DATA)


@pytest.mark.parametrize(("format", "endian"), [(1, "big"), (2, "little"), (3, "big"), (5, "little")])
@pytest.mark.parametrize("receivers", [1, 5])
def test_segy_gives_each_receiver_and_component_its_own_traces(tmp_path, format, endian, receivers):
    start = START + 90
    traces = [
        (
            part + 10 * n + kind,
            start + 20 * turn,
            {13: 1 + n, 29: kind, 81: 100 + n, 85: 7, 71: -10, 41: 3, 69: 10},
        )
        for turn, part in enumerate(DATA.reshape(4, -1))
        for n in range(receivers)
        for kind in (12, 14, 11)
    ]
    path, n = write_segy(tmp_path / "file", traces, format, endian), receivers - 1
    found = samples(
        path, start, 50, lambda piece, header: (piece.code, header.site) == (".DPZ", (10 + n / 10, 0.7, 30))
    )
    assert found == dict(enumerate(DATA + 10 * n + 12))
    assert {piece.code for piece in scan_file(path).pieces} == {".DPZ", ".DP1", ".DDH"}


@pytest.mark.parametrize(
    ("fields", "feet", "site"),
    [
        ({81: 1000, 85: 2000, 41: 10}, True, (304.8, 609.6, 3.048)),
        ({81: -25920000, 85: 12042000, 71: -100, 89: 2}, False, (-72, 33.45, 0)),
        ({81: -720060, 85: 334500, 71: -10000, 89: 3}, False, (-72.006, 33.45, 0)),
        ({81: -72002160, 85: 33270000, 71: -100, 89: 4}, False, (-72.006, 33.45, 0)),
    ],
)
def test_segy_positions_in_every_unit(tmp_path, fields, feet, site):
    scan = scan_file(write_segy(tmp_path / "file", [(DATA, START, fields | {109: 250})], feet=feet))
    assert scan.headers[0].site == pytest.approx(site) and scan.headers[0].geographic != feet
    assert scan.pieces[0].start_s == START.timestamp + 0.25


@pytest.mark.parametrize(
    ("fields", "problem"), [({29: 1}, "tell the components apart"), ({159: 0}, "no date"), ({29: 2}, "dead")]
)
def test_segy_traces_that_cannot_be_placed_are_named(tmp_path, fields, problem):
    scan = scan_file(write_segy(tmp_path / "file", [(DATA, START, {81: 5} | fields)] * 3))
    assert not scan.pieces and problem in scan.problems[0]


@pytest.mark.filterwarnings("ignore")
def test_no_damage_makes_a_reader_raise(tmp_path):
    rng = np.random.default_rng(1)
    write_segy(tmp_path / "segy", [(DATA[:50], START + n, {81: 5}) for n in range(4)])
    segy = (tmp_path / "segy").read_bytes()
    revised = segy[:3500] + struct.pack(">BB", 2, 0) + segy[3502:]
    old = without_blockettes(encoded(data=DATA[:600], encoding="STEIM1", reclen=256), 256)
    for content, first in ((segy, 3200), (revised, 3200), (old, 0), (zipped(old), 0), (tarred(old), 0)):
        for _ in range(40):
            damaged = np.frombuffer(content, "u1")[: rng.choice([len(content), len(content) - 99])].copy()
            damaged[rng.integers(first, first + 650, 12)] = rng.integers(0, 256, 12)
            scan = scan_file(path := saved(tmp_path, damaged.tobytes()))
            assert scan.pieces or scan.problems
            for piece in scan.pieces:
                read_piece(path, scan.kind, piece, piece.day * 86400, (0, 86400))
