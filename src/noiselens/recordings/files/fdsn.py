"""Fetch StationXML and waveforms from an FDSN web service."""

import io
import time
import warnings
from collections.abc import Callable
from typing import Any

from noiselens.base.log import log
from noiselens.errors import UserError

FIRST_WAIT_S = 1.0
TIMEOUT_S = 300


class Service:
    """An FDSN web service. It retries faults that may pass, and takes "no data" for an answer."""

    def __init__(self, address: str, attempts: int) -> None:
        from obspy.clients.fdsn import Client

        self._address, self._attempts = address, attempts
        try:
            self._client = Client(address, timeout=TIMEOUT_S, _discover_services=False)
        except ValueError as error:
            raise UserError(f"noise.download.service: {error}") from None

    def inventory(self, **query: Any) -> bytes:
        return self._ask("the stations", self._client.get_stations, level="response", **query)

    def waveforms(self, channel: str, start: Any, end: Any) -> bytes:
        """miniSEED of NET.STA.LOC.CHA; empty if there is none."""
        codes = dict(zip(("network", "station", "location", "channel"), channel.split(".")))
        what = f"{channel} for {start.date}"
        return self._ask(what, self._client.get_waveforms, starttime=start, endtime=end, **codes)

    def _ask(self, what: str, request: Callable[..., Any], **query: Any) -> bytes:
        from http.client import HTTPException

        from obspy.clients.fdsn import header

        refusals = (
            header.FDSNBadRequestException,
            header.FDSNUnauthorizedException,
            header.FDSNForbiddenException,
        )
        for attempt in range(1, self._attempts + 1):
            answer = io.BytesIO()
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    request(filename=answer, **query)
                return answer.getvalue()
            except header.FDSNNoDataException:
                return b""
            except (header.FDSNException, HTTPException, OSError) as error:
                if getattr(error, "status_code", None) == 404 or "HTTP code: 404" in str(error):
                    return b""  # the specification allows 404 for no data
                cause = " ".join(str(error).split())[:300] or repr(error)
                if isinstance(error, refusals) or attempt == self._attempts:
                    raise UserError(
                        f"noise.download.service: {self._address} failed on {what}, at try {attempt}: "
                        f"{cause}. The same command resumes"
                    ) from None
                log.info("%s: %s; trying again", what, cause)
                time.sleep(FIRST_WAIT_S * 2 ** (attempt - 1))
        raise AssertionError("attempts is at least one")
