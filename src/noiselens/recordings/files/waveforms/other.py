"""Every other format that ObsPy reads, compressed files included. Each is read whole."""

import warnings
from collections import defaultdict
from typing import Any

import numpy as np

from noiselens.recordings.files.waveforms.pieces import Piece, Run, Scan, to_pieces
from noiselens.recordings.method.segments import Segment

UNSAFE = {"PICKLE"}  # even asking whether a file is one runs the code in it


def _stream(path: str) -> Any:
    import obspy
    from obspy.core.util.base import ENTRY_POINTS
    from obspy.core.util.decorator import uncompress_file
    from obspy.core.util.misc import buffered_load_entry_point

    def read_plain(name: str) -> Any:
        for kind, entry in ENTRY_POINTS["waveform"].items():
            plugin = entry.dist.name, f"obspy.plugin.waveform.{kind}"
            if kind not in UNSAFE and buffered_load_entry_point(*plugin, "isFormat")(name):
                return buffered_load_entry_point(*plugin, "readFormat")(name)
        return obspy.Stream()

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return uncompress_file(read_plain)(path)


def scan(path: str) -> Scan | None:
    try:
        stream = _stream(path)
    except Exception as error:  # ObsPy's readers raise every kind
        return Scan("other", problems=[f"cannot be read: {error}"])
    if not stream:
        return None
    found, runs, sites = Scan("other"), [], defaultdict(list)
    for trace in stream:
        stats, header = trace.stats, trace.stats.get("sac", {})
        if stats.sampling_rate > 0 and trace.data.dtype.kind in "iuf":
            runs.append(Run(trace.id, stats.starttime.timestamp, stats.sampling_rate, stats.npts))
        else:
            found.problems.append(f"{trace.id} is a log and not a waveform, and is skipped")
        sites[stats.station].append([header.get(key) for key in ("stlo", "stla", "stel")])
    (longitude, latitude, elevation), *_ = next(iter(sites.values()))
    if len(sites) == 1 and longitude is not None and latitude is not None:
        found.site = float(longitude), float(latitude), float(elevation or 0)
    found.pieces = to_pieces(runs)
    return found


def read(path: str, piece: Piece, origin_s: float, span_s: tuple[float, float] | None) -> list[Segment]:
    return [
        Segment(part.stats.starttime.timestamp - origin_s, part.stats.sampling_rate, np.asarray(part.data))
        for trace in _stream(path)
        if trace.id == piece.channel
        for part in trace.split()
    ]
