"""The download's jobs, against a service that misbehaves as real ones do."""

import json
import logging
import time
from email.utils import formatdate
from types import SimpleNamespace

import numpy as np
import obspy
import pytest
from fdsn_service import PASSWORD, TOKEN, USER, serving
from recordings import NOISE, trace

from noiselens.errors import UserError
from noiselens.pipeline.config import to_config
from noiselens.pipeline.size import Sizer
from noiselens.recordings.files import web
from noiselens.recordings.jobs.download import download_day, download_stations

DAY, PAGE = "2020-12-31", b"<!DOCTYPE html><html><body>Down for maintenance</body></html>"


@pytest.fixture
def waits(monkeypatch):
    asked = []
    monkeypatch.setattr(web, "time", SimpleNamespace(sleep=asked.append, time=time.time))
    return asked


def configured(folder, address, **keys):
    download = {"service": address, "network": "XX", "attempts": 2, "start": DAY, "end": DAY} | keys
    return to_config({"output": str(folder), "noise": NOISE | {"download": download}})


@pytest.fixture
def fetch(service, tmp_path, waits):
    def fetched(address=service.address, **keys):
        """The stations that came whole, and the notes."""
        settings, folder = configured(tmp_path, address, **keys).noise.download, tmp_path / "download"
        download_stations(folder / "stations.xml", settings)
        download_day(folder / "stations.xml", folder / f"{DAY}.json", settings, "Z", 4)
        receipt, names = json.loads((folder / f"{DAY}.json").read_text()), ""
        for path in receipt["files"]:
            [own] = obspy.read(path).merge(-1)
            np.testing.assert_array_equal(own.data, trace(own.stats.station).data[:36001])
            names += own.stats.station
        return names, "\n".join(receipt["notes"])

    return fetched


def test_a_restricted_channel_costs_that_channel_alone(service, fetch):
    service.restricted = "B"
    names, notes = fetch()
    assert names == "AC" and "XX.B..BHZ: is restricted" in notes


@pytest.mark.parametrize("where", ["A", "stations"])
@pytest.mark.parametrize(
    "body",
    [
        PAGE,
        lambda true: true[:4096] + b"#STREAMERROR\n" * 4,
        lambda true: true[:-100],
        lambda true: true[:900] + PAGE,
    ],
    ids=["page", "stream error", "cut", "ends in a page"],
)
def test_a_bad_answer_of_200_is_asked_for_again(service, fetch, where, body):
    service.faults[where] = [(200, body)]
    assert fetch()[0] == "ABC" and not service.faults[where]


def test_a_bad_answer_is_never_kept(service, fetch, tmp_path):
    (path := tmp_path / "download" / DAY / "XX.A..BHZ.mseed").parent.mkdir(parents=True)
    path.write_bytes(PAGE)
    service.faults["A"] = [(200, PAGE)] * 2
    with pytest.raises(UserError, match=r"XX.A..BHZ.*Down for maintenance.*resumes"):
        fetch()
    assert not list(path.parent.iterdir())


def test_it_waits_as_long_as_it_is_asked_to(service, fetch, waits):
    service.faults["A"] = [(429, b"", {"Retry-After": "7"})]
    service.faults["B"] = [(503, b"", {"Retry-After": formatdate(time.time() + 500, usegmt=True)})]
    service.faults["C"] = [(500, b"")]
    assert fetch()[0] == "ABC" and waits == [7, pytest.approx(500, abs=30), 1]
    service.faults["stations"] = [(503, b"", {"Retry-After": "86400"})]
    with pytest.raises(UserError, match=r"asks to wait 24\.0 hours"):
        fetch()


def test_what_is_too_large_is_split(service, fetch):
    service.most_stations, service.longest_s = 1, 30000
    assert fetch()[0] == "ABC" and service.asked["A", "BHZ", DAY] == 1 + 2 + 4


@pytest.mark.parametrize("ending", ["/", "/fdsnws", "/fdsnws/", "/fdsnws/dataselect/1/query"])
def test_an_address_within_the_service_is_understood(service, fetch, ending):
    assert fetch(service.address + ending)[0] == "ABC"


