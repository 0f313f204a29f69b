"""Places, directions and responses, from wherever they are given and however they disagree."""

import numpy as np
import pytest
from obspy.core.inventory import Channel, InstrumentSensitivity, Inventory, Network, Response, Station
from recordings import NOISE, START, archive, correlate, motion, pair, trace, write, write_segy
from scipy import fft

from noiselens.errors import UserError
from noiselens.recordings.files.instruments import read_instruments, response_frequencies_hz
from noiselens.recordings.files.stations import read_positions

PLACES = {"A": (45, 6), "B": (45, 6.01), "C": (45.03, 6), "D": (45.03, 5.96)}
ANGLES = {"Z": (0, -90), "N": (0, 0), "E": (90, 0)}
EARLY, LATER = START - 9e6, START + 2400


def channel(name, code="BHZ", location="", place=None, elevation=500, depth=0, **keys):
    keys = dict(zip(("azimuth", "dip"), ANGLES.get(code[-1], ()))) | {"start_date": EARLY} | keys
    return Channel(code, location, *PLACES[place or name], elevation, depth, **keys)


def inventory(folder, channels, format="STATIONXML", others="AC", letters="Z"):
    """B has these channels."""
    own = {name: [channel(name, f"BH{letter}") for letter in letters] for name in others} | {"B": channels}
    stations = [Station(name, *PLACES[name], 500, channels=own[name]) for name in own]
    options = {"level": "channel"} if format == "STATIONTXT" else {}
    Inventory([Network("XX", stations)]).write(str(folder / "stations"), format, **options)
    return str(folder / "stations")


def stacked(folder, listed, traces, format="STATIONXML", letters="Z", **noise):
    config = archive(folder, "AC", letters) | {"stations": inventory(folder, listed, format, letters=letters)}
    write(folder, "b", *traces)
    return correlate(folder, config, **noise)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    return correlate(folder, archive(folder, letters="ZNE"), components=["ZZ", "NN", "EE"])[0]


def assert_like(stacks, clean, name="B", true="B", component="ZZ"):
    found, right = pair(stacks, "A", name, component), pair(clean, "A", true, component)
    assert np.corrcoef(found, right)[0, 1] > 0.98


def place_of(stacks, name):
    at = stacks.sel(station=f"XX.{name}")
    return pytest.approx((float(at.latitude), float(at.longitude)), abs=1e-5)


@pytest.mark.parametrize("format", ["STATIONXML", "STATIONTXT"])
@pytest.mark.parametrize("closed", [True, False])
def test_a_station_moved_within_a_file_is_two_stations(tmp_path, clean, format, closed):
    epochs = [channel("B", end_date=LATER if closed else None), channel("B", place="D", start_date=LATER)]
    data = np.r_[motion("B")[:48000], motion("D")[48000:]]
    stacks, notes = stacked(tmp_path, epochs, [trace("B", data=data)], format)
    assert (place_of(stacks, "B"), place_of(stacks, "B-b")) == (PLACES["B"], PLACES["D"])
    assert_like(stacks, clean)
    assert_like(stacks, clean, "B-b", "D")
    assert "XX.B-b from 2021-01-01" in notes and ("overlap" in notes) != closed


@pytest.mark.parametrize("source", ["STATIONXML", "STATIONTXT", "location column", "long names"])
def test_an_array_under_one_code(tmp_path, clean, source):
    codes = {"A": "01", "B": "02", "D": "03"}
    write(tmp_path, "all", *(trace("B", data=motion(name), location=code) for name, code in codes.items()))
    table = tmp_path / "stations"
    if source.startswith("STATION"):
        inventory(tmp_path, [channel("B", location=code, place=n) for n, code in codes.items()], source, "")
    else:
        form, title = ("B,{:d}", "station,loc") if source == "location column" else ("XX.B.{:02d}", "station")
        rows = (f"{form.format(int(code))},{PLACES[n][0]},{PLACES[n][1]}" for n, code in codes.items())
        table.write_text("\n".join([f"{title},lat,lon", *rows]))
    stacks, _ = correlate(
        tmp_path, {"stations": str(table), "noise": NOISE | {"waveforms": str(tmp_path / "data")}}
    )
    assert [place_of(stacks, name) for name in ("B", "B-02", "B-03")] == [PLACES[name] for name in codes]
    assert np.corrcoef(pair(stacks, "B", "B-03"), pair(clean, "A", "D"))[0, 1] > 0.98


