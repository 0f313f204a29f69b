"""miniSEED 2 and 3. A long file is handled in ranges of whole records, so memory stays bounded."""

import contextlib
import os
import re
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
import pymseed

from noiselens.recordings.files.waveforms.old_records import lacks_length, with_lengths
from noiselens.recordings.files.waveforms.pieces import Piece, Run, Scan, to_pieces
from noiselens.recordings.method.leaps import in_posix_time, leaps_between
from noiselens.recordings.method.segments import Segment

RANGE_BYTES = 8 << 20
STEIM = (10, 11)  # encodings
LONGEST_RECORD = 1 << 17
RECORD_START = re.compile(rb"[0-9 \0]{6}[DRQM][ \0][ -~\0]{12}|MS\x03")


def _parse(data: bytes | memoryview) -> Any:
    try:
        return pymseed.MS3Record.parse(data)
    except (pymseed.PymseedError, ValueError):
        return None


def _next_record(file: BinaryIO, position: int, size: int) -> int:
    """Where the first record at or after a position starts."""
    for start in range(position, size, LONGEST_RECORD):
        file.seek(start)
        data = file.read(2 * LONGEST_RECORD)
        for found in RECORD_START.finditer(data):
            if _parse(memoryview(data)[found.start() :]) is not None:
                return start + found.start()
    return size


def _channel(source_id: str) -> str:
    try:
        return ".".join(pymseed.sourceid2nslc(source_id))
    except (pymseed.PymseedError, ValueError):
        return f".{source_id}.."


def _rate_hz(segment: Any) -> float:
    """From the records' own times, which follow a clock that drifts from the nominal rate."""
    span_s, steps = (segment.endtime - segment.starttime) / 1e9, segment.samplecnt - 1
    # The library counts a leap second out of the end time, but only once the samples have passed it.
    if leaps := len(leaps_between(segment.starttime / 1e9, segment.endtime / 1e9)):
        span_s += min(max(round(steps / segment.samprate - span_s), 0), leaps)
    return segment.samprate if abs(span_s - steps / segment.samprate) <= 1e-4 else steps / span_s


def _records(data: bytes) -> Iterator[memoryview]:
    """The records that parse, whatever lies between them."""
    position = 0
    while found := RECORD_START.search(data, position):
        record = _parse(memoryview(data)[found.start() :])
        position = found.start() + (1 if record is None else record.reclen)
        if record is not None:
            yield memoryview(data)[found.start() : position]


def ends_whole(data: bytes) -> bool:
    last = _parse(data)
    if last is not None and len(data) % last.reclen == 0 and last.formatversion == 2:
        return True
    tail = data[-LONGEST_RECORD:]
    starts = [found.start() for found in RECORD_START.finditer(tail)][::-1]
    return any((record := _parse(tail[n:])) is not None and n + record.reclen == len(tail) for n in starts)


def continued(first: bytes, second: bytes) -> bytes:
    """Two answers for adjoining times as one. Both may hold the record that spans the join."""
    record = _parse(second) if first else None
    if record is not None and first.endswith(second[8 : record.reclen]):
        return first + second[record.reclen :]
    return first + second


def _read_range(file: BinaryIO, offset: int, length: int) -> tuple[bytes, int]:
    """Records that the library can parse, and the bytes of old ones that it cannot."""
    file.seek(offset)
    data = file.read(length)
    last = (data[-(1 << power) :] for power in range(7, 17) if len(data) >= 1 << power)
    return with_lengths(data) if lacks_length(data) or any(map(lacks_length, last)) else (data, 0)


