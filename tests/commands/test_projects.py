"""`noiselens init DATA PROJECT`, and what it proposes."""

import shutil

import numpy as np
import pytest
import yaml
from driving import noiselens
from recordings import archive
from scipy import signal
from surveys import array

from noiselens.base.geometry import Stations
from noiselens.cli import main
from noiselens.commands import suggesting
from noiselens.correlation.method.power import coherent_band_hz, loud_band_hz
from noiselens.errors import UserError
from noiselens.pipeline.config import read_config
from noiselens.recordings.method.segments import Segment


def test_a_project_leaves_the_data_alone_and_carries_on_after_a_move(tmp_path):
    archive(data := tmp_path / 'a "survey": #1')
    before = sorted(data.rglob("*"))
    assert main(["init", str(data), str(tmp_path / "first")]) == 0
    assert noiselens("run", "-c1", "first", "correlations.nc", cwd=tmp_path).returncode == 0
    (tmp_path / "far").mkdir()
    moved = (tmp_path / "first").rename(tmp_path / "far" / "second")
    shown = noiselens("run", moved, "correlations.nc", cwd=moved.parent).stdout
    assert "Nothing to be done" in shown and f"Results: {moved / 'results'}" in shown
    assert sorted(data.rglob("*")) == before and not (tmp_path / "first").exists()


@pytest.mark.parametrize("data", ["data", "project/raw"])
def test_a_project_that_moves_with_its_data_finds_them(tmp_path, data):
    archive(tmp_path / "here" / data)
    assert main(["init", str(tmp_path / "here" / data), str(tmp_path / "here" / "project")]) == 0
    there = (tmp_path / "here").rename(tmp_path / "there")
    settings = read_config(there / "project" / "config.yaml")[1]
    assert settings.output == there / "project" / "results"
    assert (
        settings.noise.waveforms == (str(there / data),)
        and settings.stations == there / data / "stations.csv"
    )


def test_lost_data_and_a_project_among_them_are_refused(tmp_path, capsys):
    archive(data := tmp_path / "data")
    assert main(["init", str(data), str(data / "project")]) == 2 and "apart" in capsys.readouterr().err
    assert main(["init", str(data), str(tmp_path / "project")]) == 0
    shutil.rmtree(data)
    with pytest.raises(UserError, match=f"project.data: no folder is at {data}$"):
        read_config(tmp_path / "project" / "config.yaml")


def test_the_velocity_is_called_a_guess_until_it_is_changed(tmp_path, capsys):
    archive(tmp_path / "data")
    project = tmp_path / "project"
    assert main(["init", str(tmp_path / "data"), str(project)]) == 0
    assert "A GUESS of" in capsys.readouterr().out
    assert main(["check", str(project)]) == 0 and "still the guess" in capsys.readouterr().out
    config = project / "config.yaml"
    config.write_text(config.read_text().replace("velocity_m_s: ", "velocity_m_s: 1"))
    main(["check", str(project)])
    assert "still the guess" not in capsys.readouterr().out


def test_an_array_of_two_scales_gets_a_small_grid_under_its_dense_part():
    rng = np.random.default_rng(0)
    xy_m = np.r_[rng.uniform((650, -350), (750, -250), (10, 2)), rng.uniform(-1500, 1500, (6, 2))]
    field = suggesting.field(Stations(tuple("ABCDEFGHIJKLMNOP"), *xy_m.T, np.zeros(16)), 80.0)
    assert (
        not field.is_whole and field.step_m <= 40 and np.ptp(field.limits_m, axis=1).max() < 20 * field.step_m
    )
    assert ((field.limits_m[:, 0] < xy_m[:10]) & (xy_m[:10] < field.limits_m[:, 1])).all()

    even = array(9, 6)
    field = suggesting.field(even, 2 * even.spacing_m)
    assert (
        field.is_whole and ((field.limits_m[:, 0] <= even.xy_m) & (even.xy_m <= field.limits_m[:, 1])).all()
    )
    assert suggesting.field(array(12, 1), 3000.0) is None


@pytest.mark.parametrize(
    ("held_hz", "expected"),
    [(None, (0.2, 1)), ((0.5, 9), (0.5, 1.5)), ((0.01, 0.5), (0.1, 0.5)), ((4, 30), (4, 12))],
)
def test_the_band_suits_the_spacing_within_what_the_data_hold(held_hz, expected):
    stations = array(20, 20, 3700)  # a shear wave of 1 Hz is about as long as the spacing
    assert suggesting.band_hz(stations, 100, held_hz) == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize("seed", range(3))
def test_noise_holds_the_band_that_neighbours_share_and_not_the_loudest(seed):
    shared, *own = np.random.default_rng(seed).normal(size=(3, 100_000))
    shared = signal.sosfilt(signal.butter(12, [4, 16], "band", fs=100, output="sos"), shared)
    own = signal.sosfilt(signal.butter(4, 0.3, fs=100, output="sos"), own) * 1000 + own
    pair = Segment(0, 100, shared + own[0]), Segment(0, 100, np.roll(shared, 7) + own[1])
    low_hz, high_hz = coherent_band_hz([pair])
    assert 2.8 < low_hz < 4.2 and 15 < high_hz < 23
    assert coherent_band_hz([(Segment(0, 100, own[0]), Segment(0, 100, own[1]))]) is None
    assert loud_band_hz([Segment(0, 100, shared), Segment(0, 100, 0 * shared)]) == pytest.approx(
        (4, 16), 0.25
    )


def test_rutford_gets_a_grid_that_sixteen_stations_can_fill(shared, tmp_path):
    assert main(["init", str(shared / "data" / "rutford_pairs"), str(tmp_path)]) == 0
    image = read_config(tmp_path / "config.yaml")[1].image
    assert len(image.x_m) * len(image.y_m) < 400 and image.band_hz == (13, 67)
    assert (
        yaml.safe_load((tmp_path / "config.yaml").read_text())["correlations"]["files"]
        == "data/correlations.nc"
    )
