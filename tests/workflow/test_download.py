"""The download rules, against a small FDSN service on loopback."""

import io
import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlparse

import obspy
import pytest
import xarray as xr
from driving import refusal, run
from obspy.core.inventory import Channel, Inventory, Network, Station
from recordings import DELAY_S, NOISE, pair, peak_lag_s, trace

PLACES = {"A": (0, 0), "B": (0, 0.01), "C": (0.03, 0), "D": (0.03, -0.04)}


class Handler(BaseHTTPRequestHandler):
    """fdsnws-station and fdsnws-dataselect, version 1. D has no data; `failures` counts down by station."""

    def do_GET(self):
        url, body = urlparse(self.path), io.BytesIO()
        query = dict(parse_qsl(url.query))
        if (
            url.path == "/fdsnws/station/1/query"
            and query["network"] == "XX"
            and query["level"] == "response"
        ):
            stations = [
                Station(
                    name,
                    *place,
                    0,
                    channels=[
                        Channel(f"BH{c}", "", *place, 0, 0, 0, dip, sample_rate=20)
                        for c, dip in (("Z", -90), ("N", 0))
                    ],
                )
                for name, place in PLACES.items()
            ]
            Inventory([Network("XX", stations)]).write(body, "STATIONXML")
        elif url.path == "/fdsnws/dataselect/1/query":
            name = query["station"]
            self.server.asked[name, query["channel"], query["starttime"][:10]] += 1
            if self.server.failures[name] > 0:
                self.server.failures[name] -= 1
                return self.send_error(503)
            cut = trace(name).slice(*(obspy.UTCDateTime(query[key]) for key in ("starttime", "endtime")))
            if name != "D" and len(cut):
                cut.write(body, "MSEED")
        self.send_response(200 if body.tell() else 204)
        self.send_header("Content-Length", str(body.tell()))
        self.end_headers()
        self.wfile.write(body.getvalue())

    def log_message(self, *_):
        pass


@pytest.fixture
def service(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.failures = Counter(), Counter()
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def config(service, **changes):
    download = {"service": f"http://127.0.0.1:{service.server_port}", "network": "XX", "attempts": 2}
    return {"noise": NOISE | {"download": download | {"start": "2020-12-31", "end": "2020-12-31"} | changes}}


def test_it_retries_resumes_and_takes_no_data_as_normal(service, tmp_path):
    service.failures.update(A=1, C=2)
    message = refusal(tmp_path, config(service))
    assert "XX.C..BHZ" in message and "resumes" in message

    assert run(tmp_path, config(service), "correlations.nc")["download_day"] == 1
    assert service.asked == {(name, "BHZ", "2020-12-31"): count for name, count in zip("ABCD", (2, 1, 3, 1))}

    # The last day has no data at all.
    jobs = run(tmp_path, config(service, end="2021-01-02"), "correlations.nc")
    assert jobs["download_day"] == jobs["correlate_day"] == 2
    stacks = xr.load_dataset(tmp_path / "results" / "correlations.nc")
    assert peak_lag_s(pair(stacks, "A", "B")) == pytest.approx(DELAY_S["B"], abs=0.005)
    assert (
        stacks.windows.sum("half").min() == 36
        and "XX.D..BHZ: the service has no data" in stacks.attrs["notes"]
    )


def test_an_unknown_network_is_named(service, tmp_path):
    assert "'network': 'ZZ'" in refusal(tmp_path, config(service, network="ZZ"))
