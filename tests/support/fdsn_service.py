"""A small FDSN service on loopback, which can be told to misbehave."""

import hashlib
import io
import re
import threading
from collections import Counter, defaultdict
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlparse

import obspy
from obspy.core.inventory import Channel, Inventory, Network, Station
from recordings import trace

PLACES = {"A": (0, 0), "B": (0, 0.01), "C": (0.03, 0), "D": (0.03, -0.04)}
USER, PASSWORD = "a-user-name", "a-pass-word"
TOKEN = "-----BEGIN PGP SIGNED MESSAGE-----\nthe-body-of-a-token\n"


def _md5(*parts):
    return hashlib.md5(":".join(parts).encode()).hexdigest()


class Handler(BaseHTTPRequestHandler):
    """fdsnws-station and fdsnws-dataselect, version 1. D has no data.

    The server's `faults` lists by station, or under "stations", the answers to give before the true one: a
    status, a body or a function of the true body, and headers.
    """

    def do_GET(self):
        url, server = urlparse(self.path), self.server
        query, method = dict(parse_qsl(url.query)), url.path.removeprefix("/fdsnws/")
        server.seen.append((self.path, dict(self.headers)))
        if method.partition("/")[0] not in server.services:
            return self.answer(404, b"<html>Not found</html>")
        if method.endswith("/version"):
            return self.answer(200, b"1.1.0")
        if method == "station/1/query":
            name, (status, body) = "stations", self.stations(query)
        elif method == "dataselect/1/queryauth" and not self.is_signed():
            return self.answer(401, b"", {"WWW-Authenticate": 'Digest realm="FDSN", nonce="1", qop="auth"'})
        else:
            name, (status, body) = query["station"], self.waveforms(query, method.endswith("auth"))
        if server.faults[name]:
            status, changed, *headers = server.faults[name].pop(0)
            return self.answer(status, changed(body) if callable(changed) else changed, *headers)
        self.answer(server.no_data if status == 200 and not body else status, body)

    def do_POST(self):
        token = self.rfile.read(int(self.headers["Content-Length"])).decode()
        self.server.seen.append((self.path, {"token": token}))
        is_good = self.path == "/fdsnws/dataselect/1/auth" and token == TOKEN
        self.answer(*((200, f"{USER}:{PASSWORD}".encode()) if is_good else (400, token.encode())))

    def is_signed(self):
        said = dict(re.findall(r'(\w+)="?([^",]*)', self.headers.get("Authorization", "")))
        parts = (said.get(key, "") for key in ("nonce", "nc", "cnonce", "qop"))
        return said.get("response") == _md5(_md5(USER, "FDSN", PASSWORD), *parts, _md5("GET", self.path))

    def stations(self, query):
        names = [name for name in PLACES if query["station"] == "*" or name in query["station"].split(",")]
        if query["network"] != "XX":
            return 200, b""
        if query["level"] == "response" and len(names) > self.server.most_stations:
            return 413, b""
        dips = {"Z": -90, "N": 0} if query["level"] == "response" else {}
        channels = {
            n: [Channel(f"BH{c}", "", *PLACES[n], 0, 0, 0, d, sample_rate=20) for c, d in dips.items()]
            for n in names
        }
        stations = [Station(name, *PLACES[name], 0, channels=channels[name]) for name in names]
        Inventory([Network("XX", stations)]).write(body := io.BytesIO(), "STATIONXML")
        return 200, body.getvalue()

    def waveforms(self, query, is_signed):
        name, (start, end) = (
            query["station"],
            (obspy.UTCDateTime(query[key]) for key in ("starttime", "endtime")),
        )
        self.server.asked[name, query["channel"], query["starttime"][:10]] += 1
        if name in self.server.restricted and not is_signed:
            return 403, b""
        if end - start > self.server.longest_s:
            return 413, b""
        cut, body = trace(name).slice(start, end), io.BytesIO()
        if name != "D" and len(cut):
            cut.write(body, "MSEED")
        return 200, body.getvalue()

    def answer(self, status, body, headers=None):
        self.send_response(status)
        for name, value in {"Content-Length": str(len(body)), **(headers or {})}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.faults, server.seen = Counter(), defaultdict(list), []
        server.services, server.restricted = {"station", "dataselect"}, ""
        server.no_data, server.most_stations, server.longest_s = 204, 4, 86400
        server.address = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()
