"""One depth of 200 x 200 points under 3,000 nodes, each late by a radian, with the default settings."""

import shutil

import numpy as np
import xarray as xr

from benchmarks.inputs import array
from benchmarks.measure import RESULTS, megabytes, run
from benchmarks.node_stacks import NODE_LAYERS, node_config, stacks_over
from noiselens.commands.synthetic.crust import Crust

FOLDER = RESULTS / "wide_nodes"
NODES, SIZE_M, DEPTH_M, EDGE_M = 3000, 1150, 600.0, 995
BODIES_M = np.array([[-450, 300], [-100, -400], [50, 100], [350, -150], [500, 450]])


def main() -> None:
    bodies = np.c_[BODIES_M, np.full(5, DEPTH_M), np.ones(5)]
    crust = Crust(array(NODES, SIZE_M), NODE_LAYERS, bodies, np.random.default_rng(0).normal(0, 0.01, NODES))
    config = node_config(stacks_over("wide-nodes", crust, 1.5), [DEPTH_M], 200, EDGE_M)
    shutil.rmtree(FOLDER, ignore_errors=True)
    print(
        f"the import, the weights and the station delays: {run(FOLDER, config, 'statics/auto.nc')}",
        flush=True,
    )
    print(f"the depth: {run(FOLDER, config, 'image.nc')}; focused/ {megabytes(FOLDER / 'focused'):.1f} MB")
    image = xr.load_dataset(FOLDER / "image.nc").intensity.squeeze("depth")
    for x_m, y_m in BODIES_M:
        near = image.sel(x=slice(x_m - 200, x_m + 200), y=slice(y_m - 200, y_m + 200))
        peak = near.isel(near.argmax(...))
        print(
            f"the body at {x_m}, {y_m} m: found {np.hypot(peak.x - x_m, peak.y - y_m):.0f} m away, "
            f"{10 * np.log10(peak / image.median()):.0f} dB over the median"
        )
    for name in ("correlations.nc", *FOLDER.glob("spectra/*")):
        (FOLDER / name).unlink()
