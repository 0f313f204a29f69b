"""The files that must agree with each other: pins, extras, the conda environment and the citation."""

import os
import re
import tomllib
from importlib import metadata

import pytest
import yaml
from manual import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

import noiselens

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
FOR_USERS = {name: items for name, items in EXTRAS.items() if name not in ("all", "test")}


def pins(lines):
    exact = (line.partition("#")[0].strip().split("==") for line in lines if not line.startswith("#"))
    return {canonicalize_name(name): version for name, version in exact}


PINS = pins((ROOT / "envs" / "requirements.txt").read_text().splitlines())
RUNTIME = [Requirement(item) for items in (PROJECT["dependencies"], *FOR_USERS.values()) for item in items]


def test_every_dependency_is_pinned_within_its_range():
    for needed in [*RUNTIME, *map(Requirement, EXTRAS["test"][1:])]:
        assert PINS[canonicalize_name(needed.name)] in needed.specifier


@pytest.mark.skipif(not os.environ.get("NOISELENS_LOWEST"), reason="runs in the environment of lowest.sh")
def test_each_lower_bound_is_the_version_that_is_tested():
    for needed in RUNTIME:
        [bound] = [own.version for own in needed.specifier if own.operator == ">="]
        assert Version(metadata.version(needed.name)) == Version(bound), needed.name


def test_the_conda_environment_is_in_step_with_the_pins():
    python, _, nested = yaml.safe_load((ROOT / "envs" / "conda.yaml").read_text())["dependencies"]
    listed = pins(nested["pip"])
    assert listed.items() <= PINS.items()
    assert {canonicalize_name(needed.name) for needed in RUNTIME} <= listed.keys()
    assert python.removeprefix("python=") in Requirement("python" + PROJECT["requires-python"]).specifier


def test_each_optional_import_names_the_extra_that_installs_it():
    source = "".join(path.read_text() for path in (ROOT / "src").rglob("*.py"))
    asked = re.findall(r'\boptional\("(\w+)[\w.]*", "([^"]+)"\)', source)
    offered = {(Requirement(item).name, extra) for extra, items in FOR_USERS.items() for item in items}
    assert {(canonicalize_name(module), extra) for module, extra in asked} == offered
    assert Requirement(*EXTRAS["all"]).extras == FOR_USERS.keys()


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert (citation["version"], citation["license"]) == (noiselens.__version__, PROJECT["license"])
