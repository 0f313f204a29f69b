"""Earthquakes beyond the layers' reach, and those that only SAC headers name."""

import re
from functools import cache

import numpy as np
import pyproj
import pytest
import yaml
from earthquakes import CRUST, START, layer_config, write_event
from obspy import UTCDateTime
from obspy.io.sac import SACTrace
from obspy.taup import TauPyModel

from noiselens.cli import main
from noiselens.correlation.files.events.plan import plan_events
from noiselens.correlation.jobs import may_name_events
from noiselens.correlation.settings.events import borrowed
from noiselens.errors import UserError
from noiselens.pipeline.config import to_config

PLACES = {"A": (0, 9), "B": (0.002, 9), "C": (-0.002, 9)}
KEYS = {"components": ["ZZ"], "band_hz": [1, 4], "max_lag_s": 5, "window": "p"}
DATA = np.random.default_rng(0).normal(size=(3, 1200)).astype("f4")


@cache
def p_time_s(degrees, depth_km):
    return TauPyModel("ak135").get_travel_times(depth_km, degrees * 111.3195 / 111.195, ["ttp"])[0].time


def plan(folder, layers=CRUST, stations=None, **keys):
    events = KEYS | {"waveforms": str(folder / "data")} | keys
    config = to_config(
        {
            "output": str(folder / "out"),
            "stations": stations,
            "events": events,
            "velocity": layer_config(layers),
        }
    )
    return plan_events(config.output, config.stations, config.events, borrowed(config))


@pytest.mark.parametrize(
    ("degrees", "depth_km", "layers", "utm"),
    [
        (60, 30, CRUST, False),
        (75, 30, CRUST, True),
        (150, 30, CRUST, False),
        (4, 10, CRUST[:3], False),
        (1, 500, CRUST, False),
    ],
)
def test_beyond_the_layers_the_whole_earth_times_p(tmp_path, degrees, depth_km, layers, utm):
    p_s, to_utm = p_time_s(degrees, depth_km), pyproj.Proj("EPSG:32632")
    write_event(tmp_path / "data" / "a", DATA, 20, START + p_s - 30, list(PLACES))
    (tmp_path / "events.csv").write_text(f"time,lat,lon,depth_km\n{START},0,{9 + degrees},{depth_km}")
    rows = [
        "{},{},{},32632".format(n, *to_utm(*p[::-1])) if utm else f"{n},{p[1]},{p[0]},4326"
        for n, p in PLACES.items()
    ]
    (tmp_path / "stations.csv").write_text("\n".join(["station,x,y,epsg", *rows]))
    found = plan(tmp_path, layers, str(tmp_path / "stations.csv"), catalogue=str(tmp_path / "events.csv"))
    assert found.events[0].p_s == pytest.approx(p_s, abs=0.1) and "timed by ak135" in found.notes[-1]


def write_cuts(folder, header=lambda p_s: {"o": -p_s}, degrees=(40, 70, 0.3)):
    """A minute about each P, which is the reference time."""
    (folder / "data").mkdir()
    for n, far in enumerate(degrees):
        p_s = p_time_s(far, 20)
        for (name, (latitude, longitude)), data in zip(PLACES.items(), DATA):
            quake = {"evla": 0.01, "evlo": 9 + far, "evdp": 20000 if n else 20, "mag": 5 + n / 2}
            own = SACTrace(
                data=data, delta=0.05, kstnm=name, kcmpnm="BHZ", stla=latitude, stlo=longitude, **quake
            )
            own.reftime = START + 7200 * n + p_s
            for key, value in ({"b": -30} | header(p_s)).items():
                setattr(own, key, value)
            own.write(str(folder / "data" / f"{n}{name}.sac"))


@pytest.mark.parametrize(
    "header", [lambda p_s: {"o": -p_s}, lambda p_s: {"a": 0.0, "ka": "IPU0"}], ids=["origin", "pick"]
)
def test_events_come_from_sac_headers(tmp_path, header):
    write_cuts(tmp_path, header)
    events = plan(tmp_path, magnitude=[5.2, 7]).events
    assert [event.magnitude for event in events] == [5.5, 6]
    assert events[0].time_s + events[0].p_s - START.timestamp == pytest.approx(
        7200 + p_time_s(70, 20), abs=0.1
    )
    assert np.hypot(*events[0].offset_m) == pytest.approx(70 * 111319.5, rel=1e-4)
    assert np.ptp(events[0].span_s) == pytest.approx(12.5)
    assert np.ptp(plan(tmp_path, catalogue="none").events[0].span_s) == pytest.approx(60)
    assert may_name_events(map(str, tmp_path.glob("data/*")))


def test_headers_that_do_not_fit_their_recordings_leave_them_whole(tmp_path):
    write_cuts(tmp_path, lambda p_s: {"o": 300 - p_s})
    found = plan(tmp_path)
    assert len(found.events) == 3 and np.ptp(found.events[0].span_s) == pytest.approx(60)
    assert "used whole" in found.notes[-1]
    with pytest.raises(UserError, match="no event can be used"):
        plan(tmp_path, magnitude=[1, 9])


def test_init_knows_one_earthquake_by_its_headers(tmp_path, capsys):
    write_cuts(tmp_path, degrees=[40])
    assert main(["init", str(tmp_path)]) == 0 and main(["check", str(tmp_path / "config.yaml")]) == 0
    assert "events" in yaml.safe_load((tmp_path / "config.yaml").read_text())
    origin = re.search(r"Events: 1, from (\S+)", capsys.readouterr().out)[1]
    assert abs(UTCDateTime(origin) - START) < 0.01
