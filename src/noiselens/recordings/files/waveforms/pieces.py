"""What a scan of a file's headers finds."""

import datetime
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from noiselens.recordings.method.leaps import stretches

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


class Origin(NamedTuple):
    """The earthquake in a file's header. Times are POSIX seconds, and `picks` are each a phase and a time."""

    time_s: float | None
    epicentre: tuple[float, float]
    depth_m: float | None
    magnitude: float | None
    picks: tuple[tuple[str, float], ...]


class Header(NamedTuple):
    """What a file says of a piece's sensor, and of an earthquake.

    `site` is (longitude, latitude, elevation) if `geographic`, and else in metres. A `numbered` sensor has no
    code of its own, only its trace's number.
    """

    site: tuple[float, float, float] | None = None
    azimuth_deg: float | None = None
    dip_deg: float | None = None
    geographic: bool = True
    numbered: bool = False
    origin: Origin | None = None


@dataclass
class Scan:
    """What the headers of one waveform file say.

    `kind` names the reader. `headers` has one entry a piece, or none in a format that has no such fields.
    """

    kind: str = ""
    pieces: list[Piece] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    headers: list[Header] = field(default_factory=list)

    @property
    def described(self) -> list[tuple[Piece, Header]]:
        return list(zip(self.pieces, self.headers or [Header()] * len(self.pieces)))

    def keep(self, wanted: Callable[[Piece], bool]) -> None:
        self.headers = [header for piece, header in zip(self.pieces, self.headers) if wanted(piece)]
        self.pieces = list(filter(wanted, self.pieces))


def joined(pieces: Sequence[Piece]) -> Piece:
    """One piece that stands for several of the same channel and day."""
    return pieces[0]._replace(
        start_s=min(piece.start_s for piece in pieces),
        end_s=max(piece.end_s for piece in pieces),
        seconds=sum(piece.seconds for piece in pieces),
    )


def date_of(day: int) -> str:
    return str(datetime.date(1970, 1, 1) + datetime.timedelta(day))


def to_pieces(runs: Iterable[Run], offset: int = 0, length: int = 0) -> list[Piece]:
    pieces: dict[tuple[str, int], Piece] = {}
    parts = (
        Run(run.channel, start_s, run.rate_hz, last - first)
        for run in runs
        for first, last, start_s in stretches(*run[1:])
    )
    for channel, start_s, rate_hz, samples in parts:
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
