"""The shape that docs/architecture.md describes. `make lint` checks which way the imports point."""

import graphlib
import importlib
import inspect
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import grimp
import pytest
from driving import run
from manual import blocks
from recordings import archive

import noiselens
from noiselens.base.jobs import Job
from noiselens.layout import ROOT
from noiselens.pipeline.stages import STAGES

PACKAGE = Path(noiselens.__file__).parent


def loaded_by(modules):
    command = [sys.executable, "-c", f"import sys, {', '.join(modules)}; print(*sys.modules)"]
    return set(subprocess.check_output(command, text=True).split())


def test_no_modules_import_each_other():
    graph = grimp.build_graph("noiselens", cache_dir=None)
    imported = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules - {"noiselens"}}
    imported["noiselens.base.keys.declare"].remove("noiselens.base.keys.read")  # only once a config is read
    graphlib.TopologicalSorter(imported).prepare()


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_has_its_parts_its_rules_and_its_tests(stage):
    parts = {path.stem for path in (PACKAGE / stage).glob("[!_]*")}
    drawn = {"figures"} if stage != "recordings" else set()  # which has no result of its own
    assert parts == {"settings", "method", "files", "jobs"} | drawn
    assert (ROOT / "workflow" / "rules" / f"{stage}.smk").exists() and (ROOT / "tests" / stage).is_dir()


@pytest.mark.parametrize("stage", [*STAGES, "report"])
def test_every_job_has_a_rule_and_a_function_that_fits_a_screen(stage):
    rules = (ROOT / "workflow" / "rules" / f"{stage}.smk").read_text()
    jobs = {
        n: j
        for n, j in vars(importlib.import_module(f"noiselens.{stage}.jobs")).items()
        if isinstance(j, Job)
    }
    assert jobs
    for name, job in jobs.items():
        module, _, function = job.function.partition(":")
        lines = inspect.getsourcelines(getattr(importlib.import_module(f"noiselens.{module}"), function))[0]
        assert re.search(rf"\b{name}\b", rules) and len(lines) <= 40, name


def test_jobs_that_run_once_a_day_or_a_depth_load_nothing_heavy():
    loaded = loaded_by(
        f"noiselens.{name}" for name in ("steps", "correlation.jobs.noise", "imaging.jobs.depths")
    )
    assert (
        not {"xarray", "pandas", "matplotlib", "scipy.signal", "snakemake", "pydantic", "noiselens.api"}
        & loaded
    )


def test_the_lists_of_jobs_load_none_of_their_functions():
    loaded = loaded_by(f"noiselens.{stage}.jobs" for stage in STAGES)
    assert not [name for name in loaded if ".jobs." in name and name.startswith("noiselens")]


def test_nothing_is_defined_that_only_tests_use():
    """But for the plain formula and the adjoint that tuned kernels are held to."""
    sources = {path: path.read_text() for path in PACKAGE.rglob("*.py")}
    users = [*sources.values(), *(path.read_text() for path in ROOT.glob("workflow/**/*.[sy]*"))]
    mentions = Counter(word for text in users for word in re.findall(r"\w+", text))
    defined = Counter(
        name
        for text in sources.values()
        for name in re.findall(r"^(?:def |class |(?=[A-Z_]+ = ))(?!__)(\w+)", text, re.M)
    )
    assert {name for name, count in defined.items() if mentions[name] <= count} == {
        "redatum_plainly",
        "demigrate",
    }


def test_the_manuals_new_stage_runs_to_the_report(tmp_path):
    copy = tmp_path / "checkout"
    for name in ("src", "workflow", "envs"):
        shutil.copytree(ROOT / name, copy / name)
    shutil.copy(ROOT / "Snakefile", copy)
    for _, text in blocks("architecture.md"):
        name = text.partition("\n")[0].removeprefix("# ")
        path = copy / ("" if name.startswith("workflow") else "src/noiselens") / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
    listed = copy / "src" / "noiselens" / "pipeline" / "stages.py"
    listed.write_text(listed.read_text().replace('"findings",', '"findings", "neighbours",'))
    config = archive(tmp_path) | {"neighbours": {"within_m": 3200}}
    run(tmp_path, config, env=os.environ | {"PYTHONPATH": str(copy / "src")})
    assert noiselens.load(tmp_path / "results" / "neighbours.nc")["count"].values.tolist() == [2, 2, 2, 0]
    assert "Up to 2." in (tmp_path / "results" / "report.html").read_text()