def test_a_position_that_was_measured_again_is_no_move(tmp_path):
    epochs = [channel("B", end_date=LATER), channel("B", start_date=LATER, elevation=502)]
    stacks, notes = stacked(tmp_path, epochs, [trace("B")])
    assert stacks.sizes["station"] == 3 and "positions" not in notes


def test_data_between_the_epochs_of_two_places_are_left_out(tmp_path):
    epochs = [channel("B", end_date=START - 9), channel("B", place="D", start_date=START + 9000)]
    stacks, notes = stacked(tmp_path, epochs, [trace("B")])
    assert stacks.sizes["station"] == 2 and "XX.B: .BHZ has data outside the epochs" in notes


@pytest.mark.parametrize("format", ["STATIONXML", "STATIONTXT"])
@pytest.mark.parametrize("listed", [500, 420])
def test_a_borehole_sensor_lies_at_its_depth_once(tmp_path, format, listed):
    path = inventory(tmp_path, [channel("B", elevation=listed, depth=80)], format)
    assert read_positions(tmp_path / path).sites["XX.B"][2] == 420


def write_sac(folder, name, own, place=None, **header):
    own.stats.sac = dict(zip(("stla", "stlo"), PLACES[place or own.stats.station])) | header
    write(folder, name, own, format="SAC")


def test_sac_headers_give_moves_depths_and_a_direction_for_each_file(tmp_path, clean):
    write_sac(tmp_path, "a", trace("A", channel="BH3"), cmpinc=0, stel=500, stdp=80)
    write_sac(tmp_path, "b1", trace("B").slice(None, START + 899.99), cmpinc=0, cmpaz=0)
    write_sac(tmp_path, "b2", trace("B", data=-motion("B")).slice(START + 900, LATER - 0.01), cmpinc=180)
    write_sac(tmp_path, "b3", trace("B", data=motion("D")).slice(LATER), "D")
    stacks, _ = correlate(tmp_path, {"noise": NOISE | {"waveforms": str(tmp_path / "data")}})
    assert stacks.elevation.values.tolist() == [420, 0, 0] and place_of(stacks, "B-b") == PLACES["D"]
    assert float(pair(stacks, "A", "B").max()) == pytest.approx(float(pair(clean, "A", "B").max()), rel=0.05)
    assert_like(stacks, clean, "B-b", "D")


def turned(azimuth):
    return np.cos(np.radians(azimuth)) * motion("B", "N") + np.sin(np.radians(azimuth)) * motion("B", "E")


# For each channel: its code, its stated azimuth and dip, and the motion that it records. And the note.
DIRECTIONS = {
    "no dips": ([("BHZ", None, None, "Z"), ("BH1", 30, None, 30), ("BH2", 120, None, 120)], ""),
    "all zero": ([("BHZ", 0, 0, "Z"), ("BHN", 0, 0, 0), ("BHE", 0, 0, 90)], "look unfilled"),
    "all up": ([("BHZ", 0, -90, "Z"), ("BHN", 0, -90, 0), ("BHE", 0, -90, 90)], "look unfilled"),
    "swapped wires": ([("BHZ", 0, 0, 0), ("BHN", 0, -90, "Z"), ("BHE", 90, 0, 90)], "angles are believed"),
}


@pytest.mark.parametrize("case", DIRECTIONS)
def test_directions_that_are_partial_or_contradict_their_codes(tmp_path, clean, case):
    rows, note = DIRECTIONS[case]
    channels = [channel("B", code, azimuth=azimuth, dip=dip) for code, azimuth, dip, _ in rows]
    traces = [
        trace("B", channel=row[0], data=motion("B") if row[3] == "Z" else turned(row[3])) for row in rows
    ]
    stacks, notes = stacked(tmp_path, channels, traces, letters="ZNE", components=["ZZ", "NN", "EE"])
    for component in ("ZZ", "NN", "EE"):
        assert_like(stacks, clean, component=component)
    assert note in notes and ("contradict" in notes) == bool(note)


