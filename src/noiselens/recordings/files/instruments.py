"""Which way each channel points and how it responds, epoch by epoch."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from noiselens.errors import UserError
from noiselens.recordings.files.names import Names
from noiselens.recordings.files.responses import Listing, Responses, Stated
from noiselens.recordings.files.stations import read_positions
from noiselens.recordings.files.stationxml import is_inventory
from noiselens.recordings.method.codes import listed_as, location_of
from noiselens.recordings.method.epochs import in_force
from noiselens.recordings.method.orientation import DISAGREE_DEG, UNFILLED, Direction, angle_deg, completed

RESPONSE_POINTS = 200


class Epoch(NamedTuple):
    """Times are POSIX seconds. `response` is a key of `Instruments.responses`."""

    start_s: float
    end_s: float
    azimuth_dip_deg: Direction | None
    response: str | None


@dataclass
class Instruments:
    """Each channel's orientation and response, epoch by epoch.

    `sources` are by the name of their file, the most trusted first. `responses` holds real and imaginary
    parts, in counts per m/s, at `response_frequencies_hz`.
    """

    sources: dict[str, Listing] = field(default_factory=dict)
    responses: dict[str, list[list[float]]] = field(default_factory=dict)
    shared_response: str | None = None
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._names = {origin: Names(listing) for origin, listing in self.sources.items()}

    def during(
        self,
        station: str,
        code: str,
        letter: str,
        span_s: tuple[float, float],
        headers: Sequence[Stated],
        said: list[str],
    ) -> list[Epoch]:
        """A channel's epochs within a span, from the metadata, its files' `headers`, and its code's `letter`.

        What the sources disagree on is added to `said`.
        """
        stated = {}
        for origin, listing in self.sources.items():
            channels = listing.get(self._names[origin].find(station) or "", {})
            if (listed := listed_as(code, channels)) is None:
                continue
            if location_of(listed) and location_of(code) not in ("", location_of(listed)):
                said.append(f"{code} is not in {origin}, and takes the metadata of {listed}")
            if own := [e for e in channels[listed] if e.start_s < span_s[1] and e.end_s > span_s[0]]:
                stated[origin] = own
            else:
                said.append(f"{code} has no epoch in {origin} at that time")
        leading = next(iter(stated), None)
        stated["its files' headers"] = list(headers)
        epochs: list[Epoch] = []
        last = None
        for start_s, end_s, valid in in_force([e for own in stated.values() for e in own], *span_s):
            now = {origin: own for origin in stated if (own := [e for e in valid if e in stated[origin]])}
            if (leading and leading not in now) or not _is_settled(code, letter, now, said):
                continue
            start_s, end_s = (
                (max(now[leading][0].start_s, start_s), min(now[leading][0].end_s, end_s))
                if leading
                else (start_s, end_s)
            )
            response = self.shared_response or next(
                (o[0].response for o in now.values() if o[0].response), None
            )
            direction = _direction(code, letter, now, said)
            if direction and not response and next((o[0].gain for o in now.values() if o[0].gain), 1) < 0:
                said.append(f"{code} has a negative sensitivity, and is turned over")
                direction = (direction[0] + 180) % 360, -direction[1]
            epoch = Epoch(start_s, end_s, direction, response)
            source = now[leading][0] if leading else None
            if epochs and (epochs[-1].end_s, epochs[-1][2:], last) == (start_s, epoch[2:], source):
                epoch = epochs.pop()._replace(end_s=end_s)
            epochs.append(epoch)
            last = source
        return epochs


def _is_settled(code: str, letter: str, now: dict[str, list[Stated]], said: list[str]) -> bool:
    """Whether each source's latest epoch can be believed, and is of a seismometer."""
    for origin, (latest, *earlier) in now.items():
        if not latest.is_ground_motion:
            said.append(
                f"{code} is not used: its response in {origin} is to {latest.unit}, not ground motion"
            )
            return False
        for other in earlier:
            ways = [completed(epoch.azimuth_deg, epoch.dip_deg, letter) for epoch in (latest, other)]
            turned = ways[0] and ways[1] and angle_deg(ways[0], ways[1]) > DISAGREE_DEG
            if not turned and latest.response == other.response:
                continue
            conflict = (
                f"epochs in {origin} that overlap, and differ in {'azimuth or dip' if turned else 'response'}"
            )
            if latest.start_s == other.start_s:
                said.append(f"{code} is not used: it has {conflict}")
                return False
            said.append(f"{code} has {conflict}. The one that starts later is used")
    return True


def _direction(code: str, letter: str, now: dict[str, list[Stated]], said: list[str]) -> Direction | None:
    """Each angle from the first source that gives it."""
    latest = {origin: own[0] for origin, own in now.items()}
    azimuth = next((own.azimuth_deg for own in latest.values() if own.azimuth_deg is not None), None)
    dip = next((own.dip_deg for own in latest.values() if own.dip_deg is not None), None)
    direction = completed(azimuth, dip, letter)
    for origin, own in latest.items() if direction and len(latest) > 1 else ():
        other = completed(azimuth if own.azimuth_deg is None else own.azimuth_deg, own.dip_deg, letter)
        if (
            own.dip_deg is not None
            and other
            and other not in UNFILLED
            and angle_deg(direction, other) > DISAGREE_DEG
        ):
            said.append(
                f"{code} has another azimuth or dip in {origin}, which {next(iter(latest))} overrides"
            )
    return direction


def response_frequencies_hz(band_hz: tuple[float, float]) -> np.ndarray:
    return np.geomspace(band_hz[0] / 2, band_hz[1] * 1.25, RESPONSE_POINTS)


def read_instruments(
    stations: Path | None, response: Literal["auto", "none"] | Path, band_hz: tuple[float, float]
) -> Instruments:
    """Directions from the station file if it has any; responses as the key `response` says."""
    inventory = stations if stations and is_inventory(stations) else None
    source = response if isinstance(response, Path) else inventory if response == "auto" else None
    reader, sources, shared = Responses(response_frequencies_hz(band_hz)), {}, None
    if source:
        sources[str(source)] = listing = reader.read(source, evaluate=True)
        if not reader.values and isinstance(response, Path):
            raise UserError(
                f"{source}: holds no response that can be evaluated. {' '.join(reader.notes[:1])}"
            )
        if not reader.values:
            reader.notes.append(
                f"{source}: has no responses, so it gives the geometry only and none is removed"
            )
        # A folder that lacks some stations does not say that their sensors are alike.
        if (
            isinstance(response, Path)
            and len(reader.values) == 1
            and (len(listing) == 1 or not source.is_dir())
        ):
            shared = next(iter(reader.values))
            reader.notes.append(f"{source}: its one response is removed from every channel")
    if stations and stations != source:
        own = {str(stations): reader.read(stations, evaluate=False) if inventory else _from_table(stations)}
        # RESP holds no directions, and those in SACPZ are only comments.
        sources = (
            sources | own
            if source and source.is_file() and is_inventory(source) and not shared
            else own | sources
        )
    return Instruments(sources, reader.values, shared, reader.notes)


def _from_table(path: Path) -> Listing:
    listing: Listing = defaultdict(lambda: defaultdict(list))
    for name, stays in read_positions(path).stays.items():
        for stay in (stay for stay in stays if stay.code.partition(".")[2]):
            listing[name][stay.code].append(Stated(*stay[2:]))
    return listing
