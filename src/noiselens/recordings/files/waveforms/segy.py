"""SEG-Y records of continuous recordings, revisions 0 to 2, read a trace at a time.

A file may hold one time at all receivers, or all times at one. Traces have no station code, so a receiver is
known by its position and is named by the number of its first trace in the record. Shot records are read with
the same functions, by `correlation/files/shots/segy.py`.
"""

import calendar
import os
import struct
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import BinaryIO, NamedTuple

import numpy as np

from noiselens.recordings.files.waveforms.pieces import Header, Piece, Run, Scan, joined, to_pieces
from noiselens.recordings.method.leaps import in_posix_time, leaps_between
from noiselens.recordings.method.segments import Segment

TEXT_BYTES, HEAD_BYTES, TRACE_BYTES = 3200, 3600, 240
IBM, FOOT_M = 1, 0.3048
FORMATS = {
    IBM: "u4",
    2: "i4",
    3: "i2",
    5: "f4",
    6: "f8",
    8: "i1",
    9: "i8",
    10: "u4",
    11: "u2",
    12: "u8",
    16: "u1",
}
# By trace identification code: unknown, seismic, pressure, vertical, cross-line and in-line.
CHANNELS = {0: "DPZ", 1: "DPZ", 11: "DDH", 12: "DPZ", 13: "DP2", 14: "DP1"}
ANGLES = 2, 3, 4  # the coordinate units that are no lengths
LOCAL_TIME, GPS_TIME, GPS_START_S = 1, 5, 315_964_800
ONE_RECEIVER = 8  # the most traces from one of a receiver's components to its next, in a file of its own
# The trace header's fields that are read, by their byte numbers in the standard.
FIELDS = {
    "number": (13, "i"),
    "kind": (29, "h"),
    "elevation": (41, "i"),
    "height_scalar": (69, "h"),
    "scalar": (71, "h"),
    "x": (81, "i"),
    "y": (85, "i"),
    "units": (89, "h"),
    "delay_ms": (109, "h"),
    "count": (115, "H"),
    "step_us": (117, "H"),
    "time": (157, "6h"),
    "time_scalar": (215, "h"),
}


class Volume(NamedTuple):
    """What the binary header says of all traces."""

    order: str
    format: int
    first: int
    samples: int
    step_us: float
    fixed: bool
    extensions: int
    metres: float


class Trace(NamedTuple):
    """`offset` and `end` bound its bytes, of which the last words are its `samples`."""

    offset: int
    end: int
    samples: int
    rate_hz: float
    second: int | None
    fraction_s: float
    number: int
    kind: int
    header: Header
    is_local: bool
    head: bytes

    @property
    def is_located(self) -> bool:
        return any((self.header.site or ())[:2])

    @property
    def start_s(self) -> float:
        return (self.second or 0) + self.fraction_s

    @property
    def receiver(self) -> tuple[object, ...]:
        return self.header.site if self.is_located else self.number, CHANNELS.get(self.kind)


def read_volume(file: BinaryIO) -> Volume | None:
    head = file.read(HEAD_BYTES)
    # The text is EBCDIC or ASCII, in lines that start with C, or it is left blank.
    if len(head) < HEAD_BYTES or head[0] not in b"C\xc3c\x83 \x40\0":
        return None
    order = next((o for o in "><" if struct.unpack_from(o + "h", head, 3224)[0] in FORMATS), None)
    if order is None:
        return None

    def at(byte: int, kind: str) -> float:
        return struct.unpack_from(order + kind, head, byte - 1)[0]

    revision = max(head[3500:3502]) if max(head[3500:3502]) <= 2 else 0
    count, step_us, texts = at(3221, "H"), at(3217, "H"), max(at(3505, "h"), 0) if revision else 0
    first, extensions = HEAD_BYTES + TEXT_BYTES * texts, 0.0
    if head[3500] == 2:
        count, step_us, extensions = at(3269, "i") or count, at(3273, "d") or step_us, at(3507, "i")
        first = at(3521, "Q") or first
    if count < 0 or extensions < 0:
        return None
    fixed = bool(revision and at(3503, "h") == 1) or count > 65535
    metres = FOOT_M if at(3255, "h") == 2 else 1.0
    return Volume(order, int(at(3225, "h")), int(first), int(count), step_us, fixed, int(extensions), metres)


