import io

import numpy as np
import obspy
import pytest

from noiselens.recordings.files.waveforms.narrowing import narrowed
from noiselens.recordings.files.waveforms.reader import read_piece, scan_file


def records(station, length):
    samples, buffer = np.random.default_rng(ord(station)).normal(size=3000).astype("f4"), io.BytesIO()
    header = {"station": station, "channel": "HHZ", "starttime": obspy.UTCDateTime(2020, 1, 1)}
    obspy.Trace(samples, header).write(buffer, "MSEED", reclen=length)
    return samples, buffer.getvalue()


@pytest.mark.parametrize(("lengths", "share"), [((512, 512, 512), 1 / 3), ((4096, 512, 512), 1)])
def test_each_channel_is_read_whole_from_fewer_bytes_unless_the_records_differ(tmp_path, lengths, share):
    samples, parts = zip(*map(records, "ABC", lengths))
    (path := tmp_path / "a.mseed").write_bytes(b"".join(parts))
    pieces = sorted(scan_file(str(path)).pieces)
    assert len(pieces) == 3
    for piece, expected in zip(pieces, samples):
        own = narrowed(str(path), piece)
        assert own.length == pytest.approx(share * piece.length)
        (segment,) = read_piece(str(path), "miniseed", own, piece.start_s, None)
        np.testing.assert_array_equal(segment.samples, expected)
