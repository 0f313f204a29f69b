"""A run with nothing to do, over 18 months of day files from 73 stations, beside only listing those files."""

import os
import time

from benchmarks.inputs import archive, array
from benchmarks.measure import RESULTS, run

DAYS = 547


def main() -> None:
    # A rerun reads no samples, so short files stand for whole days.
    table, _ = archive("months", array(73, 56000), DAYS, 400, 2)
    config = {
        "stations": str(table),
        "noise": {
            "waveforms": str(table.parent),
            "components": ["ZZ"],
            "band_hz": [0.1, 0.5],
            "max_lag_s": 35,
            "window_s": 200,
        },
        "velocity": {"layers": [{"top_m": 0, "velocity_m_s": 3200}]},
        "image": {"depths_m": {"start": 14000, "stop": 50000, "step": 1500}},
    }
    print(f"bringing the results up to date: {run(RESULTS / 'rerun', config)}")
    print(f"nothing to do: {run(RESULTS / 'rerun', config)}")
    print(f"the same, with Snakemake asked: {run(RESULTS / 'rerun', config, 'all')}")
    start = time.perf_counter()
    count = len(
        [os.stat(os.path.join(folder, name)) for folder, _, names in os.walk(table.parent) for name in names]
    )
    print(f"only listing the {count:,} files: {time.perf_counter() - start:.1f} s")
