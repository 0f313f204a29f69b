"""Ask an FDSN web service until it gives a sound answer, and sign in where that is needed."""

import re
import time
from collections.abc import Callable
from email.utils import parsedate_to_datetime
from typing import Any, NamedTuple
from urllib.parse import urljoin, urlsplit

from noiselens import __version__
from noiselens.base.log import log
from noiselens.errors import UserError
from noiselens.recordings.files.credentials import find_credentials, same_service, service_root

FIRST_WAIT_S, LONGEST_WAIT_S = 1.0, 3600.0
TIMEOUT_S = 300
MOST_REDIRECTS = 5
THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
PASSING = (408, 425, 429)  # as do all faults of the server


class Answer(NamedTuple):
    status: int
    body: bytes


class Connection:
    """Retries the faults that may pass. Any other answer is the caller's to judge."""

    def __init__(self, service: str, attempts: int) -> None:
        import requests

        self.service, self.root, self._attempts = service, service_root(service), attempts
        self.credentials = find_credentials(service)
        self._session = requests.Session()
        self._session.headers["User-Agent"] = f"noiselens/{__version__}"
        self._digest: Any = None
        self._secrets: list[str] = []

    def failure(self, what: str, cause: str) -> UserError:
        return UserError(f"noise.download.service: {self.service} failed on {what}{self._plain(cause)}")

    def ask(
        self,
        path: str,
        what: str,
        query: dict[str, str] | None = None,
        flaw: Callable[[bytes], str | None] = lambda body: None,
        signed: bool = False,
        data: bytes | None = None,
    ) -> Answer:
        """`flaw` says what is wrong with the body of a 200, if anything."""
        import requests

        for attempt in range(1, self._attempts + 1):
            wait_s = FIRST_WAIT_S * 2 ** (attempt - 1)
            try:
                reply = self._send(f"{self.root}/{path}", query, self._digest if signed else None, data)
            except requests.RequestException as error:
                cause: str | None = str(error)
            else:
                status, cause = reply.status_code, None
                if status >= 500 or status in PASSING:
                    cause = f"HTTP {status} {'' if data else quoted(reply.content)}"
                    wait_s = _asked_wait_s(reply.headers.get("Retry-After"), wait_s)
                elif status == 200 and reply.content:
                    cause = flaw(reply.content)
                if cause is None:
                    return Answer(status, reply.content)
            if wait_s > LONGEST_WAIT_S and attempt < self._attempts:
                raise self.failure(
                    what, f": it asks to wait {wait_s / 3600:.1f} hours. The same command resumes"
                )
            if attempt == self._attempts:
                raise self.failure(
                    what, f", at try {attempt}: {self._plain(cause or '')[:300]}. The same command resumes"
                )
            log.info("%s: %s; trying again in %.0f s", what, self._plain(cause or "")[:300], wait_s)
            time.sleep(wait_s)
        raise AssertionError("attempts is at least one")

    def _send(self, address: str, query: Any, auth: Any, data: bytes | None) -> Any:
        """Redirects are followed here, as the library would answer another host's request for a password."""
        for _ in range(MOST_REDIRECTS + 1):
            is_own = same_service(self.root, address)
            if data and not is_own:
                raise self.failure("the token", ": it redirects to another host, to which none is sent")
            reply = self._session.request(
                "POST" if data else "GET",
                address,
                params=query,
                data=data,
                auth=auth
                if auth and is_own
                else lambda request: request,  # None would send any netrc default
                timeout=TIMEOUT_S,
                allow_redirects=False,
            )
            if not reply.is_redirect:
                break
            address, query = urljoin(reply.url, reply.headers["Location"]), None
        return reply

    def sign_in(self, again: bool = False) -> None:
        """An EIDA token buys a user and a password, which last for a time."""
        from requests.auth import HTTPDigestAuth

        if not self.credentials or (self._digest and not again):
            return
        login, token = self.credentials.login, self.credentials.token
        if token:
            self._secrets += [line for line in token.split() if len(line) > 12]
            if (parts := urlsplit(self.root)).scheme != "https" and parts.hostname not in THIS_MACHINE:
                raise self.failure(
                    "the token", ": a token is sent only to an address that starts with https://"
                )
            answer = self.ask("dataselect/1/auth", "the token", data=token.encode())
            found = re.fullmatch(rb"\s*([!-9;-~]+):([!-~]+)\s*", answer.body)
            if answer.status != 200 or not found:
                cause = (
                    "takes no EIDA tokens" if answer.status in (404, 405) else "refuses it. Has it expired?"
                )
                raise self.failure(
                    f"the token in {self.credentials.origin}", f": HTTP {answer.status}, so it {cause}"
                )
            login = found[1].decode(), found[2].decode()
        assert login
        self._secrets += login
        self._digest = HTTPDigestAuth(*login)

    def _plain(self, text: str) -> str:
        """A service may repeat what it was sent."""
        for secret in sorted(filter(None, self._secrets), key=len, reverse=True):
            text = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", text)
        return re.sub(r"(?i)digest \w+=.*", "***", text)


def quoted(body: bytes) -> str:
    """The words of an error's page."""
    return " ".join(re.sub(r"<[^>]*>", " ", body[:20000].decode("utf-8", "replace")).split())


def _asked_wait_s(retry_after: str | None, usual_s: float) -> float:
    """The header holds seconds or a date."""
    if retry_after and re.fullmatch(r"\s*\d+(\.\d*)?\s*", retry_after):
        return float(retry_after)
    try:
        return max(parsedate_to_datetime(retry_after or "").timestamp() - time.time(), 0.0)
    except ValueError:
        return usual_s
