"""Open StationXML and the other inventories that ObsPy reads."""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

from noiselens.base.files.text import read_text
from noiselens.base.wording import listed
from noiselens.errors import UserError
from noiselens.recordings.method.epochs import FOREVER_S
from noiselens.recordings.method.stays import DEEP_M, Site, Stay, sensor_elevation_m

SAME_GROUND_M = 10.0


def is_inventory(path: Path) -> bool:
    """Whether a file is StationXML, SeisComP's XML or dataless SEED."""
    try:
        with path.open("rb") as file:
            head = file.read(4096)
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {error.strerror}") from None
    text = head.replace(b"\0", b"").lstrip(b"\xff\xfe\xef\xbb\xbf \t\r\n")
    is_xml = re.match(rb"<(\?xml|!--|(\w+:)?FDSNStationXML|seiscomp)", text) and not re.search(
        rb"<(\w+:)?kml\b", text
    )
    return bool(is_xml or re.match(rb"\d{6}V[ *]0[01]", head))


def channel_epochs(inventory: Any) -> Iterator[tuple[str, str, Any, Any]]:
    """Each epoch of a channel: NET.STA, LOC.CHA, and ObsPy's station and channel."""
    for network in inventory:
        for station in network:
            for channel in station:
                yield (
                    f"{network.code}.{station.code}",
                    f"{channel.location_code}.{channel.code}",
                    station,
                    channel,
                )


def span_s(epoch: Any) -> tuple[float, float]:
    return (
        epoch.start_date.timestamp if epoch.start_date else -FOREVER_S,
        epoch.end_date.timestamp if epoch.end_date else FOREVER_S,
    )


def optional_float(value: Any) -> float | None:
    return None if value is None else float(value)


def _site(epoch: Any) -> Site:
    return float(epoch.longitude), float(epoch.latitude), float(epoch.elevation)


def inventory_stays(path: Path, notes: list[str]) -> list[tuple[str, Stay]]:
    """Where each station was, and each of its channels, which may lie elsewhere and below the ground."""
    inventory, doubts = read_inventory(path), defaultdict(set)
    rows = [
        (f"{net.code}.{own.code}", Stay(_site(own), "", *span_s(own))) for net in inventory for own in net
    ]
    for name, code, station, channel in channel_epochs(inventory):
        ground, (*place, listed_m), depth_m = _site(station), _site(channel), float(channel.depth or 0)
        if not any(place) and any(ground[:2]):
            doubts["have latitude and longitude 0, so the station's position is used"].add(name)
            place = list(ground[:2])
        misfit_m = min(abs(listed_m - ground[2]), abs(listed_m + depth_m - ground[2]))
        if misfit_m > SAME_GROUND_M and not listed_m:
            doubts["have elevation 0, so the station's is used"].add(name)
            listed_m = ground[2]
        elif misfit_m > SAME_GROUND_M and tuple(place) == ground[:2]:
            doubts["have an elevation and depth that contradict the station's elevation. Theirs is used"].add(
                name
            )
        elevation_m = sensor_elevation_m(listed_m, depth_m, ground[2])
        if listed_m - elevation_m >= DEEP_M:
            doubts["are listed at the ground's elevation, so their depth is taken off"].add(name)
        start_s, end_s = span_s(channel)
        if end_s < start_s:
            doubts["have an epoch that ends before it starts"].add(name)
        # A channel without dates has its station's.
        start_s, end_s = (
            start_s if channel.start_date else span_s(station)[0],
            end_s if channel.end_date else span_s(station)[1],
        )
        rows.append((name, Stay((place[0], place[1], elevation_m), code, start_s, end_s)))
    notes += [f"{path}: channels of {listed(sorted(names), 20)} {doubt}" for doubt, names in doubts.items()]
    return rows


def read_inventory(path: Path) -> Any:
    """An `obspy.Inventory`. Callers share it, and must not change it."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {error.strerror}") from None
    if data.lstrip(b"\xff\xfe\xef\xbb\xbf\0 \t\r\n").startswith(b"<"):
        # An editor may change the encoding and leave the declaration as it was.
        data = re.sub(r"^\s*<\?xml[^>]*>", "", read_text(path)).encode()
    return _parse(path, data)


@lru_cache(maxsize=1)
def _parse(path: Path, data: bytes) -> Any:
    import obspy

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return obspy.read_inventory(io.BytesIO(data))
    except Exception as error:  # ObsPy's readers raise every kind
        cause = "its format is unknown, or it is cut short" if isinstance(error, TypeError) else error
        raise UserError(f"{path}: cannot be read as StationXML, RESP or SACPZ: {cause}") from None
