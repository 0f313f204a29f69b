"""Three hours of 1,108 nodes at 500 Hz, from files to 60 depths, beside what `noiselens check` expects."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

from benchmarks.inputs import archive, array
from benchmarks.measure import RESULTS, megabytes, print_jobs, run
from benchmarks.node_stacks import node_config
from benchmarks.nodes import NOISE

FOLDER = RESULTS / "survey"


def main() -> None:
    table, days = archive("nodes-3h", array(1108, 700), 1, 3 * 3600, 500)
    config = node_config(Path(), np.arange(650, 3601, 50).tolist())
    del config["correlations"]
    shutil.rmtree(FOLDER, ignore_errors=True)
    usage = run(FOLDER, config | {"stations": str(table), "noise": NOISE | {"waveforms": days}})
    names = "daily", "correlations.nc", "spectra", "focused", "corrected"
    print(f"{usage};", ", ".join(f"{name} {megabytes(FOLDER / name):,.0f} MB" for name in names))
    print_jobs(FOLDER)
    expected = subprocess.check_output(
        [sys.executable, "-m", "noiselens", "check", FOLDER / "config.yaml"], text=True
    )
    print(expected[expected.index("Expected") :])
    shutil.rmtree(FOLDER)
