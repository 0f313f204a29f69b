"""However a table gives its positions, the stations end up at the same places, or a message asks."""

import zipfile

import numpy as np
import openpyxl
import pyproj
import pytest

from noiselens.base.files.angles import read_angle
from noiselens.base.files.yaml_text import read_yaml
from noiselens.base.projection import unproject
from noiselens.errors import UserError
from noiselens.recordings.files.catalogue import read_catalogue
from noiselens.recordings.files.stations import read_positions

PLACES = np.array([(-33.45, -71.506), (-33.461, -71.498)])  # 33°27'00" 71°30'21.6", 33°27'39.6" 71°29'52.8"


def on_grid(code, row, title="station,easting,northing"):
    x, y = pyproj.Transformer.from_crs(4326, code, always_xy=True).transform(*PLACES.T[::-1])
    return "\n".join([title, *(row.format(name, *xy) for name, *xy in zip("AB", x, y))])


def kml(*points):
    marks = (
        f"<Placemark><name>{n}</name><Point><coordinates>{p}</coordinates></Point></Placemark>"
        for n, p in points
    )
    return f'<kml xmlns="http://earth.google.com/kml/2.1"><Folder>{"".join(marks)}</Folder></kml>'


XY = "{},{},{}"
FORMS = {
    "letters before": "station,lat,lon\nA,S33.45,W71.506\nB,S 33.461,w 71.498",
    "words": "station;lat;lon\nA;33,45 South;71,506 West\nB;33,461 south;71,498 west",
    "minutes": "station,lat,lon\nA,33°27.0'S,71°30.36'W\nB,S33 27.66,W071 29.88",
    "signed": "station,lat,lon\nA,-33:27:00,-71:30:21.6\nB,-33d27m39.6s,-71d29m52.8s",
    "typeset": "station,lat,lon\nA,33º27\u203200\u2033 S,71W30'21.6\"\nB,33-27-39.6S,71°29'52.8''W",
    "run together": "station,lat,lon\nA,3327.000S,07130.360W\nB,332739.6S,0712952.8W",
    "spaces": "station lat lon z\nA 33° 27' 00\" S 71° 30' 21.6\" W 5\nB 33.461 S 71.498 W 5",
    "spaces, letters first": "station lat lon\nA S 33.45 W 71.506\nB S 33.461 W 71.498",
    "parts": "sta,lat_d,lat_m,lat_s,lat_h,lon_d,lon_m,lon_s,lon_h\n"
    "A,33,27,0,S,71,30,21.6,W\nB,33,27,39.6,S,71,29,52.8,W",
    "plain parts": "sta,lat,min,sec,lon,min,sec\nA,-33,27,0,-71,30,21.6\nB,-33,27,39.6,-71,29,52.8",
    "hemispheres first": "station,hem,lat,hem,lon\nA,S,33.45,W,71.506\nB,S,33.461,W,71.498",
    "hemispheres untitled": "station,lat,,lon,\nA,33.45,S,71.506,W\nB,33.461,S,71.498,W",
    "one column for both": "station,lat,lon,hemisphere\nA,33.45,71.506,SW\nB,33.461,71.498,SW",
    "titles": "station,South latitude,lon_deg_W (WGS84)\nA,33.45,71.506\nB,33.461,71.498",
    "a row of units": "station,lat,lon\n,°S,°W\nA,33.45,71.506\nB,33.461,71.498",
    "an arm is no hemisphere": "station,lat,lon,arm\nA,-33.45,-71.506,E\nB,-33.461,-71.498,W",
    "zone S": on_grid(32719, XY + ",19S", "station,easting,northing,UTM zone"),
    "zone and hemisphere": on_grid(32719, XY + ",19,S", "station,x,y,zone,hemisphere"),
    "zone and band": on_grid(32719, XY + ",19,H", "station,x,y,zone,band"),
    "zone in the titles": on_grid(32719, XY, "station,Easting (UTM 19S),Northing (UTM 19S)"),
    "zone above": on_grid(32719, XY, "WGS 84 / UTM zone 19 south\nstation,easting,northing"),
    "epsg column": on_grid(32719, XY + ",32719", "station,x,y,EPSG"),
    "epsg comment": on_grid(32719, XY, "# EPSG:32719\nstation,x,y"),
    "web mercator": on_grid(3857, XY + ",EPSG:3857", "station,x,y,crs"),
    "degrees as x and y": on_grid(4326, XY + ",4326", "station,x,y,srid"),
    "an old datum": on_grid(4248, XY + ",PSAD56", "station,lon,lat,datum"),
    "kml": kml(("A", "-71.506,-33.45"), ("B", "\n -71.498, -33.461, 9 ")),
}


def saved(folder, text):
    (folder / "table").write_text(text, encoding="utf-8")
    return folder / "table"


def degrees(path):
    positions = read_positions(path)
    stations = positions.stations(positions.sites)
    return np.transpose(unproject(stations.projection, stations.x_m, stations.y_m)), stations


def assert_placed(path):
    found, stations = degrees(path)
    np.testing.assert_allclose(found, PLACES, atol=2e-6, rtol=0)
    assert stations.distance_m[0, 1] == pytest.approx(1428.9, abs=1)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_places(tmp_path, form):
    assert_placed(saved(tmp_path, FORMS[form]))


def test_the_typed_tables(shared):
    folder = shared / "data" / "typed_tables"
    paths = [path for path in folder.iterdir() if not path.name.startswith(("README", "picks"))]
    assert len(paths) >= 8
    for path in paths:
        np.testing.assert_allclose(
            degrees(path)[0], degrees(folder / "clean.csv")[0], 0, 2e-5, err_msg=path.name
        )
        assert "not used" not in "".join(read_positions(path).notes)


