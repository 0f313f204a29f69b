"""The corrections behind the papers' kind of aberration, on five draws: a table of docs/correction.md."""

import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
from blurred import BLUR_RAD, SCENES, figures, imaged, on_target
from truths import SHARED

from benchmarks.measure import RESULTS

DRAWS = 5


def draw(scene: str, seed: int) -> list[tuple[float, float, int]]:
    """The figures of the raw image, of `auto` and of the paper's chain."""
    folder, arguments = RESULTS / "blur" / f"{scene}-{seed}", ("image.nc", "--cores", 1)
    (sharp,) = imaged(scene, folder, seed, 0, ["none"], *arguments)
    images = list(imaged(scene, folder, seed, BLUR_RAD, ["auto", SCENES[scene][0]], *arguments))
    raw = images[0].assign(intensity=images[0].intensity_raw)
    found = [figures(scene, image, sharp.intensity) for image in (raw, *images)]
    print(scene, seed, np.round(found, 3).tolist(), file=sys.stderr, flush=True)
    return found


def main() -> None:
    if not SHARED.is_dir():
        print("skipped: needs the tools in ../shared")
        return
    with ProcessPoolExecutor(2) as pool:
        found = np.reshape(
            list(pool.map(draw, *zip(*product(SCENES, range(DRAWS))))), (len(SCENES), DRAWS, 3, 3)
        )
    print(
        "| Scene | Correction | Similarity | Intensity (dB) | Patches | Draws on target |\n"
        + "|---" * 6
        + "|"
    )
    for scene, draws in zip(SCENES, found):
        for name, own in zip(("none", "auto", SCENES[scene][0]), draws.swapaxes(0, 1)):
            low, high = own.min(axis=0), own.max(axis=0)
            cells = [f"{low[0]:.2f} to {high[0]:.2f}", f"{low[1]:+.1f} to {high[1]:+.1f}"]
            counted = "" if name == "none" else ", ".join(f"{count:.0f}" for count in np.unique(own[:, 2]))
            passed = sum(on_target(scene, *row) for row in own)
            print(f"| `{scene}` | `{name}` | {' | '.join(cells)} | {counted} | {passed} of {DRAWS} |")
