"""A small archive of noise, in which one wave crosses four stations with known delays."""

from functools import cache

import numpy as np
import obspy
import segyio
import xarray as xr
from scipy import fft

from noiselens.base.files.netcdf import read_remarks
from noiselens.correlation.files.survey import plan_survey
from noiselens.correlation.jobs.noise import correlate_day, stack_days
from noiselens.pipeline.config import to_config

START = obspy.UTCDateTime("2020-12-31T23:30:00")  # the hour spans a midnight and a new year
SECONDS = 3600
DELAY_S = {"A": 0.0, "B": 0.437, "C": -1.21, "D": 2.05}
NOISE = {"components": ["ZZ"], "band_hz": [0.5, 2], "max_lag_s": 5, "window_s": 100}
TABLE = "network,station,x_m,y_m\nXX,A,0,0\nXX,B,1000,0\nXX,C,0,3000\nXX,D,-4000,3000\n"


@cache
def _spectrum(seed):
    frequency_hz = fft.rfftfreq(20 * SECONDS, 1 / 20)
    return np.random.default_rng(seed).normal(size=(len(frequency_hz), 2)).view(complex)[:, 0] * (
        frequency_hz < 3
    )


def motion(station, letter="Z", rate_hz=20.0, offset_s=0.0):
    """The same ground motion at any rate and start: each direction's own wave, and a little local noise."""
    seed = "ZNE".index(letter)
    spectrum = _spectrum(seed) + 0.3 * _spectrum(10 + 3 * ord(station) + seed)
    spectrum = spectrum * np.exp(
        2j * np.pi * np.arange(len(spectrum)) / SECONDS * (offset_s - DELAY_S[station])
    )
    return fft.irfft(spectrum, round(rate_hz * SECONDS), norm="forward") * 5


def trace(station, letter="Z", rate_hz=20.0, offset_s=0.0, data=None, **header):
    data = motion(station, letter, rate_hz, offset_s) if data is None else data
    header = {
        "network": "XX",
        "station": station,
        "channel": f"BH{letter}",
        "sampling_rate": rate_hz,
    } | header
    return obspy.Trace(data.round().astype("i4"), header | {"starttime": START + offset_s})


def write(folder, name, *traces, format="MSEED", **options):
    path = folder / "data" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    obspy.Stream(list(traces)).write(str(path), format, **options)
    return path


def write_segy(path, traces, format=5, endian="big", feet=False):
    """By segyio. Each trace is its samples at 50 Hz, its start, and header fields by their byte numbers."""
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount, spec.endian = (
        format,
        range(len(traces[0][0])),
        len(traces),
        endian,
    )
    with segyio.create(str(path), spec) as file:
        file.bin.update(hdt=20000, mfeet=1 + feet)
        for n, (data, start, fields) in enumerate(traces):
            time = dict(
                zip(range(157, 167, 2), (start.year, start.julday, start.hour, start.minute, start.second))
            )
            file.header[n], file.trace[n] = time | fields, data.astype(file.dtype)
    return str(path)


def archive(folder, stations="ABCD", letters="Z"):
    """Clean files for these stations, and the table for all. Returns the config."""
    (folder / "data").mkdir(parents=True, exist_ok=True)
    for station in stations:
        write(folder, f"{station}.mseed", *(trace(station, letter) for letter in letters))
    (folder / "stations.csv").write_text(TABLE)
    return {"stations": str(folder / "stations.csv"), "noise": {"waveforms": str(folder / "data"), **NOISE}}


def correlate(folder, config, **noise):
    """The workflow's plan and steps in this process. Returns correlations.nc and all notes."""
    settings = to_config({"output": str(folder / "direct"), **config, "noise": config["noise"] | noise})
    output = settings.output
    survey = plan_survey(output, settings.stations, settings.noise)
    days = [output / f"{day}.nc" for day in survey.manifests]
    for daily, manifest in zip(days, survey.manifests.values()):
        correlate_day(output / manifest, daily, settings.noise.for_days(), 1)
    stack_days(days, output / survey.sites_file, output / "correlations.nc", settings.noise)
    notes = survey.notes + read_remarks(output / "correlations.nc")[0]
    return xr.load_dataset(output / "correlations.nc"), "\n".join(notes)


def pair(stacks, source, receiver, component=None):
    codes = [name.rpartition(".")[2] for name in stacks.station.values]
    chosen = (stacks.source == codes.index(source)) & (stacks.receiver == codes.index(receiver))
    return stacks.correlation.sel(component=component or stacks.component[0]).isel(
        pair=int(chosen.argmax("pair"))
    )


def peak_lag_s(correlation):
    count = correlation.sizes["lag"]
    fine = fft.irfft(fft.rfft(correlation.values), 200 * count)
    return float(correlation.lag[0] + fine.argmax() / 200 * np.diff(correlation.lag).mean())