def test_a_wrong_address_is_told_from_no_data(service, fetch):
    with pytest.raises(UserError, match=r"address is wrong: .*/api/fdsnws/station"):
        fetch(service.address + "/api")
    service.no_data = 404
    with pytest.raises(UserError, match=r"has no station that matches.*'network': 'ZZ'"):
        fetch(network="ZZ")
    assert fetch(station="D") == ("", f"XX.D..BHZ: the service has no data for {DAY}")
    service.services = {"station"}
    with pytest.raises(UserError, match=r"address is wrong: .*/dataselect"):
        fetch()


def sign_in(monkeypatch, folder, address, way, password=PASSWORD, token=TOKEN):
    (folder / "token").write_text(token)
    if way == "netrc":
        return (folder / "netrc").write_text(f"machine 127.0.0.1 login {USER} password {password}\n")
    given = {"FDSN_USER": USER, "FDSN_PASSWORD": password}
    if way != "password":
        given = {"EIDA_TOKEN": token if way == "token" else str(folder / "token")}
    for name, value in (given | {"FDSN_SERVICE": address}).items():
        monkeypatch.setenv(f"NOISELENS_{name}", value)


WAYS = ["password", "netrc", "token", "token file"]


@pytest.mark.parametrize("way", WAYS)
def test_credentials_open_restricted_data_and_are_kept_nowhere(
    service, fetch, tmp_path, monkeypatch, caplog, way
):
    caplog.set_level(logging.DEBUG, "noiselens")
    sign_in(monkeypatch, tmp_path, service.address, way)
    service.restricted, service.faults["C"] = "B", [(500, f"No such user {USER}:{PASSWORD}".encode())]
    assert fetch()[0] == "ABC" and "No such user" in caplog.text
    kept = caplog.text.encode() + b"".join(p.read_bytes() for p in (tmp_path / "download").rglob("*.*"))
    assert not any(secret.encode() in kept for secret in (USER, PASSWORD, "body-of-a-token"))


@pytest.mark.parametrize("way", WAYS)
def test_wrong_credentials_are_named_and_not_shown(service, fetch, tmp_path, monkeypatch, way):
    sign_in(monkeypatch, tmp_path, service.address, way, "mistyped", TOKEN + "mistyped")
    with pytest.raises(UserError, match=r"(credentials|token) in (NOISELENS|/)") as error:
        fetch()
    assert "mistyped" not in str(error.value) and "body-of" not in str(error.value)


@pytest.mark.parametrize("way", ["password", "token"])
def test_credentials_reach_no_other_service(service, fetch, tmp_path, monkeypatch, way):
    with serving() as other:
        sign_in(monkeypatch, tmp_path, service.address, way)
        (tmp_path / "netrc").write_text(f"default login {USER} password {PASSWORD}\n")
        service.faults["C"] = [(302, b"", {"Location": f"{other.address}/fdsnws/dataselect/1/queryauth"})] * 2
        assert fetch()[0] == "AB" and other.seen
        assert fetch(other.address)[0] == "ABC"
        assert not [headers for _, headers in other.seen if {"Authorization", "token"} & set(headers)]
    monkeypatch.delenv("NOISELENS_FDSN_SERVICE")
    with pytest.raises(UserError, match="not which service it is for"):
        fetch()


def test_a_password_in_the_config_is_refused_unseen(service, tmp_path):
    with pytest.raises(UserError, match="must hold no user or password") as error:
        configured(tmp_path, service.address.replace("//", f"//{USER}:{PASSWORD}@"))
    assert PASSWORD not in str(error.value)


def test_jobs_are_sized_from_the_inventory_once_it_is_there(service, fetch, tmp_path):
    size = Sizer(configured(tmp_path, service.address), None)
    assert size().stations == 100
    fetch()
    assert (size().stations, size().samples_a_day) == (4, 4 * 20 * 86400)
