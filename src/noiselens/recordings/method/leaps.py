"""Leap seconds, which recordings hold and POSIX time does not."""

import calendar
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from math import ceil

from noiselens.recordings.method.segments import Segment

# The years whose June or December ended with one (IERS Bulletin C).
JUNES = (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)
DECEMBERS = (*range(1972, 1980), 1987, 1989, 1990, 1995, 1998, 2005, 2008, 2016)
MIDNIGHTS_S = sorted(
    [calendar.timegm((year, 7, 1, 0, 0, 0)) for year in JUNES]
    + [calendar.timegm((year + 1, 1, 1, 0, 0, 0)) for year in DECEMBERS]
)


def leaps_between(start_s: float, end_s: float) -> list[int]:
    """The midnights after a start and up to an end that a leap second precedes."""
    return MIDNIGHTS_S[bisect_right(MIDNIGHTS_S, start_s) : bisect_right(MIDNIGHTS_S, end_s)]


def stretches(
    start_s: float, rate_hz: float, count: int, origin_s: float = 0
) -> Iterator[tuple[int, int, float]]:
    """Part samples without a gap at each leap second, whose own samples have no time and are left out.

    Yields each part's first index, the index after its last, and its start. Times count from `origin_s`.
    """
    first, passed = 0, 0
    for midnight_s in leaps_between(origin_s + start_s, origin_s + start_s + count / rate_hz):
        last, after = (ceil((midnight_s - origin_s + passed + n - start_s) * rate_hz - 1e-3) for n in (0, 1))
        if min(last, count) > first:
            yield first, min(last, count), start_s + first / rate_hz - passed
        first, passed = after, passed + 1
    if count > first:
        yield first, count, start_s + first / rate_hz - passed


def in_posix_time(segments: Sequence[Segment], origin_s: float) -> list[Segment]:
    """The segments of one channel, less their leap seconds.

    If the next segment carries on as though there had been none, the clock knew of none, and is left alone.
    """
    parts = []
    for segment in segments:
        start_s, rate_hz, samples = segment
        if not leaps_between(origin_s + start_s, origin_s + segment.end_s) or any(
            abs(other.start_s - segment.end_s) * rate_hz < 0.5 for other in segments
        ):
            parts.append(segment)
            continue
        cuts = stretches(start_s, rate_hz, len(samples), origin_s)
        parts += [Segment(own_s, rate_hz, samples[first:last]) for first, last, own_s in cuts]
    return parts
