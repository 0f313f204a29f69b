"""Imports point one way, as the table in docs/architecture.md has it."""

import ast
import graphlib
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import noiselens
from noiselens.layout import ROOT

PACKAGE = Path(noiselens.__file__).parent


def name_of(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts)


def imports_of(path):
    """Dotted names, from inside functions too."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path}: a relative import would escape these tests"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.fixture(scope="module")
def imports():
    return {name_of(path): set(imports_of(path)) for path in PACKAGE.rglob("*.py")}


@pytest.fixture(scope="module")
def graph(imports):
    """Each module, and the package's modules that it imports."""

    def module(name):
        own = name.removeprefix("noiselens.")
        return {own, own.rpartition(".")[0]} & imports.keys() if own != name else set()

    return {name: set().union(*map(module, used)) for name, used in imports.items()}


def test_no_modules_import_each_other(graph):
    graphlib.TopologicalSorter(graph).prepare()


def test_jobs_that_run_once_a_day_or_a_depth_load_nothing_heavy():
    steps = "noiselens.steps, noiselens.correlation.jobs.noise, noiselens.imaging.jobs.depths"
    loaded = subprocess.check_output([sys.executable, "-c", f"import sys, {steps}; print(*sys.modules)"])
    heavy = {"xarray", "pandas", "matplotlib", "scipy.signal", "snakemake", "pydantic", "noiselens.api"}
    assert not heavy & set(loaded.decode().split())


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
