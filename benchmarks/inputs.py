"""Generated inputs of the papers' sizes. They are kept for the next run."""

from pathlib import Path

import numpy as np
import obspy

from benchmarks.measure import RESULTS
from noiselens.base.geometry import Grid, Stations

START = obspy.UTCDateTime(2013, 1, 1)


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
