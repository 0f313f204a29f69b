"""A blurred mirror under 151 x 151 points, in tiles, beside the middle of it in one matrix."""

import shutil

import xarray as xr
import yaml
from blurred import BLUR_RAD
from truths import SHARED, tool

from benchmarks.measure import RESULTS, megabytes, run

FOLDER = RESULTS / "wide"
STEP_M, NARROW_M, WIDE_M = 20, 480, 1500


def main() -> None:
    if not SHARED.is_dir():
        print("skipped: needs the data sets in ../shared")
        return
    shutil.rmtree(FOLDER, ignore_errors=True)
    config = yaml.safe_load(tool("blurred_truth").write_blurred("mirror", FOLDER, BLUR_RAD).read_text())
    del config["output"]
    images = []
    for edge_m in (NARROW_M, WIDE_M):
        axis, output = {"start": -edge_m, "stop": edge_m, "step": STEP_M}, FOLDER / str(edge_m)
        usage = run(output, config | {"image": config["image"] | {"x_m": axis, "y_m": axis}}, "image.nc")
        images.append(xr.load_dataset(output / "image.nc").intensity)
        print(
            f"{images[-1].size:,} points: {usage}; focused/ {megabytes(output / 'focused'):.1f} MB",
            flush=True,
        )
    narrow, wide = images
    middle = wide.sel(x=narrow.x, y=narrow.y)
    print(f"similarity in the middle: {tool('known_truth').similarity(narrow, middle):.3f}")
