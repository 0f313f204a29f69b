"""Time a command, and find the peak memory of its largest process."""

import json
import subprocess
import sys
import venv
from pathlib import Path
from typing import NamedTuple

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
