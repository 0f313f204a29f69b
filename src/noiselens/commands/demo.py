"""`noiselens demo`: generate a small survey, and write the config that images it."""

from pathlib import Path

import numpy as np
import obspy
import yaml

from noiselens.base.files import netcdf
from noiselens.base.files.atomic import atomic, write_text
from noiselens.base.files.axes import depth_axis, grid_axes
from noiselens.base.files.text import read_text
from noiselens.base.geometry import Grid
from noiselens.commands.synthetic.crust import NoiseField
from noiselens.commands.synthetic.demo import demo_crust, true_reflectivity
from noiselens.layout import EXAMPLES
from noiselens.pipeline.config import to_config

DAYS, HOURS_A_DAY, RATE_HZ = ("2024-03-01", "2024-03-02"), 12, 4.0


def prepare(folder: Path) -> Path:
    """Write what is not there yet under `folder/survey`. Returns the config."""
    survey = folder.absolute() / "survey"
    raw = yaml.safe_load(read_text(EXAMPLES / "demo.yaml"))
    raw |= {"output": str(survey.parent), "stations": str(survey / "stations.csv")}
    raw["noise"]["waveforms"], raw["report"]["truth"] = str(survey / "waveforms"), str(survey / "truth.nc")
    if not (survey / "truth.nc").exists():
        _generate(survey, raw)
    if not (survey / "config.yaml").exists():
        write_text(survey / "config.yaml", yaml.safe_dump(raw, sort_keys=False, default_flow_style=None))
    return survey / "config.yaml"


def _generate(survey: Path, raw: dict) -> None:
    settings, crust = to_config(raw), demo_crust()
    assert settings.noise and settings.image
    stations = crust.stations
    print(f"Generating noise at {len(stations)} stations in {survey}", flush=True)
    field = NoiseField(crust, settings.noise.band_hz, settings.noise.max_lag_s)
    for seed, day in enumerate(DAYS):
        records = field.record(HOURS_A_DAY * 3600, RATE_HZ, np.random.default_rng(seed))
        for name, record in zip(stations.names, (records * 1000).round().astype("i4")):
            header = dict(zip(("network", "station"), name.split(".")), channel="MHZ", sampling_rate=RATE_HZ)
            with atomic(survey / "waveforms" / f"{name}..MHZ.{day}.mseed") as scratch:
                obspy.Trace(record, header | {"starttime": obspy.UTCDateTime(day)}).write(
                    str(scratch), "MSEED"
                )
    rows = [f"{name},{x:.0f},{y:.0f}\n" for name, (x, y) in zip(stations.names, stations.xy_m)]
    write_text(survey / "stations.csv", "".join(["station,x_m,y_m\n", *rows]))

    grid, depths_m = (
        Grid(np.array(settings.image.x_m), np.array(settings.image.y_m)),
        np.array(settings.image.depths_m),
    )
    truth = netcdf.variable("depth y x", true_reflectivity(crust, grid, depths_m), "1", "true reflectivity")
    variables = grid_axes(grid) | {"depth": depth_axis(depths_m), "reflectivity": truth}
    netcdf.write(survey / "truth.nc", "The demo's crust", variables, {"datum_m": 0.0})