def test_kmz(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", FORMS["kml"])
    assert_placed(tmp_path / "a.kmz")


def test_a_workbook_of_stations_and_events(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    stations, events = book.create_sheet("Stations"), book.create_sheet("Events")
    for row in (["Survey"], [], ["Station", "Lat", "Lon"], [7, *PLACES[0]], [8, "33,461 S", PLACES[1, 1]]):
        stations.append(row)
    events.append(["date", "time", "lat", "lon", "depth_km"])
    moment = np.datetime64("2021-01-02T03:04:05.5").item()
    events.append([moment.date(), moment.time(), "10 30 S", 20, 1.234])
    book.save(path := tmp_path / "a.xlsx")
    assert_placed(path)
    assert list(read_positions(path).sites) == ["7", "8"]
    [quake] = read_catalogue(path).quakes
    assert (quake.time_s, quake.epicentre, quake.depth_m) == (1609556645.5, (20, -10.5), 1234)


def test_one_utm_zone_keeps_the_users_metres(tmp_path):
    positions = read_positions(saved(tmp_path, "station,x,y,zone\nA,221604,6294589,19H\n"))
    assert positions.sites["A"] == (221604, 6294589, 0) and positions.projection == "EPSG:32719"


@pytest.mark.parametrize(
    ("text", "site"),
    [
        ("station,x,y,elevation,depth\nA,1,2,500,80", (1, 2, 420)),
        ("station,x,y,GPS height (ft),Burial (cm)\nA,1,2,1000,80", (1, 2, 304)),
        ("station,x,y,elevation,depth\nA,1,2,-3000,3000", (1, 2, -3000)),
        ("station,x,y,zone\nA,1,2,1\nB,5,5,2", (1, 2, 0)),
        ("station,x,y,z (m),units\nA,1,2,3,km", (1000, 2000, 3)),
        ("station,x,y,zone,location,start\nA,1,2,north field,by the barn,June", (1, 2, 0)),
    ],
)
def test_other_columns_that_move_a_station(tmp_path, text, site):
    assert read_positions(saved(tmp_path, text)).sites["A"] == pytest.approx(site)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,lat,lon\nA,71.5W,33.4S", "swapped"),
        ("station,lat,lon\nA,-33.4N,71.5W", "both hemispheres"),
        ("station,lat,lon\nA,33 75 00,71", "up to 60"),
        ("station,lat,lon\nA,33.4S,71W\nB,33.5,71W", "line 3, latitude: has no hemisphere"),
        ("station,lat,lon (°W)\nA,33,-71", "Which hemisphere"),
        ("station,x,y,zone\nA,778308,6294813,18\nB,221604,6294589,19", "north or south"),
        ("station,x,y,zone\nA,778308,4000000,10S\nB,221604,4000000,11S", "north or south"),
        ("station,x,y,zone\nA,778308,6294813,18H\nB,221604,6294589,", "line 3: the zone"),
        ("station,x,y,zone\nA,6294813,778308,18H", "band of zone"),
        ("station,x,y,zone\nA,778308,6294813,18H\nB,221604,6294589,19HH", "not a UTM zone"),
        ("station,lat,lon,E/W\nA,33,71,W\nB,33,71,O", "E or W, in every row"),
        ("station,x,y,epsg\nA,1,2,99999", "no known coordinate system"),
        ("station,x,y,east offset\nA,1,2,3", "move the positions"),
        (kml(("A", "1,2"), ("A", "1,3")), "listed twice"),
        (kml(("A", "1,200")), "longitude,latitude"),
    ],
)
def test_what_could_mean_two_things_is_asked(tmp_path, text, message):
    with pytest.raises(UserError, match=f"table.*{message}"):
        read_positions(saved(tmp_path, text))


def test_any_angle_comes_back_from_its_minutes_and_seconds():
    rng = np.random.default_rng(0)
    for whole, minutes, tenths, west in rng.integers(0, (3, 60, 600, 2), (200, 4)) * (89, 1, 1, 1):
        right = (whole + minutes / 60 + tenths / 36000) * (1 - 2 * west)
        for form in ("{0}°{1}'{2}\"{3}", "{3} {0} {1} {2}", "{4}{0}:{1:02}:{2}", "{0:03}{1:02}{2:04.1f}{3}"):
            text = form.format(whole, minutes, tenths / 10, "EW"[west], "+-"[west])
            assert read_angle(text, "longitude", "")[0] == pytest.approx(right), text


@pytest.mark.parametrize(
    "value",
    [
        "[12,500, 14,500]",
        "[1,000]",
        "[12,500,14,500]",
        "[500, 1,500]",
        "[0,5, 1,5]",
        "{start: 1,500, stop: 9}",
    ],
)
def test_a_comma_within_a_number_of_the_config_gets_a_question(tmp_path, value):
    with pytest.raises(UserError, match=r"line 2: image.depths_m: is \d+,\d+ one number or two\?"):
        read_yaml(saved(tmp_path, f"image:\n  depths_m: {value}"))


@pytest.mark.parametrize(
    "value", ["[100,200,300]", "[1,100]", "[100,200, 300]", "[[500,100], [0,0]]", "[0.5,2]"]
)
def test_a_list_without_spaces_is_still_a_list(tmp_path, value):
    assert str(read_yaml(saved(tmp_path, f"a: {value}"))["a"]).replace(" ", "") == value.replace(" ", "")
