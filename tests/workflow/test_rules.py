"""Snakemake's linter on every rule, and the profiles."""

import json
import os
import re
import subprocess
import sys
import tarfile
from itertools import pairwise

import netCDF4
import pytest
from driving import noiselens, write_config
from manual import ROOT
from recordings import NOISE, archive

from noiselens.commands.run import snakemake_command
from noiselens.layout import PROFILES, SNAKEFILE
from noiselens.pipeline.machine import memory_mb

LAYERS = [{"top_m": 0, "velocity_m_s": 2000}]
IMAGE = {"depths_m": [1000]}
# `snakemake --lint` and `--list-rules` for several configs, with Snakemake imported once.
LINT = """
import sys
from pathlib import Path
from snakemake.api import ConfigSettings, ResourceSettings, SnakemakeApi

snakefile, *configs = map(Path, sys.argv[1:])
for config in configs:
    with SnakemakeApi() as api:
        settings = ResourceSettings(cores=1), ConfigSettings(configfiles=[config])
        workflow = api.workflow(*settings, snakefile=snakefile)
        assert not workflow.lint()
        print(*(rule.name for rule in workflow._workflow.rules))
"""


def configs(folder):
    """Between them, they define every rule."""
    noise, table = archive(folder, "AB"), str(folder / "stations.csv")
    download = {"service": "http://127.0.0.1:1", "network": "XX", "start": "2020-01-01", "end": "2020-01-02"}
    yield noise | {
        "velocity": {"model": "tomography"},
        "image": IMAGE | {"statics": "surface_waves"},
        "velocity_scan": {},
        "tomography": {"picks": table},
        "zero_offset": {},
    }
    yield {
        "noise": NOISE | {"download": download},
        "velocity": {"layers": LAYERS, "shallow": "dispersion"},
        "image": IMAGE | {"statics": {"guide_depths_m": [1000]}},
        "zero_offset": {},
    }
    yield {
        "correlations": {"files": table},
        "velocity": {"layers": LAYERS},
        "image": IMAGE | {"statics": table},
    }
    yield {"shots": {"files": table, "band_hz": [1, 2], "max_lag_s": 5}}
    yield {
        "correlations": {"files": table},
        "velocity": {"layers": LAYERS},
        "image": IMAGE,
        "zero_offset": {},
    }
    events = {key: value for key, value in noise["noise"].items() if key != "window_s"}
    yield {"stations": table, "events": events, "section": {"mute_velocity_m_s": 2000}, "zero_offset": {}}


def test_the_linter_passes_every_rule(tmp_path):
    paths = [write_config(tmp_path / str(n), config) for n, config in enumerate(configs(tmp_path))]
    command = [sys.executable, "-c", LINT, SNAKEFILE, *paths]
    result = subprocess.run(command, cwd=tmp_path, text=True, capture_output=True)
    assert result.returncode == 0, result.stderr
    texts = [path.read_text() for path in (ROOT / "workflow" / "rules").glob("*.smk")]
    defined = set(re.findall(r"^ *use rule job as (\w+) ", "".join(texts), re.M))
    assert "redatum" in defined and defined <= set(result.stdout.split())


def test_a_job_that_asks_for_more_than_the_machine_has_gets_what_there_is(tmp_path):
    path = write_config(tmp_path, archive(tmp_path, "AB"))
    greedy = ["--set-resources", f"correlate_day:mem_mb={10 * memory_mb()}"]
    result = noiselens("run", path, "daily/2021-01-01.nc", *greedy, "--cores", 1, "--verbose", cwd=tmp_path)
    assert result.returncode == 0 and f"mem_mb={int(0.9 * memory_mb())}," in result.stdout, result.stdout


@pytest.mark.parametrize(
    ("line", "file"),
    [("0::/job/step", "job/memory.max"), ("4:memory:/job/step", "memory/job/memory.limit_in_bytes")],
)
def test_a_control_groups_limit_counts(tmp_path, line, file):
    assert memory_mb(tmp_path) == os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 10**6
    for name, text in (("proc/self/cgroup", line), (f"sys/fs/cgroup/{file}", "300000000\n")):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text)
    assert memory_mb(tmp_path) == 300


@pytest.mark.parametrize(
    ("arguments", "profile"),
    [
        ([], [str(PROFILES / "workstation")]),
        (["--profile=slurm"], [str(PROFILES / "slurm")]),
        (["--profile", "./slurm"], ["./slurm"]),
        (["--executor", "lsf"], []),
    ],
)
def test_the_profile_that_is_used(tmp_path, monkeypatch, arguments, profile):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    (tmp_path / "slurm").mkdir()  # as a user's folder of logs might be named
    (tmp_path / "picks.csv").touch()
    _, command = snakemake_command(write_config(tmp_path, {"tomography": {"picks": "picks.csv"}}), arguments)
    assert [value for flag, value in pairwise(command) if flag == "--profile"] == profile


def test_a_copied_profile_of_release_0_2_still_works_and_reaches_its_rules(tmp_path):
    profile = tmp_path / "mine" / "config.yaml"
    profile.parent.mkdir()
    profile.write_text(
        "__use_yte__: true\n__definitions__:\n  - from noiselens.formats.machine import memory_mb\n"
        "cores: 2\nresources:\n  mem_mb: ?int(0.9 * memory_mb())\n"
        "set-threads:\n  redatum: 1\nset-resources:\n  correlate_day:\n    mem_mb: 777\n"
    )
    path = write_config(tmp_path, archive(tmp_path) | {"velocity": {"layers": LAYERS}, "image": IMAGE})
    shown = noiselens("run", path, "--profile", profile.parent, "--dry-run", cwd=tmp_path).stdout
    jobs = {text.partition(":")[0]: text for text in shown.split("\nrule ")[1:]}
    assert "mem_mb=777," in jobs["correlate_day"] and "threads: 2" not in jobs["redatum"]
    assert "threads: 2" in jobs["correct"] and "log: logs/corrected/1000m.log" in jobs["correct"]


def test_what_snakemake_records_of_a_day_stays_as_released(tmp_path):
    """Were the command or the call to change, an upgrade would correlate every user's days again."""
    path = write_config(tmp_path, archive(tmp_path))
    shown = noiselens("run", path, "--dry-run", "--printshellcmds", cwd=tmp_path).stdout
    assert ' | "$NOISELENS_PYTHON" -m noiselens.steps ' in shown
    call = json.loads(re.search(r"'({\"step\": \"correlate_day\".*?)' '", shown)[1])
    assert (call["version"], list(call["arguments"])) == (1, ["manifest", "settings"])
    with tarfile.open(ROOT / "tests" / "stored" / "format-1.tar.xz") as stored:
        day = stored.extractfile(next(name for name in stored.getnames() if "/daily/" in name)).read()
    with netCDF4.Dataset("day", memory=day) as file:
        assert json.dumps(call["arguments"]["settings"]) == json.dumps(json.loads(file.settings)["settings"])
