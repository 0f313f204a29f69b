"""One hour of 1,108 nodes at 500 Hz, and its pair products beside the machine's matrix-product rate."""

import shutil
import timeit

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.inputs import archive, array
from benchmarks.measure import RESULTS, megabytes, run
from noiselens.correlation.method.products import Multiplier
from noiselens.correlation.method.tiles import split_in_panels, tile_size
from noiselens.correlation.settings.noise import NoiseSettings

FOLDER = RESULTS / "nodes"
NOISE = {"components": ["ZZ"], "band_hz": [10, 20], "max_lag_s": 5, "rate_hz": 50}
NODES = 1108


def gigaflops(function, a: np.ndarray, b: np.ndarray) -> float:
    seconds = min(timeit.repeat(lambda: function(a, b), number=1, repeat=5))
    return 8 * a.size * b.shape[-1] / seconds / 1e9


def products() -> None:
    """Two of the tiles that a day's job multiplies: all bins, and one half's windows."""
    settings, rng = NoiseSettings(waveforms=("*",), **NOISE), np.random.default_rng(0)
    bins = len(settings.frame.frequency_hz)
    with threadpool_limits(1):
        square = rng.standard_normal((2000, 4000), "f4").view("c8")
        best = gigaflops(np.matmul, square, square)
        for hours in (1, 24):
            windows = round(hours * 3600 / settings.window)
            size = len(split_in_panels(NODES, tile_size(8 * bins * windows, 8 * bins))[0])
            tiles = rng.standard_normal((2, bins, windows // 2, 2 * size), "f4").view("c8")
            rate = gigaflops(Multiplier(4.0 * NODES**2 * windows * bins), *tiles)
            print(
                f"pair products of {hours} h: {rate:.0f} GFlop/s a core, {rate / best:.0%} of a large "
                f"product's {best:.0f}"
            )


def main() -> None:
    table, days = archive("nodes", array(NODES, 700), 1, 3600, 500)
    shutil.rmtree(FOLDER, ignore_errors=True)
    usage = run(FOLDER, {"stations": str(table), "noise": NOISE | {"waveforms": days}})
    sizes = ", ".join(f"{name} {megabytes(FOLDER / name):,.0f} MB" for name in ("daily", "correlations.nc"))
    print(f"the whole command: {usage}; {sizes}")
    print(
        f"daily/: {1e6 * megabytes(FOLDER / 'daily') / (NODES * (NODES + 1) / 2):,.0f} bytes a pair and day"
    )
    shutil.rmtree(FOLDER)
    products()
