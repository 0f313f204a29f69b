"""Fetch StationXML and waveforms from an FDSN web service."""

import io
from xml.etree import ElementTree

from noiselens.base.files.times import iso
from noiselens.errors import UserError
from noiselens.recordings.files.waveforms import miniseed
from noiselens.recordings.files.waveforms.old_records import lacks_length
from noiselens.recordings.files.web import Answer, Connection, quoted

TOO_LARGE = (413, 414)
SHORTEST_S = 60  # of a request that is split
BROKEN_OFF = b"#STREAMERROR"


class Restricted(Exception):
    """The service has a channel's data, and does not give them to this user."""


def waveform_flaw(body: bytes) -> str | None:
    """Why an answer of 200 is no recording to keep. Its status is sent before the service can know."""
    if BROKEN_OFF in body[-4096:]:
        return "the answer ends in #STREAMERROR, so it is incomplete"
    if not miniseed.RECORD_START.match(body):
        return f"the answer is not miniSEED but a page: {quoted(body)}"
    if b"</html>" in body[-4096:].lower():
        return "the answer ends in a web page, so it is incomplete"
    return None


def _inventory_flaw(body: bytes) -> str | None:
    if b"FDSNStationXML" not in body[:4096]:
        return f"the answer is not StationXML but a page. Is the address right? It says: {quoted(body)}"
    if BROKEN_OFF in body[-4096:] or b"FDSNStationXML>" not in body[-4096:]:
        return "the answer breaks off, so it is incomplete"
    return None


class Service:
    """An FDSN web service. It splits what is too large, and takes "no data" for an answer."""

    def __init__(self, address: str, attempts: int) -> None:
        self._connection = Connection(address, attempts)
        self.is_signed_in = bool(self._connection.credentials)
        self._method = "queryauth" if self.is_signed_in else "query"
        self._statuses: set[int] = set()

    def inventory(self, query: dict[str, str]) -> bytes:
        """StationXML with responses; empty if no station matches."""
        answer = self._stations(query | {"level": "response"})
        if answer.status not in TOO_LARGE:
            return answer.body
        import obspy

        listing = self._stations(query | {"level": "station"})
        if listing.status in TOO_LARGE or not listing.body:
            raise self._connection.failure("the stations", ": they are too many to list. Name fewer")
        parts = []
        for network in ElementTree.fromstring(listing.body).iterfind("{*}Network"):
            codes = sorted({station.attrib["code"] for station in network.iterfind("{*}Station")})
            parts += self._in_parts(query | {"level": "response", "network": network.attrib["code"]}, codes)
        networks = [own for part in dict.fromkeys(parts) for own in obspy.read_inventory(io.BytesIO(part))]
        obspy.Inventory(networks).write(whole := io.BytesIO(), "STATIONXML")
        return whole.getvalue()

    def _in_parts(self, query: dict[str, str], codes: list[str]) -> list[bytes]:
        parts = []
        for half in filter(None, (codes[: len(codes) // 2], codes[len(codes) // 2 :])):
            answer = self._stations(query | {"station": ",".join(half)})
            if answer.status in TOO_LARGE and len(half) == 1:
                raise self._connection.failure(
                    f"the station {half[0]}", ": it is too large. Name fewer channels"
                )
            parts += self._in_parts(query, half) if answer.status in TOO_LARGE else [answer.body]
        return list(filter(None, parts))

    def _stations(self, query: dict[str, str]) -> Answer:
        answer = self._connection.ask("station/1/query", "the stations", query, _inventory_flaw)
        if answer.status == 404:
            self._require("station")
        elif answer.status not in (200, 204, *TOO_LARGE):
            raise self._refusal("the stations", answer)
        return answer if answer.status == 200 else Answer(answer.status, b"")

    def waveforms(self, channel: str, start_s: float, end_s: float) -> bytes:
        """miniSEED of NET.STA.LOC.CHA; empty if there is none."""
        query = dict(
            zip(("network", "station", "location", "channel"), (c or "--" for c in channel.split(".")))
        )
        what = f"{channel} for {iso(start_s)[:10]}"
        answer = self._data(what, query | {"starttime": iso(start_s), "endtime": iso(end_s)})
        self._statuses.add(answer.status)
        if answer.status in TOO_LARGE and end_s - start_s >= 2 * SHORTEST_S:
            middle_s = (start_s + end_s) // 2
            first = self.waveforms(channel, start_s, middle_s)
            return miniseed.continued(first, self.waveforms(channel, middle_s, end_s))
        if answer.status in (401, 403):
            raise Restricted
        if answer.status not in (200, 204, 404):
            raise self._refusal(what, answer)
        return answer.body if answer.status == 200 else b""

    def _data(self, what: str, query: dict[str, str]) -> Answer:
        connection, sizes = self._connection, set()

        def flaw(body: bytes) -> str | None:
            """A last record that is cut short twice alike is so in the archive."""
            is_cut = not miniseed.ends_whole(body) and not lacks_length(body) and len(body) not in sizes
            sizes.add(len(body))
            return waveform_flaw(body) or ("the answer ends within a record" if is_cut else None)

        for again in (False, True):
            connection.sign_in(again)
            answer = connection.ask(f"dataselect/1/{self._method}", what, query, flaw, self.is_signed_in)
            if answer.status == 404 and self.is_signed_in:
                # No data, or a service that has open data only.
                unsigned = connection.ask("dataselect/1/query", what, query, flaw)
                return unsigned if unsigned.status == 200 else answer
            if answer.status != 401 or not connection.credentials:
                return answer
            if not connection.credentials.token:
                break
        if 200 in self._statuses or not connection.credentials:  # they were good for another channel
            return answer
        raise connection.failure(
            what, f": it does not accept the credentials in {connection.credentials.origin}"
        )

    def confirm_no_data(self) -> None:
        """Raises if every answer was 404, and the address has no such service."""
        if self._statuses == {404}:
            self._require("dataselect")

    def _require(self, name: str) -> None:
        """A 404 may stand for "no data". It does only at a service that can tell its version."""
        for method, mark in (("version", b"1."), ("application.wadl", b"<application")):
            answer = self._connection.ask(f"{name}/1/{method}", f"the {name} service")
            if answer.status == 200 and mark in answer.body and b"<html" not in answer.body[:2000].lower():
                return
        raise UserError(
            f"noise.download.service: the address is wrong: {self._connection.root}/{name}/1/ is not found "
            "(HTTP 404). Give the data centre's base address, such as https://geofon.gfz.de"
        )

    def _refusal(self, what: str, answer: Answer) -> UserError:
        return self._connection.failure(what, f": HTTP {answer.status} {quoted(answer.body)}"[:2000])
