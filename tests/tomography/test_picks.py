import numpy as np
import pytest
from first_arrivals import write_picks

from noiselens.errors import UserError
from noiselens.tomography.files.picks import read_picks
from noiselens.tomography.files.usable_picks import usable_picks
from noiselens.tomography.method.survey import Picks
from noiselens.tomography.settings import InversionSettings

LINE = "3 # points\n#x y\n0 1\n10 2\n20 3\n2 # picks\n#s g t\n1 2 0.01\n1 3 0.02\n"
HEADER = "source_x_m,receiver_x_m,time_s"


def read(tmp_path, text, name="picks.sgt", encoding="utf-8"):
    (tmp_path / name).write_text(text, encoding=encoding)
    return read_picks(tmp_path / name)


def test_a_written_table_reads_back(tmp_path):
    rng = np.random.default_rng(0)
    picks = Picks(*rng.normal(0, 1e6, (2, 20, 3)), *rng.uniform(0.1, 9, (2, 20)))
    write_picks(tmp_path / "picks.csv", picks)
    for name, values in vars(read_picks(tmp_path / "picks.csv").picks).items():
        np.testing.assert_allclose(values, getattr(picks, name), rtol=1e-9)


def test_a_spreadsheet_of_a_line(tmp_path):
    text = "Shot X (km);Receiver X (km);Time (ms);Quality\r\n0,5;1,25;300,5;2\r\n"
    file = read(tmp_path, text, "picks.csv", "utf-16")
    assert file.picks.receiver_m.tolist() == [[1250, 0, 0]] and file.quality.tolist() == [2]
    assert file.picks.time_s[0] == pytest.approx(0.3005) and "both are taken as 0" in file.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        LINE,
        LINE.replace("#x y", "# x z") + "0\n",
        "3\n0 1\n10 2\n20 3\n\n2\n1 2 0.01\n1 3 0.02",
        "3\n# x y z\n0 1 0\n10 2 0\n20 3 0\n2\n# g s err t/ms valid\n2 1 0 10 1\n3 1 0 20 1\n0\n",
    ],
)
def test_forms_of_one_profile(tmp_path, text):
    picks = read(tmp_path, text).picks
    assert picks.receiver_m.tolist() == [[10, 0, 2], [20, 0, 3]] and picks.error_s is None
    assert picks.source_m.tolist() == [[0, 0, 1]] * 2 and picks.time_s.tolist() == [0.01, 0.02]


def test_a_flat_areal_survey_keeps_its_y(tmp_path):
    file = read(tmp_path, "3\n#x y z\n0 0 0\n0 10 0\n10 0 0\n2\n#s g t err valid\n1 2 1 .1 1\n1 3 1 0 0\n")
    assert file.picks.receiver_m[0].tolist() == [0, 10, 0] and file.valid.tolist() == [True, False]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.sgt", "", "expected the number of positions"),
        ("a.sgt", LINE.replace("1 3 0.02\n", ""), "announces 2 picks, but ends after 1"),
        ("a.sgt", LINE + "2 3 0.01\n", "line 10: more picks follow"),
        ("a.sgt", LINE.replace("1 3 0.02", "0 3 0.02"), "line 9: s must be the number of a position"),
        ("a.sgt", LINE.replace("0.02", "nan"), "line 9: expected a number"),
        ("a.csv", f"{HEADER},error_s\n0,1,0.1,0\n", "line 2: error_s must be positive"),
        ("a.csv", f"{HEADER},quality\n0,1,0.1,0.5\n", "line 2: quality must be"),
        ("a.csv", f"{HEADER},source_y_m\n0,1,0.1,5\n", "has no column receiver_y_m"),
    ],
)
def test_faults_name_the_file_and_the_cause(tmp_path, name, text, message):
    with pytest.raises(UserError, match=f"{name}: .*{message}"):
        read(tmp_path, text, name)


def test_the_typed_picks(shared):
    folder = shared / "data" / "typed_tables"
    file = read_picks(folder / "picks_with_gaps.csv")
    assert len(file.picks.time_s) == 16 and "2 rows have no time" in file.notes[0]
    with pytest.raises(UserError, match="in milliseconds"):
        usable_picks(read_picks(path := folder / "picks_in_ms.csv"), InversionSettings(picks=path), [])


def test_boreholes_with_a_z_of_zeros_are_asked_about(tmp_path):
    places = "".join(f"{x} {-depth} 0\n" for x in (0, 20) for depth in (2, 6, 10))
    with pytest.raises(UserError, match=r"picks\.sgt: .*boreholes"):
        read(tmp_path, f"6\n# x y z\n{places}2\n# s g t\n1 4 0.01\n2 6 0.01\n")
