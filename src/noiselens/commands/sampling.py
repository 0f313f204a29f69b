"""A sample of what neighbouring stations record at the same time, to choose a band by."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cache

import numpy as np

from noiselens.base.geometry import Stations
from noiselens.recordings.files.waveforms.pieces import Piece, Scan
from noiselens.recordings.files.waveforms.reader import read_piece
from noiselens.recordings.method.segments import Segment

MOST_PAIRS, MOST_STRETCHES, MOST_SAMPLES = 8, 6, 1 << 17

Stored = tuple[str, str, Piece]  # its file, and that file's kind


def neighbours_sample(
    scans: Mapping[str, Scan], stations: Stations, full_name: Callable[[str], str | None]
) -> list[tuple[Segment, Segment]]:
    """`full_name` gives a recorded station's name among `stations`."""
    full_name = cache(full_name)
    stored: dict[str | None, list[Stored]] = defaultdict(list)
    for path, scan in scans.items():
        for piece in scan.pieces:
            stored[full_name(piece.station)].append((path, scan.kind, piece))
    nearest = np.where(stations.distance_m > 0, stations.distance_m, np.inf).argmin(axis=1)
    pairs = sorted({(min(a, b), max(a, b)) for a, b in enumerate(nearest.tolist()) if a != b})
    return [
        both
        for pair in pairs[:: 1 + len(pairs) // MOST_PAIRS]
        for both in _together(*(stored[stations.names[n]] for n in pair))
    ]


def _together(first: list[Stored], second: list[Stored]) -> Iterator[tuple[Segment, Segment]]:
    """Some stretches that both recorded in one direction, and at one rate."""
    alike = defaultdict(list)
    for own in second:
        alike[own[2].day, own[2].channel[-1], own[2].rate_hz].append(own)
    spans = [
        (start_s, min(end_s - start_s, MOST_SAMPLES / a[2].rate_hz), a, b)
        for a in first
        for b in alike[a[2].day, a[2].channel[-1], a[2].rate_hz]
        if (start_s := max(a[2].start_s, b[2].start_s)) < (end_s := min(a[2].end_s, b[2].end_s))
    ]
    for start_s, length_s, *both in spans[:: 1 + len(spans) // MOST_STRETCHES]:
        one, other = (_longest(own, start_s, length_s) for own in both)
        if one and other:
            shared_s = max(one.start_s, other.start_s), min(one.end_s, other.end_s)
            yield one.between(*shared_s), other.between(*shared_s)


def _longest(stored: Stored, start_s: float, length_s: float) -> Segment | None:
    parts = (part.between(0, length_s) for part in read_piece(*stored, start_s, (0, length_s)))
    return max(parts, key=lambda part: len(part.samples), default=None)
