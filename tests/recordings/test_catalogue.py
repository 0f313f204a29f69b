import pytest
from obspy import UTCDateTime
from obspy.core import event as quakeml

from noiselens.errors import UserError
from noiselens.recordings.files.catalogue import read_catalogue

TIME = UTCDateTime("2022-06-17T20:28:41.5")


def saved(folder, text, name="events.csv"):
    (folder / name).write_text(text)
    return folder / name


@pytest.mark.parametrize(
    "text",
    [
        "time,latitude,longitude,depth,mag\n2022-06-17T20:28:41.500Z,65.7,-16.8,1.5,2.1",
        "Date;Time;Lat;Lon;Depth (m);ML\n17.06.2022;20:28:41,5;65,7;-16,8;1500;2,1",
        "#EventID|Time|Latitude|Longitude|Depth/km|Mag\n7|2022-06-17 22:28:41.5+02:00|65.7|-16.8|1.5|2.1",
        "year month day hour minute second lat lon depth_km mw\n2022 6 17 20 28 41.5 65.7 -16.8 1.5 2.1",
        "origin_time,lat,lon,depth,magnitude\n6/17/2022 8:28:41.5 PM,65.7,-16.8,1500,2.1",
    ],
)
def test_spellings_of_one_event(tmp_path, text):
    (quake,) = read_catalogue(saved(tmp_path, text)).quakes
    assert (quake.time_s, quake.epicentre) == (TIME.timestamp, (-16.8, 65.7))
    assert (quake.depth_m, quake.magnitude) == (1500, 2.1)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("01/02/2022 10:00:00,1,2,3", "line 2.*day cannot be told from the month"),
        ("2022-02-30 10:00:00,1,2,3", "line 2.*day is out of range"),
        ("2022-02-03,1,2,3", "line 2.*no date with a time"),
        ("2022-02-03 10:00:00,120,2,3", "line 2: latitude or longitude"),
        ("2022-02-03 10:00:00,1,2,3000", "line 2: the depth"),
    ],
)
def test_bad_rows_are_refused(tmp_path, row, cause):
    with pytest.raises(UserError, match=cause):
        read_catalogue(saved(tmp_path, "time,lat,lon,depth_km\n" + row))


def test_quakeml_gives_the_preferred_origin_and_first_arrivals(tmp_path):
    code = quakeml.WaveformStreamID("XX", "A")
    phases = (("Pg", 3), ("Pn", 2), ("pP", 1), ("S", 5))
    picks = [quakeml.Pick(time=TIME + late, phase_hint=phase, waveform_id=code) for phase, late in phases]
    origins = [quakeml.Origin(time=TIME + late, latitude=1, longitude=2, depth=3000) for late in (9, 0)]
    event = quakeml.Event(origins=origins, picks=picks, preferred_origin_id=origins[1].resource_id)
    quakeml.Catalog([event, quakeml.Event()]).write(tmp_path / "events.xml", "QUAKEML")
    catalogue = read_catalogue(tmp_path / "events.xml")
    (quake,) = catalogue.quakes
    assert (quake.time_s, quake.epicentre, quake.depth_m, quake.magnitude) == (
        TIME.timestamp,
        (2, 1),
        3000,
        None,
    )
    assert quake.picks == {"P": {"XX.A": TIME.timestamp + 2}, "S": {"XX.A": TIME.timestamp + 5}}
    assert "no origin time" in catalogue.notes[0]
    with pytest.raises(UserError, match="QuakeML"):
        read_catalogue(saved(tmp_path, (tmp_path / "events.xml").read_text()[:400]))


def test_picks_find_their_event_by_name_or_by_time(tmp_path):
    events = saved(tmp_path, f"id,time,mag\nb,{TIME + 60},\na,{TIME},1\n")
    for header, first, second in (("event,", "a,", "b,"), ("", "", "")):
        rows = f"{header}station,phase,time\n{first}A,P,{TIME + 2}\n{second}A,S,{TIME + 65}\n"
        rows += f"{first}A,PmP,{TIME + 3}"
        catalogue = read_catalogue(events, saved(tmp_path, rows, "picks.csv"))
        assert [quake.picks for quake in catalogue.quakes] == [
            {"P": {"A": TIME.timestamp + 2}, "S": {}},
            {"P": {}, "S": {"A": TIME.timestamp + 65}},
        ]
        assert [quake.magnitude for quake in catalogue.quakes] == [1, None]
        assert "1 picks are neither" in catalogue.notes[-1]