def scaled(value: float, scalar: int) -> float:
    return value / -scalar if scalar < 0 else float(value * (scalar or 1))


def _degrees(value: float, units: int) -> float:
    """From seconds of arc, degrees, or DDDMMSS.ss."""
    if units != 4:
        return value / 3600 if units == 2 else value
    whole, rest = divmod(abs(value), 10000)
    return float(np.sign(value)) * (whole + rest // 100 / 60 + rest % 100 / 3600)


def to_site(
    x: int, y: int, elevation: int, own: Mapping[str, int], volume: Volume
) -> tuple[float, float, float]:
    """A position as a trace's header holds it, in metres or degrees. `own` has that header's `FIELDS`."""
    east, north = (scaled(value, own["scalar"]) for value in (x, y))
    east, north = (
        _degrees(v, own["units"]) if own["units"] in ANGLES else v * volume.metres for v in (east, north)
    )
    return east, north, scaled(elevation, own["height_scalar"]) * volume.metres


def _trace(head: bytes, offset: int, volume: Volume) -> Trace:
    field = {name: struct.unpack_from(volume.order + kind, head, n - 1) for name, (n, kind) in FIELDS.items()}
    year, day, hour, minute, second, basis = field["time"]
    own = {name: values[0] for name, values in field.items()}
    count = volume.samples if volume.fixed and volume.samples else own["count"] or volume.samples
    step_us = (
        volume.step_us if volume.step_us % 1 or volume.step_us > 65535 else own["step_us"] or volume.step_us
    )
    fraction_s = scaled(own["delay_ms"], own["time_scalar"]) / 1e3
    if head[472:480] in (b"SEG00001", "SEG00001".encode("cp037")):
        fraction_s += struct.unpack_from(volume.order + "i", head, TRACE_BYTES + 140)[0] / 1e9
    year += 0 if year >= 100 else 2000 if year < 70 else 1900
    dated = 1 <= day <= 366 and 1900 <= year < 3000
    time_s = calendar.timegm((year, 1, day, hour, minute, second)) if dated else 0
    time_s -= len(leaps_between(GPS_START_S, time_s)) * (basis == GPS_TIME)
    site = to_site(own["x"], own["y"], own["elevation"], own, volume)
    size = TRACE_BYTES * (1 + volume.extensions) + count * int(FORMATS[volume.format][1])
    return Trace(
        offset,
        offset + size,
        count,
        1e6 / step_us if step_us > 0 else 0.0,
        time_s if dated else None,
        fraction_s,
        own["number"],
        own["kind"],
        Header(site, geographic=own["units"] in ANGLES, numbered=True),
        basis == LOCAL_TIME,
        head,
    )


def read_traces(file: BinaryIO, volume: Volume, offset: int) -> Iterator[Trace]:
    size = os.fstat(file.fileno()).st_size
    while offset + TRACE_BYTES * (1 + volume.extensions) <= size:
        file.seek(offset)
        trace = _trace(file.read(TRACE_BYTES * (1 + min(volume.extensions, 1))), offset, volume)
        if trace.end > size or not trace.samples or not trace.rate_hz:
            return
        yield trace
        offset = trace.end


def read_headers(path: str) -> tuple[Volume, list[Trace]] | None:
    """None if the file is no SEG-Y."""
    with open(path, "rb") as file:
        volume = read_volume(file)
        traces = list(read_traces(file, volume, volume.first)) if volume else []
    # The format has no mark, so its headers must agree with each other or with the file's size.
    if (
        not volume
        or not traces
        or (traces[0].samples != volume.samples and traces[-1].end != os.path.getsize(path))
    ):
        return None
    return volume, traces


def scan(path: str) -> Scan | None:
    if not (headers := read_headers(path)):
        return None
    traces = headers[1]
    located = any(trace.is_located for trace in traces)  # a local grid may have one receiver at its origin
    found, receivers, names = Scan("segy"), defaultdict(list), dict[object, str]()
    for trace in traces:
        if trace.kind in CHANNELS and trace.second is not None:
            receivers[trace.receiver].append(trace)
    doubled = 0
    for (place, code), own in receivers.items():
        if len({(trace.second, trace.fraction_s) for trace in own}) < len(own):
            doubled += len(own)
            continue
        channel = f".{names.setdefault(place, str(own[0].number))}..{code}"
        days: dict[int, list[tuple[Trace, Piece]]] = defaultdict(list)
        for trace in own:
            for piece in to_pieces([Run(channel, trace.start_s, trace.rate_hz, trace.samples)]):
                days[piece.day].append((trace, piece))
        for held in days.values():
            offset, end = held[0][0].offset, held[-1][0].end
            found.pieces.append(
                joined([piece for _, piece in held])._replace(offset=offset, length=end - offset)
            )
            found.headers.append(own[0].header if located else Header(numbered=True))
    counts = {
        "traces are skipped, as they have no date": sum(trace.second is None for trace in traces),
        "traces are skipped, as they are marked dead, auxiliary or rotated": sum(
            trace.kind not in CHANNELS for trace in traces
        ),
        "traces are skipped, as they share a receiver, a time and a component. Their identification codes "
        "(bytes 29 and 30) must tell the components apart": doubled,
        "traces are in local time, which is taken for UTC": sum(trace.is_local for trace in traces),
        "bytes at its end are in no whole trace. Is it cut short?": os.path.getsize(path) - traces[-1].end,
    }
    found.problems = [f"{count} {what}" for what, count in counts.items() if count]
    return found


@lru_cache(maxsize=64)
def _by_receiver(path: str, changed_ns: int, volume: Volume) -> dict[object, list[int]]:
    """Where each receiver's traces start, in a file that mixes them. `changed_ns` keys the cache."""
    offsets = defaultdict(list)
    with open(path, "rb") as file:
        for trace in read_traces(file, volume, volume.first):
            offsets[trace.receiver].append(trace.offset)
    return dict(offsets.items())


def _own(file: BinaryIO, volume: Volume, piece: Piece) -> list[Trace]:
    """The traces in a piece's bytes that are of the same receiver as the first."""
    own, others, end = list[Trace](), 0, piece.offset + piece.length
    for trace in read_traces(file, volume, piece.offset):
        others = others + 1 if own and trace.receiver != own[0].receiver else 0
        own += [] if others else [trace]
        if trace.end >= end:
            break
        if others > ONE_RECEIVER:
            offsets = _by_receiver(file.name, os.fstat(file.fileno()).st_mtime_ns, volume)[own[0].receiver]
            return [next(read_traces(file, volume, at)) for at in offsets if piece.offset <= at < end]
    return own


def _from_ibm(words: np.ndarray) -> np.ndarray:
    """A sign, a power of 16 in excess of 64, and a fraction of 24 bits."""
    values = np.ldexp((words & 0xFFFFFF).astype("f8"), 4 * (words >> 24 & 0x7F).astype("i4") - 280)
    return np.where(words >> 31, -values, values).astype("f4")


def read_samples(file: BinaryIO, volume: Volume, end: int, count: int) -> np.ndarray:
    """Those of the trace that ends at this byte."""
    word = np.dtype(volume.order + FORMATS[volume.format])
    file.seek(end - count * word.itemsize)
    words = np.frombuffer(file.read(count * word.itemsize), word).astype(word.newbyteorder("="))
    return _from_ibm(words) if volume.format == IBM else words


def read(path: str, piece: Piece, origin_s: float, span_s: tuple[float, float] | None) -> list[Segment]:
    segments = []
    with open(path, "rb") as file:
        if (volume := read_volume(file)) is None:
            return []
        for trace in _own(file, volume, piece):
            start_s = (trace.second or 0) - origin_s + trace.fraction_s
            if span_s is None or (
                start_s <= span_s[1] + 1 and start_s + trace.samples / trace.rate_hz >= span_s[0]
            ):
                samples = read_samples(file, volume, trace.end, trace.samples)
                segments.append(Segment(start_s, trace.rate_hz, samples))
    return in_posix_time(segments, origin_s)
