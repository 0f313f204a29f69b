"""Shot records in SEG-Y, and in Seismic Unix's format: the same traces, as floats, with no file header."""

import os
import struct
from collections.abc import Iterable

import numpy as np

from noiselens.correlation.files.shots import records
from noiselens.correlation.files.shots.records import ShotFile
from noiselens.recordings.files.waveforms import segy
from noiselens.recordings.files.waveforms.segy import Trace, Volume, scaled, to_site

IEEE, SORTING_BYTE, STACKED = 5, 3229, 4
FIELDS = segy.FIELDS | {
    "record": (9, "i"),
    "offset": (37, "i"),
    "source_elevation": (45, "i"),
    "depth": (49, "i"),
    "source_x": (73, "i"),
    "source_y": (77, "i"),
    "uphole_ms": (95, "h"),
    "correlated": (125, "h"),
    "sweep_ms": (131, "h"),
}
KINDS = dict.fromkeys((0, 1, 12, 15), records.VERTICAL) | {11: records.PRESSURE}
KINDS |= dict.fromkeys((13, 14, 16, 17), records.HORIZONTAL) | dict.fromkeys((2, 3), records.DEAD)
TIME_SCALARS = {
    sign * 10**power for sign in (1, -1) for power in range(5)
}  # older files keep other things there


def open_segy(path: str, metres: float | None) -> ShotFile | None:
    """None for another format. `metres` overrides the file's unit of length."""
    if not (headers := segy.read_headers(path) or _su_headers(path)):
        return None
    volume, held = headers[0]._replace(metres=metres or headers[0].metres), headers[1]
    traces, swept = records.blank_traces(len(held)), False
    for row, trace in zip(traces, held):
        own = {
            n: struct.unpack_from(volume.order + k, trace.head, at - 1)[0] for n, (at, k) in FIELDS.items()
        }
        clock = own["time_scalar"] if own["time_scalar"] in TIME_SCALARS else 1
        row["record"], row["channel"] = own["record"], own["number"]
        row["kind"] = KINDS.get(own["kind"], records.AUXILIARY)
        row["samples"], row["step_s"] = trace.samples, 1 / trace.rate_hz
        row["delay_s"], row["uphole_s"] = (scaled(own[n], clock) / 1e3 for n in ("delay_ms", "uphole_ms"))
        row["source"] = to_site(own["source_x"], own["source_y"], own["source_elevation"], own, volume)
        row["receiver"] = to_site(own["x"], own["y"], own["elevation"], own, volume)
        row["source_in_degrees"] = row["receiver_in_degrees"] = own["units"] in segy.ANGLES
        row["depth_m"] = abs(scaled(own["depth"], own["height_scalar"])) * volume.metres
        row["offset_m"] = abs(own["offset"]) * volume.metres
        swept |= own["correlated"] == 1 and own["sweep_ms"] > 0
    if _is_marked_stacked(path, volume) and (traces["source"] == traces["receiver"])[:, :2].all():
        traces["kind"] = records.STACKED
    notes = ["its headers say that it holds uncorrelated sweeps. Correlate them with the pilot first"] * swept
    if left := os.path.getsize(path) - held[-1].end:
        notes.append(f"{left} bytes at its end are in no whole trace. Is it cut short?")
    spans = np.array([(trace.end, trace.samples) for trace in held])

    def read(places: Iterable[int]) -> list[np.ndarray]:
        with open(path, "rb") as file:
            return [segy.read_samples(file, volume, *spans[place]) for place in places]

    return ShotFile(path, traces, read, notes, bool(volume.first) and held[0].second is not None)


def _is_marked_stacked(path: str, volume: Volume) -> bool:
    with open(path, "rb") as file:
        head = file.read(volume.first)
    return bool(head) and struct.unpack_from(volume.order + "h", head, SORTING_BYTE - 1)[0] == STACKED


def _su_headers(path: str) -> tuple[Volume, list[Trace]] | None:
    """In the byte order in which the traces fill the file, or a cut file's traces agree with each other.

    A length such as 1,028 reads the same both ways. Then the samples tell, as swapped ones scatter wildly.
    """
    readings = []
    with open(path, "rb") as file:
        for order in "<>":
            volume = Volume(order, IEEE, 0, 0, 0.0, False, 0, 1.0)
            if not (traces := list(segy.read_traces(file, volume, 0))):
                continue
            agree = len(traces) > 1 and len({(trace.samples, trace.rate_hz) for trace in traces[:3]}) == 1
            fills = traces[-1].end == os.path.getsize(path)
            # Text and other binary files can pass for traces, but a header leaves many of its bytes zero.
            if (agree or fills) and traces[0].head.count(0) > segy.TRACE_BYTES // 4:
                some = traces[:: 1 + len(traces) // 8]
                words = np.concatenate([segy.read_samples(file, volume, t.end, t.samples) for t in some])
                readings.append((not fills, float(np.std(words.view("u4") >> 23 & 0xFF)), volume, traces))
    return min(readings, key=lambda reading: reading[:2])[2:] if readings else None
