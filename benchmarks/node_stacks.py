"""Generated stacks of a nodal array at 10 to 20 Hz, which are kept for the next run, and their config."""

from pathlib import Path

import numpy as np

from benchmarks.inputs import array
from benchmarks.measure import RESULTS
from noiselens.base.layers import Layer
from noiselens.commands.synthetic.crust import Crust, echo_spectra
from noiselens.correlation.files.correlations import Layout, creating_correlations

NODE_LAYERS = (Layer(0, 1500),)
RATE_HZ = 50


def node_crust(count: int, delay_rms_s: float = 0.0) -> Crust:
    """Two scatterers at each 100 m from 0.4 to 3.6 km, under a 700 m array."""
    rng = np.random.default_rng(1)
    depth_m = np.repeat(np.arange(4, 37) * 100.0, 2)
    scatterers = np.c_[rng.uniform(-350, 350, (66, 2)), depth_m, depth_m**2]
    return Crust(array(count, 700), NODE_LAYERS, scatterers, rng.normal(0, delay_rms_s, count))


def node_correlations(count: int, delay_rms_s: float = 0.0) -> Path:
    return stacks_over(f"nodes-{count}-{delay_rms_s:g}", node_crust(count, delay_rms_s), 5.0)


def stacks_over(name: str, crust: Crust, max_lag_s: float) -> Path:
    """The crust's echoes, with noisy halves."""
    path = RESULTS / "inputs" / f"{name}.nc"
    if path.exists():
        return path
    rng, lags, period_s = np.random.default_rng(2), round(max_lag_s * RATE_HZ), 1.2 * max_lag_s
    frequency_hz = np.arange(np.ceil(10 * period_s), 20 * period_s + 1e-6) / period_s
    lag_s = np.arange(-lags, lags + 1) / RATE_HZ
    source, receiver = np.triu_indices(len(crust.stations))
    spectra = np.array(
        [echo_spectra(crust, hz)[0, source, receiver].astype("c8") for hz in frequency_hz[:, None]]
    )
    waves = (np.exp(2j * np.pi * np.outer(frequency_hz, abs(lag_s))) / spectra.std() / 6).astype("c8")
    layout = Layout(crust.stations, ("ZZ",), source, receiver, lag_s, True, (10.0, 20.0))
    with creating_correlations(path, layout) as file:
        for chunk in layout.chunks(3):
            traces = (spectra[:, chunk].T @ waves).real
            halves = traces + 10 * rng.standard_normal((2, *traces.shape), "f4")
            file["half_stack"][:, 0, chunk], file["correlation"][0, chunk] = halves, halves.mean(axis=0)
        file["windows"][:] = 10
    return path


def node_config(
    correlations: Path, depths_m: list[float], side: int = 41, edge_m: float = 400, **image: object
) -> dict:
    axis = np.linspace(-edge_m, edge_m, side).tolist()
    return {
        "correlations": {"files": str(correlations)},
        "velocity": {"layers": [{"top_m": 0, "velocity_m_s": 1500}]},
        "image": {"depths_m": depths_m, "x_m": axis, "y_m": axis, **image},
    }
