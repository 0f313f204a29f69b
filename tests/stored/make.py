"""Store what this version writes and accepts: `python tests/stored/make.py`, once for each format version."""

import json
import shutil
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "support"))

from config_keys import config_keys
from driving import run
from earthquakes import write_events, write_stations
from first_arrivals import LinearMedium, write_picks
from recordings import archive
from stack_files import write_correlations
from surface_waves import DESERT, Band, uniform_field

from noiselens.base.files.netcdf import FORMAT_VERSION
from noiselens.layout import EXAMPLES


def noise(folder):
    config = archive(folder)
    (folder / "delays.csv").write_text("station,delay_s\nA,0.01\nB,-0.02\nC,0\nD,0.01\n")
    axis = [-2000, -1000, 0, 1000, 2000]
    image = {
        "depths_m": [3000, 4000],
        "x_m": axis,
        "y_m": axis,
        "correction": "class",
        "statics": "delays.csv",
    }
    layers = [{"top_m": 0, "velocity_m_s": 3000}]
    scan = {"velocities_m_s": [2800, 3000, 3200]}
    return config | {"velocity": {"layers": layers}, "image": image, "velocity_scan": scan}


def line(folder):
    band, xy_m = Band(2.0, 8.0, 1.5), np.c_[45.0 * np.arange(8), np.zeros(8)]
    field = uniform_field(xy_m, band.frequency_hz, DESERT.curve(band.frequency_hz))
    write_correlations(folder / "in.nc", band.correlations(xy_m, {"ZZ": field}, 0.1))
    ends = [np.linspace([0.0, 0, 0], [60, 0, 0], count) for count in (3, 8)]
    write_picks(folder / "picks.csv", LinearMedium(1200.0, (20.0, 0, 2.0)).picks(*ends, 1e-4, 0))
    shear = {"models": 200, "max_locations": 4, "jobs": 1}
    return {
        "correlations": {"files": "in.nc"},
        "dispersion": {"frequencies_hz": [4, 5, 6], "velocity_range_m_s": [300, 2000], "shear": shear},
        "tomography": {"picks": "picks.csv", "iterations": 2, "trade_off": [2], "spacing_m": 10},
        "section": {"segy": False, "mute_velocity_m_s": 2000},
    }


def events(folder):
    records = np.random.default_rng(0).normal(size=(4, 3, 200))
    keys = {"components": ["ZZ"], "band_hz": [2, 8], "max_lag_s": 1}
    stations = write_stations(folder, [0, 400, 800])
    return {"stations": stations, "events": keys | {"waveforms": write_events(folder, records, 40)}}


def main():
    target = Path(__file__).with_name(f"format-{FORMAT_VERSION}.tar.xz")
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(target, "x:xz") as stored:
        root = Path(scratch)
        for survey in (noise, line, events):
            (folder := root / survey.__name__).mkdir()
            run(folder, survey(folder), "--cores", 1)
        shutil.copytree(EXAMPLES, root / "config")
        (root / "keys.json").write_text(json.dumps(sorted(config_keys())))
        for pattern in ("*/results/**/*.nc", "config/*.yaml", "keys.json"):
            for path in sorted(root.glob(pattern)):
                stored.add(path, str(path.relative_to(root)).replace("/results", ""))


if __name__ == "__main__":
    main()
