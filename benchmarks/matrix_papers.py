"""The configs of the two Touma papers, each on a simulation with its geometry: a table of docs/correction.md.

Simulated correlations stand in for the `noise` section, and one depth for the config's many.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr
import yaml
from aberrations import ripples, spectra_behind
from scipy import fft
from stack_files import write_correlations

from benchmarks.measure import RESULTS, ROOT, run
from noiselens.base.geometry import Grid, Stations
from noiselens.base.layers import Layer, vertical_time_s
from noiselens.correlation.method.stacks import Correlations

BLUR_RAD = 1.0


class Survey(NamedTuple):
    sites_m: np.ndarray
    depth_m: float
    scatterers: np.ndarray  # rows of x_m, y_m and strength
    period_m: float
    steepest_sine: float


def surveys() -> dict[str, Survey]:
    rng, arc = np.random.default_rng(0), np.linspace(-1.2, 1.2, 7)
    dana = np.r_[
        Grid(7000 * (np.arange(6) - 2.5), 7000 * (np.arange(11) - 5.0)).xy_m,
        np.c_[10e3 + 20e3 * np.cos(arc), 30e3 * np.sin(arc)],
    ]
    nodes = Grid(10 * (np.arange(56) - 27.5), 30 * (np.arange(20) - 9.5)).xy_m[:1108]
    speckle = np.c_[rng.uniform(-1, 1, (300, 2)) * [14e3, 28e3], rng.normal(size=300)]
    sparse = np.array([(-450, 200, 1.0), (400, -300, 0.8)])
    return {
        "dana": Survey(dana, 25e3, speckle, 300e3, 0.9),
        "san-jacinto": Survey(nodes, 3600, sparse, 6e3, 0.5),
    }


def simulate(survey: Survey, config: dict, blur_rad: float) -> Correlations:
    """Echoes at both signs of lag, under white noise of their own rms."""
    (low_hz, high_hz), max_lag_s = config["noise"]["band_hz"], config["noise"]["max_lag_s"]
    layers = [Layer(**layer) for layer in config["velocity"]["layers"]]
    count, samples = len(survey.sites_m), round(2.5 * high_hz * max_lag_s)
    stations = Stations(tuple(f"XX.S{n:04d}" for n in range(count)), *survey.sites_m.T, np.zeros(count))
    step_s = max_lag_s / samples
    frequency_hz = fft.rfftfreq(round(1.4 * samples), step_s)
    inside = (frequency_hz > 0.9 * low_hz) & (frequency_hz < 1.05 * high_hz)
    slowness = vertical_time_s(layers, survey.depth_m) / survey.depth_m
    widest = slowness * np.sin(np.arctan2(stations.aperture_m / 2, survey.depth_m))
    law = ripples(blur_rad / (np.pi * (low_hz + high_hz)), widest, 0)
    bodies = np.insert(survey.scatterers, 2, survey.depth_m, axis=1)
    source, receiver = np.triu_indices(count, 1)
    spectra = np.zeros((len(source), len(frequency_hz)), np.complex64)
    spectra[:, inside] = spectra_behind(
        stations, layers, [(law, bodies)], frequency_hz[inside], survey.period_m, survey.steepest_sine
    )[:, source, receiver].T
    echoes = fft.irfft(spectra, round(1.4 * samples))[:, : samples + 1]
    traces = np.c_[echoes[:, :0:-1], echoes] / echoes.std()
    traces += np.random.default_rng(1).standard_normal(traces.shape, "f4")
    lag_s, components = np.arange(-samples, samples + 1) * step_s, tuple(config["noise"]["components"])
    return Correlations(
        stations, components, source, receiver, lag_s, traces[None], None, None, (low_hz, high_hz)
    )


def imaged(name: str, survey: Survey, blur_rad: float) -> tuple[xr.Dataset, str]:
    """With the config's correction where there is blur, and raw where there is none."""
    config = yaml.safe_load((ROOT / "config" / f"{name}.yaml").read_text())
    folder = RESULTS / "matrix_papers" / f"{name}-{blur_rad:g}"
    folder.mkdir(parents=True, exist_ok=True)
    write_correlations(folder / "pairs.nc", simulate(survey, config, blur_rad))
    image = config["image"] | {"depths_m": [survey.depth_m]} | ({} if blur_rad else {"correction": "none"})
    own = {
        "correlations": {"files": str(folder / "pairs.nc")},
        "velocity": config["velocity"],
        "image": image,
    }
    usage = run(folder, own, *([] if blur_rad else ["image.nc"]))
    return xr.load_dataset(folder / "image.nc").isel(depth=0), str(usage)


def main() -> None:
    print(
        "| Config | Plane waves | Similarity | Intensity (dB) | RPSF width (m) | Patches | Run |\n"
        + "|---" * 7
        + "|"
    )
    for name, survey in surveys().items():
        sharp, (image, usage) = imaged(name, survey, 0)[0], imaged(name, survey, BLUR_RAD)
        stages = image.intensity_raw, image.intensity
        cells = [
            f"{image.sizes['direction']:,}",
            " to ".join(f"{float(xr.corr(own, sharp.intensity)):.2f}" for own in stages),
            " to ".join(f"{10 * np.log10(float(own.sum() / sharp.intensity.sum())):+.1f}" for own in stages),
            f"{image.rpsf_width_raw_m:,.0f} to {image.rpsf_width_m:,.0f} ({sharp.rpsf_width_m:,.0f})",
            f"{int(image.patches)}",
        ]
        print(f"| `{name}.yaml` | {' | '.join(cells)} | {usage} |", flush=True)
