"""Time a command, and find the peak memory of its largest process."""

import json
import re
import subprocess
import sys
import venv
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "results" / "benchmarks"
# A child inherits its parent's peak memory, so a small process stands between.
LAUNCHER = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=sys.stderr)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
wall_s = time.perf_counter() - start
print(json.dumps([status, wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024]))
"""


class Usage(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mib: float

    def __str__(self) -> str:
        return f"{self.wall_s:.1f} s ({self.cpu_s:.1f} CPU s, {self.peak_mib:,.0f} MiB)"


def measured(command: list, folder: Path) -> Usage:
    folder.mkdir(parents=True, exist_ok=True)
    result = subprocess.run(
        [sys.executable, "-c", LAUNCHER, *map(str, command)], capture_output=True, text=True, cwd=folder
    )
    status, *usage = json.loads(result.stdout)
    if status:
        raise RuntimeError(result.stderr[-3000:])
    return Usage(*usage)


def run(output: Path, config: dict, *arguments: object) -> Usage:
    """The whole `noiselens run` command, on two cores."""
    output.mkdir(parents=True, exist_ok=True)
    (output / "config.yaml").write_text(yaml.safe_dump({"output": str(output), **config}))
    return measured(
        [sys.executable, "-m", "noiselens", "run", "config.yaml", *arguments, "--cores", 2], output
    )


def megabytes(path: Path) -> float:
    return sum(item.stat().st_size for item in (path.rglob("*.nc") if path.is_dir() else [path])) / 1e6


def peer(name: str, requirement: str, python: str | None = None) -> Path:
    """The Python of a peer's own environment, which is made on first use."""
    folder = ROOT / "results" / "peers" / name
    if not (folder / "installed").exists():
        if python:
            subprocess.run([python, "-m", "venv", folder], check=True)
        else:
            venv.create(folder, with_pip=True)
        subprocess.run(
            [folder / "bin" / "python", "-m", "pip", "install", "--quiet", requirement], check=True
        )
        (folder / "installed").touch()
    return folder / "bin" / "python"


def print_jobs(output: Path) -> None:
    """By rule, what the last run's jobs took, and what they asked for."""
    between = r"\n(?:    .*\n)*?    "
    planned = rf"rule (\w+):{between}log: (.*){between}resources: (?=.*mem_mb=(\d+)).*runtime=(\d+)"
    rules = defaultdict(list)
    for rule, log, *asked in re.findall(planned, (output / "logs" / "snakemake.log").read_text()):
        took = re.search(r"done in ([\d.]+) s, with (\d+) MB", (output / log).read_text())
        rules[rule].append([*map(float, took.groups()), *map(float, asked)])
    for rule, rows in rules.items():
        (seconds, used_mb, asked_mb, minutes), mean_s = np.max(rows, axis=0), np.mean(rows, axis=0)[0]
        print(
            f"  {len(rows)} x {rule}: {mean_s:.1f} s each and {seconds:.1f} at most, of {minutes:.0f} min; "
            f"{used_mb:.0f} MB of {asked_mb:.0f}"
        )
