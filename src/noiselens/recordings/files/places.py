"""Tell an archive's sensors apart by where they stood. Each place becomes a station of the results."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np

from noiselens.base.files.times import iso
from noiselens.base.wording import listed, three_digits
from noiselens.errors import UserError
from noiselens.recordings.files.stations import HEADERS, Positions
from noiselens.recordings.files.waveforms.pieces import Header, Piece
from noiselens.recordings.method.codes import location_of
from noiselens.recordings.method.epochs import FOREVER_S, in_force
from noiselens.recordings.method.stays import Site, Stay, separations_m, stays_of

# Places are one if they are within a tenth of the shortest wavelength that the slowest soil would have.
SLOWEST_M_S, WAVELENGTHS = 100.0, 0.1
GPS_M = 10.0  # or if one sensor's positions in degrees differ by no more than a receiver's fixes do


class Visit(NamedTuple):
    """The station of the results to which a piece belongs, from one time to another."""

    name: str
    start_s: float = -FOREVER_S
    end_s: float = FOREVER_S


class Places:
    """Gives each place a name, in the order in which they are asked for.

    A station's first place keeps its name. Others add their location code, or a letter after a move.
    """

    def __init__(self, positions: Positions, band_hz: tuple[float, float]) -> None:
        self.listed, self._same_m = positions, WAVELENGTHS * SLOWEST_M_S / band_hz[1]
        self._sites: dict[str, Site] = {}
        self._own: dict[str, list[tuple[str, str]]] = defaultdict(list)  # by station: names and locations
        self._known: dict[tuple[str, str, Site], str] = {}
        self._by_site: dict[Site, str] = {}  # for receivers that have only a number
        self._by_number: dict[str, Site] = {}
        self._since: dict[str, str] = {}
        self._remarks: dict[str, None] = {}

    def with_all_listed(self) -> "Places":
        """Name every listed place first, for days that are planned apart and must agree on the names."""
        for station, stays in self.listed.stays.items():
            ordered = sorted(stays, key=Stay.rank)
            for stay in [stay for stay in ordered if stay.code] or ordered:
                self._name(station, stay)
        return self

    @property
    def positions(self) -> Positions:
        return replace(self.listed, sites=self._sites, stays={})

    def stations_of(self, names: Iterable[str]) -> set[str]:
        """The stations that have any of these places."""
        wanted = set(names)
        return {station for station, own in self._own.items() if any(name in wanted for name, _ in own)}

    def notes(self, used: Iterable[str]) -> list[str]:
        """On the stations of which several places are among those `used`, and on doubts."""
        wanted, notes = set(used), list(self._remarks)
        for station, own in self._own.items():
            if (names := [name for name, _ in own if name in wanted]) and names != [own[0][0]]:
                sites = [self._sites[name] for name in names]
                apart_m = separations_m(self._sites[own[0][0]], sites, self.listed.geographic).max()
                notes.append(
                    f"{station}: its sensors have positions up to {three_digits(apart_m)} m from the first, "
                    f"by location code or after a move. Each is a station of its own: "
                    + listed([name + self._since[name] for name in names])
                )
        return notes

    def visits(self, piece: Piece, header: Header) -> list[Visit]:
        """Where a piece was recorded. Empty, with a note, if that is not known."""
        positions, location = self.listed, location_of(piece.code)
        station, row = positions.full_name(piece.station), positions.names.find(piece.station)
        if positions.origin == HEADERS and header.site and station:
            stay = Stay(header.site, piece.code, piece.start_s)
            if header.numbered:  # traces are numbered anew when a receiver drops out
                if header.site not in self._by_site:
                    self._by_site[header.site] = self._name(station, stay)
                return [Visit(self._by_site[header.site])]
            return [Visit(self._name(station, stay))]
        whole = positions.names.find(f"{piece.station}.{location}") if location and row is None else None
        if whole and whole.replace("_", ".").count(".") == 2:  # a table that names NET.STA.LOC
            return [Visit(self._name(piece.station, Stay(positions.sites[whole], piece.code)))]
        if station is None or row is None:
            return []
        if header.numbered and header.site:
            self._require_one_place(station, header.site, header.geographic)
        stays = positions.stays.get(row) or [Stay(positions.sites[row])]
        own = stays_of(piece.code, stays) or stays
        if len(sites := {stay.site for stay in own}) == 1:
            return [Visit(self._name(station, own[0]._replace(code=piece.code)))]
        return self._in_time(station, piece, own, list(sites))

    def _in_time(self, station: str, piece: Piece, stays: list[Stay], sites: list[Site]) -> list[Visit]:
        """For a channel that is listed at several places."""
        visits: list[Visit] = []
        where = f"{station}: {piece.code} has"
        for start_s, end_s, valid in in_force(stays, piece.start_s, piece.end_s):
            if not valid and self._are_one(sites):
                valid = stays[:1]
            rivals = [stay for stay in valid[1:] if not self._are_one([valid[0].site, stay.site])]
            if not valid or any(
                stay.start_s == valid[0].start_s or stay.code != valid[0].code for stay in rivals
            ):
                cause = "several positions at once" if valid else "data outside the epochs of its positions"
                self._remarks[f"{where} {cause} in {self.listed.origin}. Those data are not used"] = None
                continue
            if rivals:
                self._remarks[
                    f"{where} epochs in {self.listed.origin} that overlap, and differ in position. "
                    "The one that starts later is used"
                ] = None
            name = self._name(station, valid[0]._replace(code=piece.code))
            if visits and visits[-1][::2] == (name, start_s):
                start_s = visits.pop().start_s
            visits.append(Visit(name, start_s, end_s))
        return (
            [Visit(visits[0].name)]
            if [own[1:] for own in visits] == [(piece.start_s, piece.end_s)]
            else visits
        )

    def _reach_m(self, geographic: bool) -> float:
        return max(self._same_m, GPS_M * geographic)

    def _are_one(self, sites: list[Site]) -> bool:
        geographic = self.listed.geographic
        return bool(separations_m(sites[0], sites, geographic).max() <= self._reach_m(geographic))

    def _require_one_place(self, station: str, site: Site, geographic: bool) -> None:
        first = self._by_number.setdefault(station, site)
        if first != site and separations_m(first, [site], geographic)[0] > self._reach_m(geographic):
            raise UserError(
                f"{self.listed.origin}: cannot place trace {station}, as the SEG-Y headers give that number "
                "to receivers at different positions. Leave out `stations` to use the headers' positions"
            )

    def _name(self, station: str, stay: Stay) -> str:
        location, own = location_of(stay.code), self._own[station]
        if (key := (station, location, stay.site)) in self._known:
            return self._known[key]
        geographic = self.listed.geographic
        apart_m = separations_m(stay.site, [self._sites[name] for name, _ in own], geographic)
        reach_m = [self._reach_m(geographic) if other == location else self._same_m for _, other in own]
        if (near := apart_m <= reach_m).any():
            nearest = int(np.where(near, apart_m, np.inf).argmin())
            name = own[nearest][0]
            if apart_m[nearest] > self._same_m:
                self._remarks[f"{name}: its positions differ by up to {GPS_M:g} m, and the first is used"] = (
                    None
                )
        else:
            moved = any(other == location for _, other in own)
            stem = f"{station}-{location or 'blank'}" if own else station
            stem = next((name for name, other in own if other == location), stem)
            name, count = stem, 0
            while name in self._sites or (own and name in self.listed.sites):
                count += 1
                name = f"{stem}-{ascii_lowercase[count] if count < len(ascii_lowercase) else count + 1}"
            self._since[name] = f" from {iso(stay.start_s)[:10]}" if moved and stay.start_s > 0 else ""
            self._sites[name] = stay.site
            own.append((name, location))
        self._known[key] = name
        return name
