"""Tables as people save them read as the plain one, or are refused."""

import numpy as np
import pytest

from noiselens.errors import UserError
from noiselens.medium.files.delays import read_delays
from noiselens.recordings.files.stations import Positions, choose_positions, read_positions

PLAIN = "network,station,x_m,y_m,elevation_m\nNA,Ø1,1200.5,-30.25,7\nNA,007,0,4e3,8.5\n"
SITES = {"NA.Ø1": (1200.5, -30.25, 7), "NA.007": (0, 4000, 8.5)}
FORMS = {
    "plain": PLAIN.encode(),
    "utf-8 mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "windows": PLAIN.replace("\n", "\r\n").encode("cp1252"),
    "old mac lines": PLAIN.replace("\n", "\r").encode(),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ",").encode(),
    "quoted decimal commas": 'net,sta,x,y,z\nNA,Ø1,"1200,5","-30,25",7\nNA,007,0,4000,"8,5"'.encode(),
    "spaces": PLAIN.replace(",", "   ").encode(),
    "title and empty rows": f"Survey of 2019, east side\n\n{PLAIN}\n,,,,\n".replace("7\n", "7\n\n").encode(),
    "comments": f"# made by hand\n{PLAIN}# NA,OLD,1,2,3\n".encode(),
    "other names": "Elev (m),Northing,EAST,Sta,Net\n7,-30.25,1200.5,Ø1,NA\n8.5,4000,0,007,NA".encode(),
    "kilometres": "station,X (km),y_km,elevation\nNA.Ø1,1.2005,-0.03025,7\nNA.007,0,4,8.5".encode(),
    "a row of units": "station,x,y_m,z\n-,km,m,[m]\nNA.Ø1,1.2005,-30.25,7\nNA.007,0,4000,8.5".encode(),
    "no header": "NA.Ø1 1200.5 -30.25 7\nNA.007 0 4000 8.5\n".encode(),
}


def saved(folder, content):
    (folder / "table.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / "table.csv"


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_alike(tmp_path, form):
    sites = read_positions(saved(tmp_path, FORMS[form])).sites
    assert list(sites) == list(SITES)
    np.testing.assert_allclose([*sites.values()], [*SITES.values()])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty|no header"),
        ("station,x_m,y_m\n", "no rows"),
        ("station,x_m\nA,1\n", "needs the columns"),
        ("station,x_m,y_m\nA,1,\n", "line 2, y_m: the value is missing"),
        ("station,x_m,y_m\nA,1,two\n", "line 2, y_m: 'two' is not a number"),
        ("x_m,y_m,station\n#DIV/0!,2,A\n", "line 2, x_m"),
        ("station,x_m,y_m\nA,1,5,2,5\n", "line 2 has 5 fields"),
        ("station;x_m;y_m\nA;1,500;2\n", "decimals or thousands"),
        ("station,x_m,y_m\nA,1,2\nA,1,3\n", "listed twice"),
        ("station,lat,lon\nA,-116.6,33.5\n", "swapped"),
        ("station,lat,lon\nA,3710000,538000\n", "name the columns x_m"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused(tmp_path, content, message):
    with pytest.raises(UserError, match=f"table.csv.*({message})"):
        read_positions(saved(tmp_path, content))


def test_a_swap_within_range_is_caught_against_the_headers(tmp_path):
    headers = Positions("headers", {"XX.A": (30.2, 40.7, 0)})
    notes = choose_positions(saved(tmp_path, "station,lat,lon\nA,30.2,40.7\n"), headers, "key").notes
    assert "swapped" in notes[0]


def test_degrees_are_projected_true_to_distance_across_the_date_line(tmp_path):
    positions = read_positions(saved(tmp_path, "station,lat,lon\nA,0,179.9\nB,0,-179.9\n"))
    assert positions.stations("AB").x_m == pytest.approx([-11132, 11132], abs=1)


def test_delays_name_what_does_not_match(tmp_path):
    delay_s, notes = read_delays(saved(tmp_path, "station,delay_s\nxx_b,0.25\nZ,1\n"), ["XX.A", "XX.B"])
    assert delay_s.tolist() == [0, 0.25] and notes[0].endswith(": Z") and notes[1].endswith(": XX.A")
    with pytest.raises(UserError, match="names none of the stations"):
        read_delays(saved(tmp_path, "station,delay_s\nZ,1\n"), ["XX.A", "XX.B"])


def test_a_guessed_code_page_is_noted(tmp_path):
    assert "Windows-1252" in read_positions(saved(tmp_path, FORMS["windows"])).notes[0]
