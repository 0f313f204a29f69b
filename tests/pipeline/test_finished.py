"""The record that lets a run with nothing to do skip Snakemake."""

import os

import pytest

from noiselens.pipeline.config import to_config
from noiselens.pipeline.finished import inputs_state, is_finished, record_finished

LAYERS = [{"top_m": 0, "velocity_m_s": 3000}]


def rewrite_older(path):
    status = path.stat()
    path.write_text("other")
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns - 10**9))


CHANGES = {
    "a recording added": lambda folder, raw: (folder / "data/2021/new.mseed").touch(),
    "a recording removed": lambda folder, raw: (folder / "data/2021/b.mseed").unlink(),
    "a recording replaced by an older one": lambda folder, raw: rewrite_older(folder / "data/2021/a.mseed"),
    "the stations": lambda folder, raw: rewrite_older(folder / "stations.csv"),
    "a table deep in the config": lambda folder, raw: rewrite_older(folder / "delays.csv"),
    "a key": lambda folder, raw: raw["image"].update(depths_m=[3000, 4000]),
    "all results removed": lambda folder, raw: [
        path.unlink() for path in (folder / "data/results").rglob("*.nc")
    ],
    "a result removed": lambda folder, raw: (folder / "data/results/focused/3000m.nc").unlink(),
}


@pytest.mark.parametrize("change", CHANGES)
def test_any_change_ends_it(tmp_path, monkeypatch, change):
    monkeypatch.chdir(tmp_path)
    names = "stations.csv delays.csv data/2021/a.mseed data/2021/b.mseed data/results/focused/3000m.nc"
    for name in [*names.split(), "data/results/image.nc"]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("first")
    raw = {
        "output": "data/results",
        "stations": "stations.csv",
        "noise": {"waveforms": "data/**/*.mseed", "components": ["ZZ"], "band_hz": [0.5, 1], "max_lag_s": 9},
        "velocity": {"layers": LAYERS},
        "image": {"depths_m": [3000], "statics": "delays.csv"},
    }
    output = tmp_path / "data/results"
    assert not is_finished(output, inputs_state(to_config(raw)))
    record_finished(output, inputs_state(to_config(raw)))
    assert is_finished(output, inputs_state(to_config(raw)))
    CHANGES[change](tmp_path, raw)
    assert not is_finished(output, inputs_state(to_config(raw)))


def test_a_missing_file_leaves_the_word_to_the_workflow(tmp_path):
    assert inputs_state(to_config({"output": str(tmp_path), "tomography": {"picks": "gone.csv"}})) is None
