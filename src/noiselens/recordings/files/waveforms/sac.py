"""Binary SAC, read a span at a time."""

import os
import warnings
from typing import Any

import numpy as np

from noiselens.base.wording import significant
from noiselens.recordings.files.waveforms.pieces import Piece, Run, Scan, to_pieces
from noiselens.recordings.method.segments import Segment

HEADER_BYTES = 632
VERSION_AT = slice(304, 308)
# ObsPy has no name for the source's elevation, so it is reached by its place among the header's floats.
EVEL, UNSET = 37, -12345.0


def read_header(path: str) -> Any:
    """An ObsPy `SACTrace` without samples, or None if the file is not evenly sampled SAC."""
    with open(path, "rb") as file:
        head = file.read(HEADER_BYTES)
    order = next((o for o in ("little", "big") if int.from_bytes(head[VERSION_AT], o) in (6, 7)), None)
    if order is None or len(head) < HEADER_BYTES:
        return None
    from obspy.io.sac import SACTrace

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        header = SACTrace.read(path, headonly=True, byteorder=order, checksize=False)
    return header if (header.delta or 0) > 0 and (header.npts or 0) > 0 else None


def step_s(header: Any) -> float:
    """The sample interval, less the error of its single precision."""
    for tidy in (1 / significant(1 / header.delta, 5), significant(header.delta, 5)):
        if abs(tidy / header.delta - 1) < 1.5e-7:
            return tidy
    return float(header.delta)


def stored_samples(path: str, header: Any) -> int:
    return min(header.npts, (os.path.getsize(path) - HEADER_BYTES) // 4)


def read_samples(path: str, byteorder: str, first: int, count: int) -> np.ndarray:
    kind = "<f4" if byteorder == "little" else ">f4"
    return np.fromfile(path, kind, count, offset=HEADER_BYTES + 4 * first).astype("f4", copy=False)


def _start_s(header: Any) -> float:
    return header.reftime.timestamp + (header.b or 0.0)


def scan(path: str) -> Scan | None:
    header = read_header(path)
    if header is None:
        return None
    try:
        start_s = _start_s(header)
    except Exception:  # ObsPy raises several kinds for a date that does not exist
        return Scan("sac", problems=[f"its date is not valid (year {header.nzyear}, day {header.nzjday})"])
    count = stored_samples(path, header)
    channel = ".".join(code or "" for code in (header.knetwk, header.kstnm, header.khole, header.kcmpnm))
    found = Scan("sac", to_pieces([Run(channel, start_s, 1 / step_s(header), count)]))
    if count < header.npts:
        found.problems.append(f"is cut short: it holds {count} of {header.npts} samples")
    if header.stla is not None and header.stlo is not None:
        found.site = header.stlo, header.stla, header.stel or 0.0
    # Many writers leave both angles at zero, which would make every channel vertical.
    if header.cmpaz is not None and header.cmpinc:
        found.azimuth_dip_deg = header.cmpaz, header.cmpinc - 90
    return found


def read(path: str, piece: Piece, origin_s: float, span_s: tuple[float, float] | None) -> list[Segment]:
    header = read_header(path)
    step, start_s, count = step_s(header), _start_s(header) - origin_s, stored_samples(path, header)
    first, last = (
        (0, count) if span_s is None else np.clip((np.array(span_s) - start_s) // step + [0, 2], 0, count)
    )
    samples = read_samples(path, header.byteorder, int(first), int(last - first))
    return [Segment(start_s + first * step, 1 / step, samples)]
