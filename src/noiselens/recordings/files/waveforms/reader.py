"""Scan and read a waveform file, whatever its format, its packing and its name."""

import datetime
import os
import threading
import time
from collections import defaultdict
from contextlib import nullcontext

from noiselens.recordings.files.waveforms import miniseed, other, packed, sac, segy
from noiselens.recordings.files.waveforms.pieces import DAY_S, Header, Piece, Scan, joined
from noiselens.recordings.method.segments import Segment

READERS = {"miniseed": miniseed, "sac": sac, "segy": segy, "other": other}
OBSPY = threading.Lock()  # its readers are not made for threads, and hold whole files
EARLIEST_DAY = (datetime.date(1900, 1, 1) - datetime.date(1970, 1, 1)).days
DEEPEST_PACKING = 4
NOT_WAVEFORMS = "is not a waveform file, and is skipped"


def _scan_as(kind: str, path: str) -> Scan | None:
    with nullcontext() if kind in ("miniseed", "segy") else OBSPY:
        return READERS[kind].scan(path)


def _scan(path: str, depth: int = 0) -> Scan:
    if not os.path.getsize(path):
        return Scan(problems=["is empty"])
    if depth < DEEPEST_PACKING and (listed := packed.members(path)):
        return _scan_packed(path, *listed, depth)
    return next(filter(None, (_scan_as(kind, path) for kind in READERS)), Scan(problems=[NOT_WAVEFORMS]))


def _sensors(scan: Scan) -> dict[str, list[tuple[Header, dict[int, list[Piece]]]]]:
    """Pieces by channel, by the headers that its traces have in turn, and by day."""
    grouped: dict[str, dict[Header, dict[int, list[Piece]]]] = defaultdict(dict)
    for piece, header in scan.described:
        grouped[piece.channel].setdefault(header, {}).setdefault(piece.day, []).append(piece)
    return {channel: list(own.items()) for channel, own in grouped.items()}


def _scan_packed(path: str, names: list[str], problems: list[str], depth: int) -> Scan:
    """A piece's `offset` is its member's number, and its `length` tells a channel's sensors apart."""
    found, skipped = Scan("other", problems=list(problems)), []
    for number, name in enumerate(names):
        copy = packed.Unpacked(path, number)
        inner = _scan(copy.path, depth + 1)
        if copy.damage:
            inner.problems.insert(0, f"cannot be unpacked whole: {copy.damage}")
        if name and inner.problems == [NOT_WAVEFORMS]:
            skipped.append(name)
        else:
            found.problems += [f"{name} {problem}".lstrip() for problem in inner.problems]
        for sensors in _sensors(inner).values():
            for turn, (header, days) in enumerate(sensors):
                for pieces in days.values():
                    found.pieces.append(joined(pieces)._replace(offset=number, length=turn))
                    found.headers.append(header)
    if skipped:
        found.problems.append(f"holds {len(skipped)} files that are not waveforms, such as {skipped[0]}")
    return found


def scan_file(path: str, dated: bool = True) -> Scan:
    """A file's channels and days. Whatever is wrong with it is in `problems`, and raises nothing."""
    if not os.path.isfile(path):
        return Scan(problems=["is a broken link or no plain file"])
    try:
        found = _scan(path)
    except OSError as error:
        return Scan(problems=[f"cannot be read: {error.strerror or error}"])
    if not found.pieces and not found.problems:
        found.problems.append("holds no samples")
    possible = range(EARLIEST_DAY, int(time.time() // DAY_S) + 366)
    if dated and (years := {1970 + int(p.day // 365.2425) for p in found.pieces if p.day not in possible}):
        found.problems.append(
            f"has samples in the year {min(years)}, which cannot be right; those are skipped"
        )
        found.keep(lambda piece: piece.day in possible)
    return found


def read_piece(
    path: str, kind: str, piece: Piece, origin_s: float, span_s: tuple[float, float] | None
) -> list[Segment]:
    """A piece's samples, with times counted from `origin_s`. They may reach beyond `span_s`."""
    if kind != "other" or not packed.members(path):
        return READERS[kind].read(path, piece, origin_s, span_s)
    copy = packed.unpack(path, piece.offset)
    with copy.scanning:
        if copy.scan is None:
            inner = _scan(copy.path, 1)
            copy.scan = inner.kind, _sensors(inner)
    kind, sensors = copy.scan
    days = sensors[piece.channel][piece.length][1]
    wanted = days[piece.day]
    if span_s is not None:
        first_s, last_s = origin_s + span_s[0], origin_s + span_s[1]
        wanted = [own for day in days.values() for own in day if own.start_s < last_s and own.end_s > first_s]
    ranges = {(own.offset, own.length): own for own in wanted}
    return [part for own in ranges.values() for part in read_piece(copy.path, kind, own, origin_s, span_s)]
