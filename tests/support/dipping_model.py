"""A dipping reflector and a diffractor under a free surface, by 2-D acoustic finite differences.

Only the density varies, so the speed that migrates the section is known exactly.
"""

import numpy as np
from earthquakes import write_events, write_stations
from scipy.signal import hilbert

SPEED_M_S, DIP_DEG, PEAK_HZ, BAND_HZ = 3000.0, 15.0, 6.0, [3, 11]
STEP_M, STEP_S, EVERY, SPONGE = 40.0, 1 / 150, 3, 30
RATE_HZ = 1 / (STEP_S * EVERY)
STATIONS_M = 120.0 * np.arange(41)
DIFFRACTOR_M = (2400.0, 1000.0)  # x and depth
X_M, Z_M = np.arange(-3600, 8401, STEP_M), np.arange(0, 5201, STEP_M)


def reflector_depth_m(x_m):
    return 2000 + np.tan(np.radians(DIP_DEG)) * (x_m - 2400)


def _density(x_m, z_m):
    below = ((z_m - np.maximum(reflector_depth_m(x_m), 900)) / STEP_M + 0.5).clip(0, 1)
    return 1 + 0.8 * below + 4 * np.exp(-((np.hypot(x_m - DIFFRACTOR_M[0], z_m - DIFFRACTOR_M[1]) / 70) ** 2))


def _slope(values, axis):
    """Fourth order, half a cell on. Three cells shorter."""
    a, b, c, d = (values[(slice(None),) * axis + (slice(n, values.shape[axis] - 3 + n),)] for n in range(4))
    return np.float32(9 / 8) * (c - b) - np.float32(1 / 24) * (d - a)


