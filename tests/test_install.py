"""From a wheel and from a git URL, into a new environment, with spaces in every path.

NOISELENS_TEST_PYTHON names another interpreter to install for.
"""

import os
import shutil
import sys
from shlex import quote

import pytest
from manual import ROOT, shell
from recordings import archive

pytestmark = pytest.mark.slow

SOURCES = "Snakefile pyproject.toml README.md LICENSE .gitignore src workflow config envs"
INSTALL = "python -m pip install --quiet --no-compile --constraint"  # most modules are never imported


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A wheel, a repository with this tree's files, and an environment with no extras."""
    home = tmp_path_factory.mktemp("install") / "my home"
    (home / "a clone").mkdir(parents=True)
    shell(f"cp -r {SOURCES} {quote(str(home / 'a clone'))}", ROOT)
    shell(
        "git init -q; git add .; git -c user.name=test -c user.email=test@localhost commit -qm Copy",
        home / "a clone",
    )
    python = quote(os.environ.get("NOISELENS_TEST_PYTHON", sys.executable))
    shell(f"{python} -m venv 'an env'", home)
    inside(home, "python -m pip wheel --quiet --no-deps './a clone'")
    inside(home, f"{INSTALL} 'a clone/envs/requirements.txt' noiselens-*.whl")
    (home / "a clone").rename(home / "a repository")
    return home


def inside(home, script):
    return shell(f"unset PYTHONPATH PYTHONDONTWRITEBYTECODE\n{script}", home, home / "an env" / "bin")


def assert_init_check_and_run_work(home, name):
    archive(home / name)
    config = quote(f"{name}/config.yaml")
    shown = inside(home, f"noiselens init {quote(name)}; noiselens check {config}; noiselens run {config}")
    assert "Stations: 4" in shown and "Verdict: " in shown
    assert "connections" in (home / name / "results" / "logs" / "snakemake.log").read_text()  # the profile's
    assert 'id="explorer"' in (home / name / "results" / "report.html").read_text()


def test_the_wheel(home):
    assert "an env" in inside(home, "python -c 'from noiselens.layout import ROOT; print(ROOT)'")
    inside(home, "noiselens demo 'the demo'")
    assert "Structure stands above the noise" in (home / "the demo" / "report.html").read_text()
    assert_init_check_and_run_work(home, "first data")
    inside(home, "noiselens run 'first data/config.yaml' --report record.html")
    assert "gather_image" in (home / "record.html").read_text()
    for command, extra in (
        ("export vtk 'the demo/image.nc' a.vtr", "export"),
        ("demo 'the demo' --profile slurm", "slurm"),
    ):
        shown = inside(home, f"! noiselens {command}")
        assert f'pip install ".[{extra}]"' in shown and "Traceback" not in shown


def test_the_git_url(home):
    inside(home, "noiselens demo 'the demo'; python -m pip uninstall --quiet --yes noiselens")
    url = quote(f"git+{(home / 'a repository').as_uri()}")
    inside(home, f"{INSTALL} 'a repository/envs/requirements.txt' {url} snakemake-executor-plugin-slurm")
    shutil.rmtree(home / "a repository")
    assert "Nothing to be done" in inside(home, "noiselens demo 'the demo'")
    assert_init_check_and_run_work(home, "second data")
    planned = inside(home, "noiselens demo 'the demo' --profile slurm --dry-run --forceall")
    assert planned.count("Group job depths") == 4, planned
