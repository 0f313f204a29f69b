"""Generated inputs of the papers' sizes. They are kept for the next run."""

from pathlib import Path

import numpy as np
import obspy

from benchmarks.measure import RESULTS
from noiselens.base.geometry import Grid, Stations
from noiselens.base.layers import Layer
from noiselens.commands.synthetic.crust import Crust, echo_spectra
from noiselens.correlation.files.correlations import Layout, creating_correlations

START = obspy.UTCDateTime(2013, 1, 1)
NODE_LAYERS = (Layer(0, 1500),)


def array(count: int, size_m: float) -> Stations:
    """A jittered square."""
    side = int(np.ceil(np.sqrt(count)))
    sites = Grid(*(np.linspace(-0.5, 0.5, side) * size_m,) * 2).xy_m[:count]
    x_m, y_m = (sites + np.random.default_rng(0).uniform(-0.2, 0.2, sites.shape) * size_m / side).round(1).T
    return Stations(tuple(f"XX.S{n:04d}" for n in range(count)), x_m, y_m, np.zeros(count))


def archive(
    name: str, stations: Stations, days: int, seconds: float, rate_hz: float
) -> tuple[Path, list[str]]:
    """Steim-2 files, one a station and day, with a shared wave. Returns the table and the days."""
    root = RESULTS / "inputs" / name
    folders = [root / f"day-{day:03d}" for day in range(days)]
    count, rng = round(seconds * rate_hz), np.random.default_rng(0)
    root.mkdir(parents=True, exist_ok=True)
    if missing := [folder for folder in folders if not folder.exists()]:
        shared, own = (rng.normal(0, 300, 2 * count).astype("i4") for _ in range(2))
    for folder in missing:
        (scratch := root / "unfinished").mkdir(exist_ok=True)
        day = folders.index(folder)
        for index, code in enumerate(stations.names):
            first = rng.integers(count)
            data = np.roll(shared, day * 9973 + index)[:count] + own[first : first + count]
            header = {"network": "XX", "station": code[3:], "channel": "BHZ", "sampling_rate": rate_hz}
            obspy.Trace(data, header | {"starttime": START + 86400 * day}).write(str(scratch / code), "MSEED")
        scratch.rename(folder)
    rows = [f"{code},{x},{y}\n" for code, (x, y) in zip(stations.names, stations.xy_m)]
    if not (root / "stations.csv").exists():
        (root / "stations.csv").write_text("".join(["station,x_m,y_m\n", *rows]))
    return root / "stations.csv", [str(folder) for folder in folders]


def node_correlations(count: int, delay_rms_s: float = 0.0) -> Path:
    """Scatterers from 0.4 to 3.6 km under a 700 m array: 10 to 20 Hz, lags to 5 s, with noisy halves."""
    path = RESULTS / "inputs" / f"nodes-{count}-{delay_rms_s:g}.nc"
    if path.exists():
        return path
    stations, rng = array(count, 700), np.random.default_rng(1)
    scatterers = np.c_[rng.uniform(-350, 350, (66, 2)), np.repeat(np.arange(4, 37) * 100.0, 2), np.ones(66)]
    scatterers[:, 3] = scatterers[:, 2] ** 2
    frequency_hz, lag_s = np.arange(60, 121) / 6, np.arange(-250, 251) / 50
    crust = Crust(stations, NODE_LAYERS, scatterers, rng.normal(0, delay_rms_s, count))
    source, receiver = np.triu_indices(count)
    spectra = np.array(
        [echo_spectra(crust, hz)[0, source, receiver].astype("c8") for hz in frequency_hz[:, None]]
    )
    waves = (np.exp(2j * np.pi * np.outer(frequency_hz, abs(lag_s))) / spectra.std() / 6).astype("c8")
    layout = Layout(stations, ("ZZ",), source, receiver, lag_s, True, (10.0, 20.0))
    with creating_correlations(path, layout) as file:
        for chunk in layout.chunks(3):
            traces = (spectra[:, chunk].T @ waves).real
            halves = traces + 10 * rng.standard_normal((2, *traces.shape), "f4")
            file["half_stack"][:, 0, chunk], file["correlation"][0, chunk] = halves, halves.mean(axis=0)
        file["windows"][:] = 10
    return path


def node_config(correlations: Path, depths_m: list[float], side: int = 41, **image: object) -> dict:
    axis = np.linspace(-400, 400, side).tolist()
    return {
        "correlations": {"files": str(correlations)},
        "velocity": {"layers": [{"top_m": 0, "velocity_m_s": 1500}]},
        "image": {"depths_m": depths_m, "x_m": axis, "y_m": axis, **image},
    }
