"""Every other format that ObsPy reads. Each is read whole."""

import warnings
from typing import Any

import numpy as np

from noiselens.recordings.files.waveforms.pieces import Piece, Run, Scan, to_pieces
from noiselens.recordings.files.waveforms.sac import describe
from noiselens.recordings.method.leaps import in_posix_time
from noiselens.recordings.method.segments import Segment

UNSAFE = {"PICKLE"}  # even asking whether a file is one runs the code in it


def _stream(path: str) -> Any:
    import obspy
    from obspy.core.util.base import ENTRY_POINTS
    from obspy.core.util.misc import buffered_load_entry_point

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for kind, entry in ENTRY_POINTS["waveform"].items():
            plugin = entry.dist.name, f"obspy.plugin.waveform.{kind}"
            if kind not in UNSAFE and buffered_load_entry_point(*plugin, "isFormat")(path):
                return buffered_load_entry_point(*plugin, "readFormat")(path)
    return obspy.Stream()


def scan(path: str) -> Scan | None:
    try:
        stream = _stream(path)
    except Exception as error:  # ObsPy's readers raise every kind
        return Scan("other", problems=[f"cannot be read: {error}"])
    if not stream:
        return None
    found, runs = Scan("other"), []
    for trace in stream:
        stats = trace.stats
        if stats.sampling_rate > 0 and trace.data.dtype.kind in "iuf":
            runs.append(Run(trace.id, stats.starttime.timestamp, stats.sampling_rate, stats.npts))
        else:
            found.problems.append(f"{trace.id} is a log and not a waveform, and is skipped")
    found.pieces = to_pieces(runs)
    if "sac" in stats:  # SAC as text, of one trace
        header = describe(stats.sac, stats.starttime.timestamp - float(stats.sac.get("b", 0)))
        found.headers = [header] * len(found.pieces)
    return found


def read(path: str, piece: Piece, origin_s: float, span_s: tuple[float, float] | None) -> list[Segment]:
    segments = [
        Segment(part.stats.starttime.timestamp - origin_s, part.stats.sampling_rate, np.asarray(part.data))
        for trace in _stream(path)
        if trace.id == piece.channel
        for part in trace.split()
    ]
    return in_posix_time(segments, origin_s)
