"""Depths under 1,100 nodes, beside the dense formula in double precision. All on two cores."""

import shutil
import time

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

from benchmarks.inputs import array
from benchmarks.measure import RESULTS, megabytes, print_jobs, run
from benchmarks.node_stacks import NODE_LAYERS, node_config, node_correlations
from noiselens.base.geometry import Grid
from noiselens.correlation.method.responses import Band, Responses
from noiselens.imaging.method.redatum import Focuser, redatum_plainly
from noiselens.medium.method.propagator import Medium, Propagator

FOLDER = RESULTS / "depths"


def redatuming() -> float:
    """Returns the dense formula's time, without building its propagators. It is the same at any depth."""
    stations, frequency_hz = array(1100, 700), np.linspace(10, 20, 51)
    spectra = np.random.default_rng(0).standard_normal((1, 51, 1100, 2200), "f4").view("c8")
    spectra += spectra.swapaxes(2, 3).copy()
    responses = Responses(stations, Band(10, 20), frequency_hz, spectra)
    grid, dense_s, fast_s = Grid(*(np.linspace(-400, 400, 41),) * 2), [], []
    for depth_m in (400, 1200, 2000, 2800, 3600):
        start = time.perf_counter()
        focuser = Focuser(Propagator(stations, grid, Medium(NODE_LAYERS), depth_m, frequency_hz))
        fast = focuser.matrix(focuser.reduce(responses))
        fast_s.append(time.perf_counter() - start)
        ranks = len(focuser.stations.rows), len(focuser.points.rows)
        line = f"{depth_m} m: {fast_s[-1]:.2f} s, skeletons of {ranks}"
        if depth_m in (400, 3600):
            matrices, start = list(focuser.propagator.matrices()), time.perf_counter()
            exact = redatum_plainly(responses, matrices)
            dense_s.append(time.perf_counter() - start)
            error = np.linalg.norm(fast - exact) / np.linalg.norm(exact)
            line += f"; dense {dense_s[-1]:.1f} s; error {error:.2%}"
        print(line)
    print(f"mean {np.mean(fast_s):.2f} s; ratio {np.mean(dense_s) / np.mean(fast_s):.1f}")
    return float(np.mean(dense_s))


def main() -> None:
    with threadpool_limits(2):
        dense_s = redatuming()
    # By default the delays are found once for all depths. Without that, each depth fits and keeps its own.
    for statics in ("auto", "none"):
        shutil.rmtree(FOLDER, ignore_errors=True)
        correlations, depths_m = node_correlations(1100, 0.01), np.linspace(400, 3600, 8).round(-2).tolist()
        first = run(FOLDER, node_config(correlations, [1700], statics=statics), "image.nc")
        added = run(FOLDER, node_config(correlations, [1700, *depths_m], statics=statics), "image.nc")
        kept = int((xr.load_dataset(FOLDER / "image.nc").correction_share.sel(depth=depths_m) > 0).sum())
        print(f"delays of 1 rad, `statics: {statics}`: import, spectra and one depth: {first}")
        print(
            f"  eight more, of which {kept} keep their own correction: {added}; each takes "
            f"{added.wall_s / 8 / dense_s:.2f} of the dense redatuming's time"
        )
        print_jobs(FOLDER)
    print(
        ", ".join(
            f"{name} {megabytes(FOLDER / name):,.0f} MB" for name in ("spectra", "focused", "corrected")
        )
    )
    shutil.rmtree(FOLDER)
