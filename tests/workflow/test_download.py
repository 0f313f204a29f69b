"""The download rules, against a small FDSN service on loopback."""

import re

import pytest
import xarray as xr
from driving import noiselens, refusal, run, write_config
from fdsn_service import PASSWORD, USER
from recordings import DELAY_S, NOISE, pair, peak_lag_s


def config(service, **changes):
    download = {"service": service.address, "network": "XX", "attempts": 2}
    return {"noise": NOISE | {"download": download | {"start": "2020-12-31", "end": "2020-12-31"} | changes}}


def test_it_retries_resumes_and_takes_no_data_as_normal(service, tmp_path):
    service.faults.update(A=[(503, b"")], C=[(503, b"")] * 2)
    message = refusal(tmp_path, config(service))
    assert "XX.C..BHZ" in message and "resumes" in message

    assert run(tmp_path, config(service), "correlations.nc")["download_day"] == 1
    assert service.asked == {(name, "BHZ", "2020-12-31"): count for name, count in zip("ABCD", (2, 1, 3, 1))}

    # The last day has no data at all. The new days are folded, and stacked with the one that was kept.
    longer = config(service, end="2021-01-02")
    jobs = run(tmp_path, {"noise": longer["noise"] | {"keep_daily": False}}, "correlations.nc")
    assert jobs["download_day"] == jobs["correlate_day"] == 2
    stacks = xr.load_dataset(tmp_path / "results" / "correlations.nc")
    assert peak_lag_s(pair(stacks, "A", "B")) == pytest.approx(DELAY_S["B"], abs=0.005)
    assert (
        stacks.windows.sum("half").min() == 36
        and "XX.D..BHZ: the service has no data" in stacks.attrs["notes"]
    )


@pytest.mark.slow
def test_credentials_given_later_fetch_what_was_refused_and_leave_no_trace(service, tmp_path, monkeypatch):
    service.restricted, path = "B", write_config(tmp_path, config(service))
    first = noiselens("run", path, "correlations.nc", "--cores", 1, "--verbose").stdout
    assert "warning: XX.B..BHZ: is restricted" in first
    # As 100 stations at 100 Hz it would ask for 900 MB, though the inventory came only within this run.
    assert int(re.search(r"rule correlate_day:.*?mem_mb=(\d+)", first, re.DOTALL)[1]) < 750

    with monkeypatch.context() as patch:
        for name, value in {"SERVICE": service.address, "USER": USER, "PASSWORD": PASSWORD}.items():
            patch.setenv(f"NOISELENS_FDSN_{name}", value)
        shown = noiselens("run", path, "--cores", 1, "--printshellcmds").stdout
    assert "XX.B" in xr.load_dataset(tmp_path / "results" / "correlations.nc").station
    assert service.asked["A", "BHZ", "2020-12-31"] == 1
    kept = shown.encode() + b"".join(own.read_bytes() for own in tmp_path.rglob("*") if own.is_file())
    assert USER.encode() not in kept and PASSWORD.encode() not in kept
    assert not run(tmp_path, config(service), "--cores", "1")
    added = run(tmp_path, config(service) | {"zero_offset": {}}, "zero_offset.nc")
    assert added == {"autocorrelate_day": 1, "find_echoes": 1}
    assert xr.load_dataset(tmp_path / "results" / "zero_offset.nc").windows.values.tolist() == [[18] * 3]
