"""Days of plane waves across an array, as recordings, and the jobs on them one by one."""

import json
from concurrent.futures import ThreadPoolExecutor

import netCDF4
import numpy as np
import obspy
import xarray as xr
from faulty import SPEED_M_S, nodes
from scipy import fft

from noiselens.base.files import netcdf
from noiselens.correlation.files.folding import plan_folding
from noiselens.correlation.files.noise_day import reading_day
from noiselens.correlation.files.survey import plan_survey
from noiselens.correlation.jobs.noise import correlate_day, stack_days
from noiselens.correlation.method.products import cross_spectra, to_lags
from noiselens.pipeline.config import to_config

RATE_HZ, SECONDS = 10, 600
NOISE = {"components": ["ZZ"], "band_hz": [0.6, 2.2], "max_lag_s": 4, "window_s": 100}


def write_day(folder, day, count=16, letters="Z", late_s=None, gain=None, seed=0):
    """`late_s` and `gain` give some stations' clocks and factors. A gain of None leaves the station out."""
    stations, rng = nodes(count), np.random.default_rng([seed, day])
    hz = fft.rfftfreq(RATE_HZ * SECONDS, 1 / RATE_HZ)
    azimuth = rng.uniform(0, 2 * np.pi, len(hz))
    ahead = np.array([np.sin(azimuth), np.cos(azimuth)])
    motion = {"E": 0.7j * ahead[0], "N": 0.7j * ahead[1], "Z": 1}
    wave, stream = np.exp(2j * np.pi * rng.random(len(hz))), obspy.Stream()
    for n, name in enumerate(stations.names):
        time_s, factor = (
            stations.xy_m[n] @ ahead / SPEED_M_S + (late_s or {}).get(n, 0),
            (gain or {}).get(n, 1),
        )
        for letter in letters if factor is not None else ():
            data = fft.irfft(motion[letter] * wave * np.exp(-2j * np.pi * hz * time_s), norm="ortho")
            header = {
                "network": "XX",
                "station": name[3:],
                "channel": f"BH{letter}",
                "sampling_rate": RATE_HZ,
            }
            header["starttime"] = obspy.UTCDateTime(2021, 1, 1) + 86400 * day + 1000
            stream += obspy.Trace((factor * (data + 0.5 * rng.normal(size=len(data)))).astype("f4"), header)
    (folder / "data").mkdir(parents=True, exist_ok=True)
    stream.write(str(folder / "data" / f"{day}.mseed"), "MSEED")
    table = folder / "stations.csv"
    if not table.exists():
        rows = [f"{name},{x},{y}\n" for name, (x, y) in zip(stations.names, stations.xy_m)]
        table.write_text("".join(["station,x_m,y_m\n", *rows]))
    return {"stations": str(table), "noise": {"waveforms": str(folder / "data"), **NOISE}}


class Jobs:
    """A survey's jobs as the workflow calls them. They need `output` to be the working folder."""

    def __init__(self, output, config, action="correct", **noise):
        keys = {"output": str(output), "noise": config["noise"] | noise, "station_faults": {"action": action}}
        settings = to_config(config | keys)
        self.output, self.noise, self.faults = output, settings.noise, settings.station_faults
        survey = plan_survey(output, settings.stations, self.noise)
        self.manifests = {
            output / "daily" / f"{date}.nc": output / own for date, own in survey.manifests.items()
        }
        self.days, self.sites = sorted(self.manifests), output / survey.sites_file
        self.folding = plan_folding(self.noise, self.sites, self.faults)

    def correlate(self, *numbers):
        for day in [self.days[n] for n in numbers] or self.days:
            correlate_day(self.manifests[day], day, self.noise.for_days(), 1, self.folding)
        return self

    def stack(self):
        stack_days(self.days, self.sites, self.output / "correlations.nc", self.noise, self.faults)
        return xr.load_dataset(self.output / "correlations.nc")

    def to_format_1(self, *numbers):
        """Replace days' terms by what format 1 held: the samples of an inverse FFT, in single precision."""
        for path in [self.days[n] for n in numbers] or self.days:
            with netcdf.reading(path) as file:
                kept, attrs = netcdf.read_variables(file, ("terms", "scale")), {"faults": file.faults}
            source, receiver = kept["source"].values, kept["receiver"].values
            manifest, traces = json.loads(self.manifests[path].read_bytes()), []
            with ThreadPoolExecutor(1) as pool, reading_day(manifest, self.noise, path, pool) as day:
                for part in range(self.noise.parts):
                    for name in kept["component"].values:
                        spectra = cross_spectra(*(day.tile(letter, part, 0) for letter in name))
                        traces.append(to_lags(spectra[:, source, receiver], self.noise.frame))
            windows = kept["windows"].values.clip(1)[..., None].astype("f4")
            traces = np.reshape(traces, (*windows.shape[:3], -1)) / windows
            kept["correlation"] = netcdf.variable("part component pair lag", traces, "1", "mean")
            netcdf.write(path, "One day's stacked correlations", kept, attrs)
            with netCDF4.Dataset(path, "a") as file:
                file.format_version = np.int32(1)
        return self


def misfit(found, expected):
    """The largest relative rms difference of any trace of the stack or its halves."""
    np.testing.assert_array_equal(found.windows, expected.windows)
    worst = 0.0
    for name in ("correlation", "half_stack"):
        a, b = found[name].values.astype(float), expected[name].values.astype(float)
        worst = max(worst, (np.linalg.norm(a - b, axis=-1) / np.linalg.norm(b, axis=-1).clip(1e-300)).max())
    return worst
