"""Binary SAC, read a span at a time."""

import os
import warnings
from typing import Any

import numpy as np

from noiselens.base.wording import significant
from noiselens.recordings.files.waveforms.pieces import Header, Origin, Piece, Run, Scan, to_pieces
from noiselens.recordings.method.leaps import stretches
from noiselens.recordings.method.segments import Segment

HEADER_BYTES = 632
VERSION_AT = slice(304, 308)
# ObsPy has no name for the source's elevation, so it is reached by its place among the header's floats.
EVLA, EVEL, UNSET = 35, 37, -12345.0
MARKERS = ("a", *(f"t{n}" for n in range(10)))
FOOTER = ("delta", "b", "e", "o", *MARKERS, "f", "evlo", "evla", "stlo", "stla", "sb", "sdelta")
DEEPEST_KM = 800


class _WithFooter:
    """A header of version 7, whose times and positions follow the samples in double precision."""

    def __init__(self, header: Any, footer: np.ndarray) -> None:
        self._header = header
        for name, value in zip(FOOTER, footer.tolist()):
            rough = getattr(header, name, None)
            # A program that knows no footer may have changed the header since.
            if rough is not None and abs(value - rough) <= 2e-7 * abs(rough):
                setattr(self, name, value)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._header, name)


def _byte_order(path: str) -> str | None:
    with open(path, "rb") as file:
        head = file.read(HEADER_BYTES)
    orders = (o for o in ("little", "big") if int.from_bytes(head[VERSION_AT], o) in (6, 7))
    return next(orders, None) if len(head) == HEADER_BYTES else None


def has_event(path: str) -> bool:
    """Whether a file is SAC with an epicentre. This is quick, as it loads no ObsPy."""
    order = _byte_order(path)
    return bool(
        order and np.fromfile(path, "<f4" if order == "little" else ">f4", 70)[EVLA] not in (UNSET, 0)
    )


def read_header(path: str) -> Any:
    """As an ObsPy `SACTrace` without samples, or None if the file is not evenly sampled SAC."""
    if (order := _byte_order(path)) is None:
        return None
    from obspy.io.sac import SACTrace

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        header = SACTrace.read(path, headonly=True, byteorder=order, checksize=False)
    if (header.delta or 0) <= 0 or (header.npts or 0) <= 0:
        return None
    end = HEADER_BYTES + 4 * header.npts
    if header.nvhdr == 7 and os.path.getsize(path) >= end + 8 * len(FOOTER):
        kind = "<f8" if order == "little" else ">f8"
        return _WithFooter(header, np.fromfile(path, kind, len(FOOTER), offset=end))
    return header


def step_s(header: Any) -> float:
    """The sample interval, less the error of single precision if it has no more."""
    for tidy in (1 / significant(1 / header.delta, 5), significant(header.delta, 5)):
        if abs(tidy / header.delta - 1) < 1.5e-7 and float(np.float32(header.delta)) == header.delta:
            return tidy
    return float(header.delta)


def stored_samples(path: str, header: Any) -> int:
    return min(header.npts, (os.path.getsize(path) - HEADER_BYTES) // 4)


def read_samples(path: str, byteorder: str, first: int, count: int) -> np.ndarray:
    kind = "<f4" if byteorder == "little" else ">f4"
    return np.fromfile(path, kind, count, offset=HEADER_BYTES + 4 * first).astype("f4", copy=False)


def _start_s(header: Any) -> float:
    return header.reftime.timestamp + (header.b or 0.0)


def describe(header: Any, reference_s: float) -> Header:
    """The sensor and the earthquake in a header, whose times count from `reference_s`."""

    def value(name: str) -> Any:
        found = getattr(header, name, None)
        return found.strip() if isinstance(found, str) else None if found is None else float(found)

    site = origin = None
    if value("stla") is not None and value("stlo") is not None:
        site = value("stlo"), value("stla"), (value("stel") or 0.0) - (value("stdp") or 0.0)
    located = value("evla") is not None and value("evlo") is not None
    # ObsPy gives the kind of reference time by name from a file, and by number from a stream.
    origin_s = 0.0 if value("o") is None and value("iztype") in ("io", 11) else value("o")
    picks = tuple(
        (label, reference_s + value(name))
        for name in MARKERS
        if value(name) is not None and (label := value(f"k{name}") or "P" * (name == "a"))
    )
    if located and (origin_s is not None or picks):
        depth = value("evdp")  # in km, but once in m
        origin = Origin(
            None if origin_s is None else reference_s + origin_s,
            (value("evlo"), value("evla")),
            None if depth is None else depth * (1e3 if depth <= DEEPEST_KM else 1),
            value("mag"),
            picks,
        )
    dip_deg = None if value("cmpinc") is None else value("cmpinc") - 90
    return Header(site, value("cmpaz"), dip_deg, origin=origin)


def _letter(header: Any) -> str:
    """The nearest direction, which keeps a sensor's files apart where they name no channel."""
    if header.cmpinc is None:
        return ""
    return "Z" if abs(header.cmpinc - 90) > 45 else "E" if 45 <= (header.cmpaz or 0) % 180 < 135 else "N"


def scan(path: str) -> Scan | None:
    header = read_header(path)
    if header is None:
        return None
    try:
        start_s = _start_s(header)
    except Exception:  # ObsPy raises several kinds for a date that does not exist
        return Scan("sac", problems=[f"its date is not valid (year {header.nzyear}, day {header.nzjday})"])
    count = stored_samples(path, header)
    codes = header.knetwk, header.kstnm, header.khole, header.kcmpnm or _letter(header)
    channel = ".".join(code or "" for code in codes)
    found = Scan("sac", to_pieces([Run(channel, start_s, 1 / step_s(header), count)]))
    if count < header.npts:
        found.problems.append(f"is cut short: it holds {count} of {header.npts} samples")
    found.headers = [describe(header, header.reftime.timestamp)] * len(found.pieces)
    return found


def read(path: str, piece: Piece, origin_s: float, span_s: tuple[float, float] | None) -> list[Segment]:
    header, segments = read_header(path), []
    step, count = step_s(header), stored_samples(path, header)
    for begin, end, start_s in stretches(_start_s(header) - origin_s, 1 / step, count, origin_s):
        first, last = 0, end - begin
        if span_s is not None:
            first, last = np.clip((np.array(span_s) - start_s) // step + [0, 2], 0, end - begin)
        samples = read_samples(path, header.byteorder, begin + int(first), int(last - first))
        segments.append(Segment(start_s + first * step, 1 / step, samples))
    return segments
