"""Recordings of earthquakes with a known answer. They share no code with the product."""

import numpy as np
import obspy
import xarray as xr
from scipy.signal import hilbert

START = obspy.UTCDateTime("2021-03-01T00:10:00")
# Top (m), speed (m/s) and density of a basin over a crust of two layers and the mantle.
CRUST = ((0, 3400, 2300), (4000, 5200, 2600), (15000, 6300, 2850), (33000, 8000, 3300))


def layer_config(layers=CRUST):
    return {"layers": [{"top_m": top, "velocity_m_s": speed} for top, speed, _ in layers]}


def two_way_times_s(layers=CRUST):
    top, speed, _ = np.transpose(layers)
    return np.cumsum(2 * np.diff(top) / speed[:-1])


def transmission(layers, slowness, frequency_hz):
    """Vertical motion of a free surface under an acoustic plane wave from below, by propagator matrices."""
    top, speed, density = np.transpose(layers)
    vertical = np.sqrt(1 / speed**2 - slowness**2)
    impedance, pressure, motion = density / vertical, 0j, 1 + 0j
    for thickness, q, z in zip(np.diff(top), vertical, impedance):
        cos, sin = (f(2 * np.pi * frequency_hz * q * thickness) for f in (np.cos, np.sin))
        pressure, motion = cos * pressure - 1j * z * sin * motion, cos * motion - 1j * sin * pressure / z
    return 2 / (motion - pressure / impedance[-1])


def plane_wave_codas(x_m, events, seed, layers=CRUST, duration_s=60, rate_hz=20, noise=0.1):
    """(event, station, sample). Three in four waves come from the west, and their sizes span two decades."""
    rng, count = np.random.default_rng(seed), round(duration_s * rate_hz)
    frequency_hz, time_s = np.fft.rfftfreq(4 * count, 1 / rate_hz), np.arange(count) / rate_hz
    records = []
    for _ in range(events):
        slowness = rng.uniform(0, 0.92) / layers[-1][1] * rng.choice([1, 1, 1, -1])
        source = np.fft.rfft(rng.normal(size=count) * np.exp(-time_s / (duration_s / 2)), 4 * count)
        source *= 10 ** rng.uniform(-1, 1) / (1 + (frequency_hz / (rate_hz * rng.uniform(0.1, 0.3))) ** 2)
        delays = np.exp(-2j * np.pi * frequency_hz * slowness * (x_m - x_m.mean())[:, None])
        traces = np.fft.irfft(source * transmission(layers, slowness, frequency_hz) * delays)[:, :count]
        records.append(traces + noise * traces.std() * rng.normal(size=traces.shape))
    return np.array(records)


def write_stations(folder, x_m, y_m=None, names=None):
    names = names or [f"S{n:02d}" for n in range(len(x_m))]
    rows = zip(names, x_m, np.zeros(len(x_m)) if y_m is None else y_m)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "stations.csv").write_text("station,x_m,y_m\n" + "".join(f"{n},{x},{y}\n" for n, x, y in rows))
    return str(folder / "stations.csv")


def write_event(path, traces, rate_hz, start, names=None, letters="Z"):
    """(station, sample), or (letter, station, sample). A trace of NaN is not written."""
    path.parent.mkdir(parents=True, exist_ok=True)
    stream = obspy.Stream()
    for letter, rows in zip(letters, np.reshape(traces, (len(letters), -1, np.shape(traces)[-1]))):
        for n, row in enumerate(rows):
            header = {
                "network": "XX",
                "station": names[n] if names else f"S{n:02d}",
                "channel": "HH" + letter,
            }
            if not np.isnan(row).all():
                stream += obspy.Trace(
                    row.astype("f4"), header | {"sampling_rate": rate_hz, "starttime": start}
                )
    stream.write(str(path), "MSEED")


def write_events(folder, records, rate_hz, **options):
    """One file an event, an hour apart."""
    for n, traces in enumerate(records):
        write_event(folder / "events" / f"{n:03d}.mseed", traces, rate_hz, START + 3600 * n, **options)
    return str(folder / "events")


def load(folder, name):
    return xr.load_dataset(folder / "results" / name, decode_timedelta=False)


def reflectors(section, name, times_s, reach_s=0.5):
    """For each time: how far off the nearby peak of the mean envelope is, and its height over the median."""
    envelope = abs(hilbert(section[name].values[:, ~section.low_fold.values], axis=0))
    time_s, mean = section.time.values, envelope.mean(axis=1)
    peaks = [np.argmax(mean * (abs(time_s - expected) < reach_s)) for expected in times_s]
    return time_s[peaks] - times_s, mean[peaks] / np.median(envelope)
