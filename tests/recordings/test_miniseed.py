"""Records that are listed and then decoded give the samples of those that are decoded as they are read."""

import io

import numpy as np
import obspy
import pytest

from noiselens.recordings.files.waveforms import miniseed


@pytest.mark.parametrize("encoding", ["STEIM1", "STEIM2", "INT32"])
def test_both_ways_agree_on_sound_and_damaged_records(tmp_path, monkeypatch, encoding):
    rng, path, written = np.random.default_rng(0), tmp_path / "a.mseed", io.BytesIO()
    header = {"station": "A", "channel": "BHZ", "starttime": obspy.UTCDateTime(2020, 1, 1)}
    obspy.Trace(rng.normal(0, 300, 2000).astype("i4"), header).write(
        written, "MSEED", reclen=512, encoding=encoding
    )
    assert miniseed._is_uniform(written.getvalue()) == (encoding != "INT32")
    # The count of samples, where they start, their encoding, and the samples themselves.
    for place, value in [(0, 48), *((at, n) for at in (30, 31, 45, 52, 65) for n in (0, 1, 3, 4, 5, 200))]:
        data = bytearray(written.getvalue())
        data[2 * 512 + place] = value
        path.write_bytes(data)
        for piece in miniseed.scan(str(path)).pieces:
            found = miniseed.read(str(path), piece, 0, None)
            with monkeypatch.context() as patch:
                patch.setattr(miniseed, "_is_uniform", lambda _: False)
                np.testing.assert_equal(found, miniseed.read(str(path), piece, 0, None))
