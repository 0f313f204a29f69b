"""Each correction alone, without statics, on each known truth."""

from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import xarray as xr
import yaml
from threadpoolctl import threadpool_limits
from truths import SHARED, tool

import noiselens
from benchmarks.measure import RESULTS, run
from noiselens.pipeline.config import read_config

FOLDER = RESULTS / "corrections"
METHODS = (
    "none",
    "auto",
    "station_delays",
    "class",
    "local",
    "shrinking",
    "full_field",
    "touma2021",
    "touma2023",
)


def images(config: Path, methods: tuple[str, ...] = METHODS) -> dict[str, xr.Dataset]:
    """Through the Python API, which runs the workflow's code and can share each focused matrix."""
    settings = read_config(config)[1]
    run(settings.output, yaml.safe_load(config.read_text()), "spectra/plain.nc")
    spectra, planes = noiselens.load(settings.output / "spectra" / "plain.nc"), defaultdict(list)
    layers = [(layer.top_m, layer.velocity_m_s) for layer in settings.velocity.layers]
    with threadpool_limits(1):
        for depth_m in settings.image.depths_m:
            focused = noiselens.redatum(spectra, layers, depth_m)
            for method in methods:
                planes[method].append(noiselens.correct(focused, spectra, correction=method))
    return {method: noiselens.gather(planes[method]) for method in methods}


def main() -> None:
    if not SHARED.is_dir():
        print("skipped: needs the data sets in ../shared")
        return
    truth = tool("known_truth")
    capture = next((SHARED / "data" / "fmc_2d_aluminium").glob("*.mat"))
    models = {
        name: SHARED / "data" / "fullwave_crust" / f"{name}.npz" for name in ("layered", "lenses", "basins")
    }
    crusts = {name: truth.write_noise(model, FOLDER / name, 4) for name, model in models.items()}
    delayed = truth.write_ultrasound(capture, FOLDER / "delayed", 1.2)
    undelayed = images(truth.write_ultrasound(capture, FOLDER / "undelayed"), ("none",))["none"].intensity_raw
    with ProcessPoolExecutor(2) as pool:
        aluminium, *volumes = pool.map(images, [delayed, *crusts.values()])

    print("| `correction` | aluminium | `layered` | `lenses` | `basins` |\n" + "|---" * 5 + "|")
    for method in METHODS:
        final = aluminium[method].intensity
        peaks_db = 10 * np.log10(final.max(["y", "x"]) / undelayed.max(["y", "x"])).values
        likeness = min(truth.similarity(a, b) for a, b in zip(final, undelayed))
        cells = [f"{peaks_db[abs(peaks_db).argmax()]:+.1f} dB, {likeness:.2f}"]
        for name, volume in zip(crusts, volumes):
            score = truth.score(models[name], volume[method].intensity)
            offset_km, moho_km = (
                np.mean(score["scatterer_offset_m"]) / 1e3,
                np.abs(score["moho_error_m"]).max() / 1e3,
            )
            cells.append(
                f"{offset_km:.1f}, {moho_km:.1f} km, {np.mean(score['scatterer_contrast_db']):.0f} dB"
            )
        print(f"| `{method}` | {' | '.join(cells)} |", flush=True)
