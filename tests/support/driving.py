"""Drive the real workflow from a test."""

import atexit
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from functools import cache
from pathlib import Path

import warm
import yaml


@cache
def python():
    """Under pytest a warm interpreter, and for the benchmarks the real one."""
    if "PYTEST_CURRENT_TEST" not in os.environ:
        return sys.executable
    folder = Path(tempfile.mkdtemp())  # pytest's own folders have names too long for a socket
    server, program = warm.start(folder)
    atexit.register(shutil.rmtree, folder)
    atexit.register(server.communicate)
    return str(program)


def noiselens(*arguments, cwd=None, env=None):
    """With an `env`, every process starts cold, as a user's does."""
    command = [sys.executable if env else python(), "-m", "noiselens", *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=env, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )


def write_config(folder, config):
    """Save a config as `folder/config.yaml`. Its output is `folder/results` unless it names one."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "config.yaml"
    path.write_text(yaml.safe_dump({"output": str(folder / "results"), **config}, sort_keys=False))
    return path


def run(folder, config, *arguments, env=None):
    """Run a config, which must succeed. Returns how many jobs of each rule ran."""
    result = noiselens("run", write_config(folder, config), *arguments, cwd=folder, env=env)
    assert result.returncode == 0, result.stdout[-6000:]
    shown = result.stdout
    if (output := re.search("^Results: (.*)", shown, re.M)) and "Nothing to be done" not in shown:
        shown = (Path(output[1]) / "logs" / "snakemake.log").read_text()
    return Counter(name for name in re.findall(r"^(?:local)?rule (\w+):", shown, re.M) if name != "all")


def refusal(folder, config, *arguments):
    """Run a config, which must end as a user's mistake does. Returns the message."""
    result = noiselens("run", write_config(folder, config), *arguments, cwd=folder)
    assert result.returncode != 0 and "Traceback" not in result.stdout, result.stdout[-6000:]
    return result.stdout[result.stdout.rindex("noiselens: error: ") :]
