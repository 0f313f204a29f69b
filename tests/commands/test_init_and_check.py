import os
import shutil
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
import yaml
from driving import noiselens, write_config
from recordings import TABLE, archive

from noiselens.base.geometry import Stations, misplaced
from noiselens.cli import main
from noiselens.commands.run import snakemake_command


def test_init_writes_a_config_that_runs_and_never_overwrites(tmp_path, capsys):
    folder = tmp_path / 'a "survey": #1'
    archive(folder)
    assert main(["init", str(folder)]) == 0
    result = noiselens("run", folder / "config.yaml", "image.nc", cwd=tmp_path)
    assert result.returncode == 0, result.stdout
    assert np.all(xr.load_dataset(folder / "results" / "image.nc").intensity.max(["y", "x"]) > 0)
    assert main(["init", str(folder)]) == 2 and "exists already" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("letters", "components"), [("ZNE", "EE EN NE NN ZZ"), ("NE", "EE EN NE NN"), ("ZE", "ZZ"), ("N", "NN")]
)
def test_init_proposes_the_components_from_which_the_transverse_one_follows(tmp_path, letters, components):
    archive(tmp_path, letters=letters)
    assert main(["init", str(tmp_path)]) == 0
    assert yaml.safe_load((tmp_path / "config.yaml").read_text())["noise"]["components"] == components.split()


def test_init_says_what_is_missing(tmp_path, capsys):
    assert main(["init", str(tmp_path)]) == 2
    archive(tmp_path)
    (tmp_path / "stations.csv").unlink()
    assert (
        main(["init", str(tmp_path)]) == 2 and "no file places the stations (XX.A" in capsys.readouterr().err
    )


@pytest.mark.parametrize(
    ("name", "section"),
    [
        ("noa_noise", "noise"),
        ("wghs_noise/nz_wghs_c50", "noise"),
        ("krafla_events", "events"),
        ("gy_line_ccf", "correlations"),
        ("noisepy_stacks/numpy", "correlations"),
        ("koenigsee_picks", "tomography"),
    ],
)
def test_init_knows_real_folders(shared, tmp_path, name, section):
    config = tmp_path / "config.yaml"
    assert main(["init", str(shared / "data" / name), "--config", str(config)]) == 0
    assert section in yaml.safe_load(config.read_text()) and main(["check", str(config)]) == 0


def test_check_lists_coverage_problems_and_needs_and_computes_nothing(tmp_path, capsys):
    config = archive(tmp_path, "ABC") | {"velocity": {"layers": [{"top_m": 0, "velocity_m_s": 3000}]}}
    (tmp_path / "data" / "notes.txt").write_text("wet")
    assert main(["check", str(write_config(tmp_path, config | {"image": {"depths_m": [3000, 9000]}}))]) == 0
    text = capsys.readouterr().out
    for expected in ("XX.A XX.B XX.C", "2020-12-31 to 2021-01-01", "notes.txt", "XX.D", "aliases", "9000 m"):
        assert expected in text
    assert all(f"  {need}: " in text for need in ("time", "memory", "disk")) and "3000 m," not in text
    assert not (tmp_path / "results").exists()


def test_lags_past_the_limit_are_refused_with_the_estimate(tmp_path, capsys):
    config = archive(tmp_path)
    config["noise"] |= {"max_lag_s": 40, "rate_hz": 1e5}
    assert main(["check", str(write_config(tmp_path, config))]) == 2
    assert "past the limit of 2,000,001. The correlations would fill 960" in capsys.readouterr().err


def test_a_stray_station_is_named_and_a_nested_array_has_none():
    angle, radius_m = np.arange(9) * 2 * np.pi / 3, np.repeat([10, 40, 160], 3)
    x_m, y_m = radius_m * np.cos(angle), radius_m * np.sin(angle)
    nested = Stations(tuple("ABCDEFGHI"), x_m, y_m, 0 * x_m)
    assert misplaced(nested) == []
    [note] = misplaced(replace(nested, x_m=x_m + 5000 * (np.arange(9) == 4)))
    assert note.startswith("E: lies 49")


def test_stations_at_one_position_are_named(tmp_path, capsys):
    config = archive(tmp_path, "AB")
    (tmp_path / "stations.csv").write_text("station,x_m,y_m\nXX.A,5,5\nXX.B,5,5\n")
    assert main(["init", str(tmp_path)]) == 2 and "stations.csv: gives all" in capsys.readouterr().err
    assert main(["check", str(write_config(tmp_path, config))]) == 0
    shown = capsys.readouterr().out
    assert "the same position" in shown and "inf m" not in shown


def test_a_run_from_the_wrong_folder_says_so_and_makes_no_output(tmp_path):
    config = archive(tmp_path / "project") | {"output": "results", "stations": "stations.csv"}
    result = noiselens("run", "--cores", 1, write_config(tmp_path / "project", config), cwd=tmp_path)
    assert result.returncode == 2 and "start at the working folder" in result.stdout
    assert not (tmp_path / "results").exists()


def test_names_with_accents_work_in_an_ascii_locale(tmp_path):
    config = archive(tmp_path / "données", "AB")
    (tmp_path / "données" / "stations.csv").write_text(TABLE + "XX,Peñón,5,5\n", encoding="utf-8")
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    result = noiselens("check", write_config(tmp_path, config), env=ascii_only)
    assert result.returncode == 0 and "XX.Peñón" in result.stdout, result.stdout


def test_a_copied_project_warns_that_it_writes_to_the_original(tmp_path, caplog):
    config = write_config(tmp_path / "first", archive(tmp_path / "first"))
    snakemake_command(config, [])
    snakemake_command(config, [])
    assert not caplog.text
    shutil.copytree(tmp_path / "first", tmp_path / "second")
    snakemake_command(tmp_path / "second" / "config.yaml", [])
    assert "not to the results beside it" in caplog.text


@pytest.mark.parametrize(("components", "words"), [("Z", "Write a list"), (["E"], "Did you mean EE?")])
def test_a_channels_letter_gets_a_hint(tmp_path, capsys, components, words):
    config = archive(tmp_path)
    config["noise"]["components"] = components
    assert main(["check", str(write_config(tmp_path, config))]) == 2 and words in capsys.readouterr().err
