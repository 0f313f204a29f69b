"""36 more depths under 73 stations: the whole command on two cores, beside the Python API on one."""

import shutil
import time

import numpy as np
import yaml
from threadpoolctl import threadpool_limits
from truths import SHARED, write_survey

import noiselens
from benchmarks.measure import RESULTS, run

FOLDER = RESULTS / "small_depths"
FIRST_M, MORE_M = 14000, (14000 + 1000 * np.arange(1, 37)).tolist()


def main() -> None:
    if not SHARED.is_dir():
        print("skipped: needs the data sets in ../shared")
        return
    shutil.rmtree(FOLDER, ignore_errors=True)
    config = yaml.safe_load(write_survey("layered", FOLDER).read_text())
    output, image, layers = FOLDER / "results", config["image"], config["velocity"]["layers"]
    run(output, config | {"image": image | {"depths_m": [FIRST_M]}})
    usage = run(output, config | {"image": image | {"depths_m": [FIRST_M, *MORE_M]}})
    with threadpool_limits(1):
        stacks = noiselens.load(output / "correlations.nc")
        spectra = noiselens.prepare_spectra(stacks, layers, x_m=image["x_m"], y_m=image["y_m"])
        start = time.perf_counter()
        noiselens.gather(noiselens.correct(noiselens.redatum(spectra, layers, z), spectra) for z in MORE_M)
        api_s = time.perf_counter() - start
    print(f"with findings and report: {usage}; the API: {api_s:.1f} s; ratio {usage.wall_s / api_s:.2f}")
    shutil.rmtree(FOLDER)