@pytest.mark.parametrize(
    ("channels", "codes", "note"),
    [
        ([channel("B"), channel("B", dip=90)], ["BHZ"], "is not used: it has epochs"),
        ([channel("B", c, azimuth=40, dip=-60) for c in ("BH1", "BH2")], ["BH1", "BH2"], "parallel"),
        ([channel("B", "BDZ")], ["BDZ"], "records pressure"),
        ([channel("B", "BMZ")], ["BMZ"], "mass position"),
        ([channel("B", f"BH{c}") for c in "UVW"], ["BHU", "BHV", "BHW"], "direction is unknown"),
    ],
)
def test_what_cannot_be_believed_is_left_out_by_name(tmp_path, channels, codes, note):
    stacks, notes = stacked(tmp_path, channels, [trace("B", channel=code) for code in codes])
    assert "XX.B" not in stacks.station and any("XX.B" in n and note in n for n in notes.split("\n"))


@pytest.mark.parametrize("format", ["STATIONXML", "STATIONTXT"])
def test_a_sensitivity_alone_tells_of_polarity_and_of_pressure(tmp_path, clean, format):
    gains = {"BHZ": (-5, "M/S"), "HHZ": (5, "PA")}
    responses = {
        c: Response(instrument_sensitivity=InstrumentSensitivity(g, 1, u, "COUNTS"))
        for c, (g, u) in gains.items()
    }
    channels = [channel("B", code, response=own) for code, own in responses.items()]
    traces = [trace("B", data=-motion("B")), trace("B", "N", channel="HHZ")]
    stacks, notes = stacked(tmp_path, channels, traces, format, channels=["HH?", "BH?"])
    assert_like(stacks, clean)
    assert "to PA, not ground motion" in notes


def test_sac_files_without_a_channel_are_told_apart_by_their_angles(tmp_path, clean):
    for name in "AB":
        for letter, azimuth, inclination in (("N", 0, 90), ("Z", 0, 0), ("E", 90, 90)):
            write_sac(
                tmp_path, name + letter, trace(name, letter, channel=""), cmpaz=azimuth, cmpinc=inclination
            )
    config = {"noise": NOISE | {"waveforms": str(tmp_path / "data"), "components": ["ZZ", "EE"]}}
    stacks, _ = correlate(tmp_path, config)
    assert_like(stacks, clean)
    assert_like(stacks, clean, component="EE")


def test_instrument_codes(tmp_path, clean):
    """A low-gain seismometer fills a gap, an accelerometer is integrated, and `channels` may overrule."""
    config = archive(tmp_path, "A")
    write(tmp_path, "b", trace("B").slice(None, LATER), trace("B", channel="BLZ").slice(LATER))
    slope = fft.irfft(fft.rfft(motion("C")) * 1j * fft.rfftfreq(72000, 1 / 20))
    write(tmp_path, "c", trace("C", channel="BNZ", data=slope), trace("D", channel="BEZ"))
    stacks, notes = correlate(tmp_path, config)
    assert stacks.sizes["station"] == 3 and stacks.windows.sum("half").min() >= 35
    assert_like(stacks, clean, "C", "C")
    assert "XX.C: accelerometers" in notes
    assert correlate(tmp_path, config, channels=["B?Z"])[0].sizes["station"] == 3
    assert correlate(tmp_path, config, channels=["B?Z", "BE?"])[0].sizes["station"] == 4


