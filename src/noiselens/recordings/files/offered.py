"""Which of an inventory's channels a download fetches. Read without ObsPy, as planning needs it too."""

from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from noiselens.errors import UserError
from noiselens.recordings.method.codes import split_code
from noiselens.recordings.method.epochs import FOREVER_S
from noiselens.recordings.method.orientation import may_record

DAY_S = 86400
UNKNOWN_RATE_HZ = 100.0


class Offered(NamedTuple):
    """One epoch of NET.STA.LOC.CHA."""

    channel: str
    start_s: float
    end_s: float
    rate_hz: float


def time_s(text: str) -> float:
    moment = datetime.fromisoformat(text)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def offered_channels(inventory: Path, letters: str, lowest_rate_hz: float) -> list[Offered]:
    """Those that are fast enough, and by their dip or their code could give the wanted directions."""
    try:
        return [
            own
            for own, dip in _channels(inventory)
            if own.rate_hz >= lowest_rate_hz
            and (may_record(dip, letters) or split_code(own.channel.split(".", 2)[2])[2] in set(letters))
        ]
    except (ElementTree.ParseError, ValueError) as error:
        raise UserError(
            f"{inventory}: cannot be read as StationXML ({error}). Remove it to fetch it anew"
        ) from None


def _channels(inventory: Path) -> Iterator[tuple[Offered, float | None]]:
    codes = {}
    for event, node in ElementTree.iterparse(inventory, ("start", "end")):
        tag = node.tag.rpartition("}")[2]
        if event == "start" and tag in ("Network", "Station"):
            codes[tag] = node.get("code", "")
        elif event == "end" and tag == "Channel":
            name = ".".join(
                [
                    codes["Network"],
                    codes["Station"],
                    node.get("locationCode", "").strip(),
                    node.get("code", ""),
                ]
            )
            start, end, dip = node.get("startDate"), node.get("endDate"), node.findtext("{*}Dip")
            span_s = time_s(start) if start else -FOREVER_S, time_s(end) if end else FOREVER_S
            rate_hz = float(node.findtext("{*}SampleRate") or 0) or float("inf")
            yield Offered(name, *span_s, rate_hz), float(dip) if dip else None
            node.clear()


def on_day(channels: list[Offered], day: str) -> dict[str, float]:
    """The rate of each channel that runs on a day."""
    start_s = time_s(day)
    return {
        own.channel: own.rate_hz if own.rate_hz < float("inf") else UNKNOWN_RATE_HZ
        for own in channels
        if own.start_s <= start_s + DAY_S - 1 and own.end_s >= start_s + 1
    }
