"""Drive the real workflow from a test."""

import re
import subprocess
import sys
from collections import Counter

import yaml


def noiselens(*arguments, cwd=None, env=None):
    command = [sys.executable, "-m", "noiselens", *map(str, arguments)]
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
    return Counter(
        name for name in re.findall(r"^(?:local)?rule (\w+):", result.stdout, re.M) if name != "all"
    )


def refusal(folder, config, *arguments):
    """Run a config, which must end as a user's mistake does. Returns the message."""
    result = noiselens("run", write_config(folder, config), *arguments, cwd=folder)
    assert result.returncode != 0 and "Traceback" not in result.stdout, result.stdout[-6000:]
    return result.stdout[result.stdout.rindex("noiselens: error: ") :]
