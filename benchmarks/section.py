"""MDD and migration beside PyLops, the three methods under one-sided light, and the paper's size."""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dipping_model
import earthquakes
import numpy as np
import pylops_peers
from driving import run, write_config
from obspy.taup import TauPyModel
from threadpoolctl import threadpool_limits

from benchmarks.measure import measured
from noiselens.correlation.method import mdd
from noiselens.section.method import migration

TARGET_S = 60.0
METHODS = {
    "correlation": {},
    "coherence": {"method": "coherence"},
    "mdd, svd": {"method": "mdd"},
    "mdd, damped": {"method": "mdd", "mdd": {"solver": "damped"}},
}


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    """The best of three in CPU seconds, so that compilation does not count."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return result, min(seconds)


def misfit(ours: np.ndarray, theirs: np.ndarray) -> float:
    return float(np.linalg.norm(ours - theirs) / np.linalg.norm(theirs))


def deconvolution() -> None:
    """The cross-spectra of 80 plane waves under 41 stations, with and without their reverberations."""
    x_m = 1000.0 * np.arange(41)
    bare = ((0, 8000, 3300), (1, 8000, 3300))
    spread, data = (
        (fields := np.fft.rfft(earthquakes.plane_wave_codas(x_m, 80, 0, layers)).T[60:300]).conj()
        @ fields.transpose(0, 2, 1)
        for layers in (bare, earthquakes.CRUST)
    )
    ours, our_s = timed(lambda: mdd.solve(spread.astype("c8"), data.astype("c8"), "damped", 0.1)[0])
    for iterations in (20, 60):
        theirs, their_s = timed(pylops_peers.deconvolution(spread, data, 0.1, iterations))
        print(
            f"MDD, 41 stations and 240 frequencies: {our_s:.3f} CPU s; PyLops with {iterations} iterations "
            f"{their_s:.2f} CPU s; they differ by {misfit(ours, theirs):.1e}"
        )


def kirchhoff(samples: int, traces: int, step_m: float) -> None:
    """Both build their travel times and migrate. PyLops has no weights and no anti-aliasing here."""
    time_s, speed_m_s = 0.025 * np.arange(samples), 6000.0
    section = np.random.default_rng(0).normal(size=(samples, traces))
    section[-2:] = 0

    def curves() -> migration.Curves:
        return migration.diffraction_curves(time_s, step_m, traces, np.full(samples, speed_m_s))

    our_s = timed(lambda: migration.migrate(section, curves(), time_s[1]))[1]
    peer = pylops_peers.summation(time_s, step_m, traces, speed_m_s, "numba")
    theirs, sum_s = timed(lambda: peer(section))
    their_s = sum_s + timed(lambda: pylops_peers.summation(time_s, step_m, traces, speed_m_s, "numba"))[1]
    plain = curves()._replace(width=np.ones((traces, samples)), weight=np.ones((traces, samples)))
    print(
        f"Migration, {samples} samples by {traces} traces: {our_s:.3f} CPU s; PyLops with numba "
        f"{their_s:.3f} CPU s, of which {sum_s:.3f} to sum; the plain sums differ by "
        f"{misfit(migration.gather_along(section, plain)[1:], theirs[1:]):.1e}"
    )


def illumination(folder: Path) -> None:
    x_m, records = dipping_model.deep_sources()
    truths = {station: dipping_model.reflection_response(station, 3.0) for station in (10, 20, 30)}
    print("Likeness to the true reflections of sources at 1.2, 2.4 and 3.6 km, and the migrated dip")
    for side, lit in (("both sides", x_m < np.inf), ("west only", x_m < 2400)):
        for name, keys in METHODS.items():
            run(folder / side, dipping_model.config(folder / side, records[lit], **keys), "--cores", "1")
            found, section = (earthquakes.load(folder / side, n) for n in ("correlations.nc", "section.nc"))
            scores = " ".join(f"{dipping_model.likeness(found, *truth):.2f}" for truth in truths.items())
            print(f"  {side}, {name}: {scores}; {dipping_model.dip_deg(section)[0]:.1f} degrees")


def write_malargue(folder: Path) -> None:
    """32 stations in a T and 210 events 2 to 6 degrees away, 150 s each at 100 Hz, timed by TauP."""
    rng, earth = np.random.default_rng(0), TauPyModel("ak135")
    names = [f"TN{n:02d}" for n in range(2, 21)] + [f"TE{n:02d}" for n in range(1, 14)]
    east, north = np.r_[np.zeros(19), 4 * np.arange(1, 14)], np.r_[2 * np.arange(-9, 10), np.zeros(13)]
    sites = [f"{name},{y / 111.2},{x / 111.2}" for name, x, y in zip(names, east, north)]
    rows = []
    for n in range(210):
        origin, angle = earthquakes.START + 7200 * n, rng.uniform(0, 2 * np.pi)
        degrees, depth_km = rng.uniform(2.2, 6), rng.uniform(10, 120)
        rows.append(f"{origin},{degrees * np.cos(angle)},{degrees * np.sin(angle)},{depth_km},4")
        start = origin + earth.get_travel_times(depth_km, degrees, ["ttp"])[0].time - 40
        traces = earthquakes.plane_wave_codas(1e3 * (east + north), 1, n, duration_s=150, rate_hz=100)[0]
        earthquakes.write_event(folder / "events" / f"{n}.mseed", traces, 100, start, names)
    (folder / "stations.csv").write_text("\n".join(["station,latitude,longitude", *sites]))
    (folder / "events.csv").write_text("\n".join(["time,latitude,longitude,depth_km,magnitude", *rows]))


def papers_size(folder: Path) -> None:
    write_malargue(folder)
    events = {"waveforms": "events", "catalogue": "events.csv", "travel_times": "ak135"}
    events |= {"components": ["ZZ"], "band_hz": [1, 5], "max_lag_s": 20}
    for method in ("correlation", "coherence", "mdd"):
        config = {
            "output": method,
            "stations": "stations.csv",
            "events": events | {"method": method},
            "velocity": earthquakes.layer_config(),
            "section": {"mute_velocity_m_s": 3400, "lines": {"TN": "TN*", "TE": "TE*"}},
        }
        command = [sys.executable, "-m", "noiselens", "run", write_config(folder, config), "--cores", 1]
        usage = measured(command, folder)
        print(f"The paper's size by {method}, files to report on one core: {usage}; target {TARGET_S:g} s")


def main() -> None:
    with threadpool_limits(1):
        deconvolution()
        kirchhoff(801, 81, 500.0)
        kirchhoff(1601, 301, 100.0)
    with tempfile.TemporaryDirectory() as folder:
        illumination(Path(folder))
        papers_size(Path(folder) / "paper")
