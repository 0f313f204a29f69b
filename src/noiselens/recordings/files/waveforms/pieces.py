"""What a scan of a file's headers finds."""

import datetime
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

DAY_S = 86400
SPILL_SAMPLES = 2.5  # a day file may end a sample or two past midnight, which is no data of the next day


class Run(NamedTuple):
    """Samples without a gap. `channel` is NET.STA.LOC.CHA, and times are POSIX seconds."""

    channel: str
    start_s: float
    rate_hz: float
    samples: int


class Piece(NamedTuple):
    """What one range of a file's bytes holds of one channel on one day. Days count from 1970."""

    channel: str
    day: int
    start_s: float
    end_s: float
    seconds: float
    rate_hz: float
    offset: int = 0
    length: int = 0

    @property
    def date(self) -> str:
        return date_of(self.day)

    @property
    def station(self) -> str:
        """NET.STA, or the station's code alone where there is no network."""
        return self.channel.rsplit(".", 2)[0].lstrip(".")

    @property
    def code(self) -> str:
        """The location and channel codes, as LOC.CHA."""
        return ".".join(self.channel.rsplit(".", 2)[1:])


@dataclass
class Scan:
    """What the headers of one waveform file say.

    `kind` names the reader. `site` is (longitude, latitude, elevation) where the header has it.
    """

    kind: str = ""
    pieces: list[Piece] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    site: tuple[float, float, float] | None = None
    azimuth_dip_deg: tuple[float, float] | None = None


def date_of(day: int) -> str:
    return str(datetime.date(1970, 1, 1) + datetime.timedelta(day))


def to_pieces(runs: Iterable[Run], offset: int = 0, length: int = 0) -> list[Piece]:
    pieces: dict[tuple[str, int], Piece] = {}
    for channel, start_s, rate_hz, samples in runs:
        end_s = start_s + samples / rate_hz
        for day in range(math.floor(start_s / DAY_S), math.ceil(end_s / DAY_S)):
            first, last = max(start_s, day * DAY_S), min(end_s, (day + 1) * DAY_S)
            if last - first < min(SPILL_SAMPLES, samples / 2) / rate_hz:
                continue
            old = pieces.get((channel, day), Piece(channel, day, first, last, 0, rate_hz, offset, length))
            pieces[channel, day] = old._replace(
                start_s=min(old.start_s, first),
                end_s=max(old.end_s, last),
                seconds=old.seconds + last - first,
            )
    return list(pieces.values())
