"""Scan and read a waveform file, whatever its format and its name."""

import datetime
import os
import threading
import time
from contextlib import nullcontext

from noiselens.recordings.files.waveforms import miniseed, other, sac
from noiselens.recordings.files.waveforms.pieces import DAY_S, Piece, Scan
from noiselens.recordings.method.segments import Segment

READERS = {"miniseed": miniseed, "sac": sac, "other": other}
OBSPY = threading.Lock()  # its readers are not made for threads, and hold whole files
EARLIEST_DAY = (datetime.date(1900, 1, 1) - datetime.date(1970, 1, 1)).days


def _scan_as(kind: str, path: str) -> Scan | None:
    with nullcontext() if kind == "miniseed" else OBSPY:
        return READERS[kind].scan(path)


def scan_file(path: str, dated: bool = True) -> Scan:
    """A file's channels and days. Whatever is wrong with it is in `problems`, and raises nothing."""
    try:
        if not os.path.isfile(path) or not os.path.getsize(path):
            return Scan(
                problems=["is empty" if os.path.isfile(path) else "is a broken link or no plain file"]
            )
        found = next(filter(None, (_scan_as(kind, path) for kind in READERS)), None)
    except OSError as error:
        return Scan(problems=[f"cannot be read: {error.strerror or error}"])
    if found is None:
        return Scan(problems=["is not a waveform file, and is skipped"])
    possible = range(EARLIEST_DAY, int(time.time() // DAY_S) + 366)
    if dated and (years := {1970 + int(p.day // 365.2425) for p in found.pieces if p.day not in possible}):
        found.problems.append(
            f"has samples in the year {min(years)}, which cannot be right; those are skipped"
        )
        found.pieces = [piece for piece in found.pieces if piece.day in possible]
    return found


def read_piece(
    path: str, kind: str, piece: Piece, origin_s: float, span_s: tuple[float, float] | None
) -> list[Segment]:
    """A piece's samples, with times counted from `origin_s`. They may reach beyond `span_s`."""
    return READERS[kind].read(path, piece, origin_s, span_s)