def scan(path: str) -> Scan | None:
    found, size, lost, logs = Scan("miniseed"), os.path.getsize(path), 0, set()
    with open(path, "rb") as file:
        if not RECORD_START.match(file.read(20)):
            return None
        start = undecoded = 0
        while start < size:
            end = _next_record(file, start + RANGE_BYTES, size)
            length = min(end - start, 2 * RANGE_BYTES)
            data, unknown = _read_range(file, start, length)
            undecoded += unknown
            traces: Any = None
            with contextlib.suppress(pymseed.PymseedError):
                traces = pymseed.MS3TraceList(buffer=data) if ends_whole(data) else None
            if traces is None:
                whole = b"".join(_records(data))
                traces = pymseed.MS3TraceList(buffer=whole) if whole else []
                lost += end - start - length + len(data) - len(whole)
            runs = []
            for trace in traces:
                channel = _channel(trace.sourceid)
                for segment in trace:
                    if segment.samprate > 0 and segment.samplecnt:
                        runs.append(
                            Run(channel, segment.starttime / 1e9, _rate_hz(segment), segment.samplecnt)
                        )
                    else:
                        logs.add(channel)
            found.pieces += to_pieces(runs, start, length)
            start = end
    found.problems += [f"{channel} is a log and not a waveform, and is skipped" for channel in sorted(logs)]
    if undecoded:
        found.problems.append(
            f"has no blockette 1000, and {undecoded} of its {size} bytes are in records that are cut short "
            "or are neither Steim nor 32-bit samples. Those are skipped"
        )
    if lost:
        found.problems.append(f"is truncated or corrupt: {lost} of its {size} bytes are in no valid record")
    return found


def _waveforms(traces: Any, channel: str) -> list[Any]:
    own = (trace for trace in traces if _channel(trace.sourceid) == channel)
    return [segment for trace in own for segment in trace if segment.samprate > 0 and segment.samplecnt]


def _is_uniform(data: bytes) -> bool:
    """Whether these are Steim records of miniSEED 2 that agree in their layout, encoding and length."""
    first = _parse(data)
    if first is None or first.formatversion != 2 or first.encoding not in STEIM or len(data) % first.reclen:
        return False
    records = np.frombuffer(data, "u1").reshape(-1, first.reclen)
    places = [at for at in (48, 56) if data[at : at + 2] in (b"\x03\xe8", b"\xe8\x03")]  # blockette 1000
    if not places or data[44:46] not in (b"\0\x40", b"\x40\0"):  # the samples start at byte 64
        return False
    return not np.ptp(records[:, [44, 45, *(places[0] + n for n in (0, 1, 4, 5, 6))]], axis=0).any()


def _unpacked(segment: Any) -> np.ndarray:
    if not segment.recordlist:
        return np.asarray(segment.take_np_datasamples())
    samples = np.empty(segment.samplecnt, "i4")
    if segment.unpack_recordlist(buffer=samples) != len(samples):
        raise ValueError("records hold fewer samples than they say")
    return samples


def read(path: str, piece: Piece, origin_s: float, span_s: tuple[float, float] | None) -> list[Segment]:
    with open(path, "rb") as file:
        data = _read_range(file, piece.offset, piece.length)[0]
    options: dict[str, Any] = {}
    codes = piece.channel.split(".")
    if len(codes) == 4 and len(codes[3]) == 3 and re.fullmatch(r"[\w.-]+", piece.channel):
        options["sourceid"] = pymseed.nslc2sourceid(*codes)
    if span_s is not None:
        for key, time_s in (("starttime", span_s[0]), ("endtime", span_s[1])):
            options[key] = pymseed.nstime2timestr(round((origin_s + time_s) * 1e9))
    try:
        # Listing the records first gives each segment its array at once, where unpacking would grow it. But
        # the library checks less in a list, so it gets only records that are all alike.
        listed = _is_uniform(data)
        traces = pymseed.MS3TraceList(buffer=data, record_list=listed, unpack_data=not listed, **options)
        found = [(s, _unpacked(s)) for s in _waveforms(traces, piece.channel)]
    except (pymseed.PymseedError, ValueError):
        # A record that does not decode becomes a gap, which the day's notes count.
        traces = pymseed.MS3TraceList()
        for record in _records(data):
            with contextlib.suppress(pymseed.PymseedError):
                traces.add_buffer(record, unpack_data=True, **options)
        found = [(s, _unpacked(s)) for s in _waveforms(traces, piece.channel)]
    segments = [
        Segment(
            (s.starttime - round(origin_s) * 10**9) / 1e9 + (round(origin_s) - origin_s), _rate_hz(s), samples
        )
        for s, samples in found
        if len(samples) and samples.dtype.kind in "if"
    ]
    return in_posix_time(segments, origin_s)