POLES = [-4.4 + 4.4j, -4.4 - 4.4j]
LISTED = "POLES 2\n-4.4 4.4\n-4.4 -4.4\n"
SACPZ = {
    "SAC_PZs_XX_B_BHZ__2020.001.00.00.00.0000_2599.365.23.59.59.99999": f"ZEROS 3\n{LISTED}CONSTANT 7",
    "XX.B.--.BHZ.pz": f"* INPUT UNIT : NM\nCONSTANT 7D-9\n{LISTED}ZEROS 3\n0 0\n",
    "all": "".join(
        f"* NETWORK (KNETWK): XX\n* STATION (KSTNM): B\n* LOCATION (KHOLE):\n* CHANNEL (KCMPNM): BHZ\n"
        f"* START : {start}\n* END : {end}\n* INPUT UNIT : M/S\nZEROS 2\n{LISTED}CONSTANT {gain}\n\n"
        for start, end, gain in (("2019-01-01T00:00:00", "2020-01-01T00:00:00", 1), ("2020-01-01", "", 7))
    ),
}


@pytest.mark.parametrize("name", SACPZ)
def test_sacpz_gives_the_response_that_evalresp_does(tmp_path, name):
    (tmp_path / name).write_text(SACPZ[name])
    (tmp_path / "SACPZ.XX.A..BHZ").write_text("ZEROS 1\nCONSTANT 2\n")
    (tmp_path / "README").write_text("From the makers")
    instruments = read_instruments(None, tmp_path, (0.5, 2))
    [epoch] = instruments.during("XX.B", ".BHZ", "Z", (START.timestamp, LATER.timestamp), [], [])
    response = Response.from_paz([0j, 0j], POLES, 7, 1e4, "M/S", "COUNTS", 1e4)
    right = response.get_evalresp_response_for_frequencies(response_frequencies_hz((0.5, 2)), "VEL")
    np.testing.assert_allclose(np.array([1, 1j]) @ instruments.responses[epoch.response], right, rtol=1e-4)
    assert "README" in instruments.notes[0]


@pytest.mark.parametrize("text", ["ZEROS 1\n0 0\n1 1\n", "POLES 2\n1\n", "POLES 1\none two\n"])
def test_a_broken_sacpz_is_refused_with_its_line(tmp_path, text):
    (tmp_path / "pz").write_text(text)
    with pytest.raises(UserError, match=r"pz: line \d"):
        read_instruments(None, tmp_path / "pz", (0.5, 2))


def test_a_changed_file_in_a_folder_of_responses_is_noticed(tmp_path, clean):
    config, folder = archive(tmp_path, "AB"), tmp_path / "data" / "responses"
    folder.mkdir()
    for sign in (-1, 1):
        for name, gain in (("A", 2), ("B", 3 * sign)):
            (folder / f"SACPZ.XX.{name}..BHZ").write_text(f"ZEROS 1\nCONSTANT {gain}\n")
        stacks, notes = correlate(tmp_path, config, response=str(folder))
        assert sign * np.corrcoef(pair(stacks, "A", "B"), pair(clean, "A", "B"))[0, 1] > 0.98
        assert "SACPZ" not in notes


def test_segy_receivers_are_known_by_their_place_and_not_their_number(tmp_path, clean):
    (tmp_path / "data").mkdir()
    for turn, names in enumerate(("ABC", "AC", "BCA")):
        span, start = slice(60000 * turn, 60000 * (turn + 1)), START + 1200 * turn
        traces = [
            (motion(name, rate_hz=50)[span], start, {13: n + 1, 81: 1000 * "ABC".index(name)})
            for n, name in enumerate(names)
        ]
        write_segy(tmp_path / "data" / f"{turn}.sgy", traces)
    config = {"noise": NOISE | {"waveforms": str(tmp_path / "data")}}
    stacks, _ = correlate(tmp_path, config)
    assert stacks.x.values.tolist() == [0, 1000, 2000]
    assert np.corrcoef(pair(stacks, "1", "3"), pair(clean, "A", "C"))[0, 1] > 0.98
    (tmp_path / "table.csv").write_text("station,x,y\n1,0,0\n2,1000,0\n3,2000,0\n")
    with pytest.raises(UserError, match="receivers at different positions"):
        correlate(tmp_path, config | {"stations": str(tmp_path / "table.csv")})