def shoot(x_m, z_m, duration_s, uniform=False):
    """Vertical motion (station, sample) at the surface from a Ricker pulse, whose peak is at time zero."""
    density = (lambda x, z: 1 + 0 * (x + z)) if uniform else _density
    x, z, courant = X_M[None], Z_M[:, None], SPEED_M_S * STEP_S / STEP_M
    gains = [
        courant * density(x, z),
        courant / density(x + STEP_M / 2, z),
        courant / density(x, z + STEP_M / 2),
    ]
    gain_p, gain_x, gain_z = (gain.astype("f4") for gain in gains)
    inside = np.minimum(np.minimum(x - X_M[0], X_M[-1] - x), Z_M[-1] - z) / (SPONGE * STEP_M)
    keep = np.exp(-0.12 * (1 - inside).clip(0) ** 2).astype("f4")
    # A faint background keeps single precision clear of slow denormal numbers.
    p, vx, vz = (1e-15 * np.random.default_rng(0).normal(size=(3, len(Z_M), len(X_M)))).astype("f4")
    p[0], lead, traces = 0, EVERY * round(1.3 / PEAK_HZ * RATE_HZ), []
    row, column = round(z_m / STEP_M), round((x_m - X_M[0]) / STEP_M)
    columns = np.rint((STATIONS_M - X_M[0]) / STEP_M).astype(int)
    for n in range(-lead, round(duration_s / STEP_S)):
        # The free surface is a mirror: odd in pressure, even in vertical motion.
        vx[:, 1:-2] -= gain_x[:, 1:-2] * _slope(p, 1)
        vz[:-2] -= gain_z[:-2] * _slope(np.vstack([-p[1:2], p]), 0)
        phase = (np.pi * PEAK_HZ * n * STEP_S) ** 2
        (p if row else vz)[row, column] += (1 - 2 * phase) * np.exp(-phase)
        p[:, 2:-1] -= gain_p[:, 2:-1] * _slope(vx, 1)
        p[1:-1] -= gain_p[1:-1] * _slope(np.vstack([vz[:1], vz]), 0)
        for field in (p, vx, vz):
            field *= keep
        if n % EVERY == 0:
            traces.append(vz[0, columns])
    return np.transpose(traces)[:, lead // EVERY :]


def deep_sources(count=48, seed=0):
    """Each source's x, and its recordings (source, station, sample)."""
    rng = np.random.default_rng(seed)
    x_m = np.linspace(-2200, 7000, count) + rng.uniform(-80, 80, count)
    return x_m, np.array([shoot(x, rng.uniform(3500, 3900), 6.0) for x in x_m])


def as_earthquakes(records, seed=0):
    """Each with a random coda of its own, and 2 % of noise."""
    rng, count = np.random.default_rng(seed), records.shape[-1]
    codas = rng.normal(size=(len(records), 1, 3 * count)) * np.hanning(3 * count)
    traces = np.fft.irfft(np.fft.rfft(records, 4 * count) * np.fft.rfft(codas, 4 * count))
    return traces + 0.02 * traces.std(axis=(1, 2), keepdims=True) * rng.normal(size=traces.shape)


def config(folder, records, **events):
    """Write the sources' recordings as earthquakes, and give the config that makes their section."""
    waveforms = write_events(folder, as_earthquakes(records), RATE_HZ)
    return {
        "stations": write_stations(folder, STATIONS_M),
        "events": {
            "waveforms": waveforms,
            "components": ["ZZ"],
            "band_hz": BAND_HZ,
            "max_lag_s": 3,
            **events,
        },
        "velocity": {"layers": [{"top_m": 0, "velocity_m_s": SPEED_M_S}]},
        "section": {"mute_velocity_m_s": SPEED_M_S},
    }


def reflection_response(station, duration_s):
    """Of a vertical force at one station, less the direct wave."""
    return shoot(STATIONS_M[station], 0, duration_s) - shoot(STATIONS_M[station], 0, duration_s, True)


def dip_deg(section):
    """Of the line through the reflector's brightest depths, under the middle of the stations."""
    part = section.migrated_depth.sel(distance=slice(1200, 3400))
    envelope = abs(hilbert(part.values, axis=0)) * ((part.depth > 1400) & (part.depth < 2800)).values[:, None]
    slope, top = np.polyfit(part.distance, part.depth.values[envelope.argmax(axis=0)], 1)
    return np.degrees(np.arctan(slope)), top + slope * 2400


def diffraction(section, name):
    """The width (m) over which the diffractor is above half its peak, and that peak's distance and time."""
    envelope = section[name].copy(data=abs(hilbert(section[name].values, axis=0)))
    near = envelope.sel(time=slice(0.55, 0.95), distance=slice(1200, 3600))
    strongest = near.max("time")
    x_m = float(strongest.idxmax())
    width_m = float((strongest > strongest.max() / 2).sum() * section.distance[1])
    return width_m, x_m, float(near.sel(distance=x_m).idxmax())


def likeness(correlations, station, truth):
    """Correlation coefficient of a virtual source's reflections with the true ones.

    Both lags are summed, offsets reach 1.5 km, and times start 0.3 s after the direct wave.
    """
    lag_s, apart_m = correlations.lag.values, abs(STATIONS_M - STATIONS_M[station])
    own = (correlations.source == station) | (correlations.receiver == station)
    traces, zero = correlations.correlation.values[0, own.values], len(lag_s) // 2
    size, frequency_hz = 4 * truth.shape[1], np.fft.rfftfreq(4 * truth.shape[1], 1 / RATE_HZ)
    assert np.isclose(lag_s[zero + 1] * RATE_HZ, 1)
    time_s = np.arange(truth.shape[1]) / RATE_HZ
    window = ((time_s - 0.3 - apart_m[:, None] / SPEED_M_S) / 0.1).clip(0, 1)[apart_m <= 1500]
    found = (traces[:, zero:] + traces[:, zero::-1])[:, : len(time_s)]
    found, wanted = (np.fft.rfft(part[apart_m <= 1500] * window, size) for part in (found, truth))
    band = (frequency_hz >= BAND_HZ[0]) & (frequency_hz <= BAND_HZ[1])
    # The wavelets differ by method, so each frequency is scaled to unit power over the gather.
    found, wanted = (part[:, band] / np.linalg.norm(part[:, band], axis=0) for part in (found, wanted))
    return float(np.vdot(wanted, found).real / band.sum())
