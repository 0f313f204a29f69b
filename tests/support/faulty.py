"""Noise correlations of an array in plane surface waves, and the faults of its sensors."""

import numpy as np
from scipy import fft

from noiselens.base.geometry import Stations

SPEED_M_S, STEP_S, LAGS, BAND_HZ = 400.0, 0.1, 81, (0.5, 2.5)
LAG_S = (np.arange(LAGS) - LAGS // 2) * STEP_S
ALL = tuple(a + b for a in "ENZ" for b in "ENZ")


def nodes(count=25, seed=0, jitter_m=30):
    grid = np.transpose(np.divmod(np.arange(count), np.ceil(count**0.5)))
    xy_m = 150 * grid + np.random.default_rng(seed).uniform(-jitter_m, jitter_m, (count, 2))
    return Stations(tuple(f"XX.S{n:02d}" for n in range(count)), *xy_m.T, np.zeros(count))


def pointing(heading_deg=0, signs=(1, 1, 1)):
    """The matrix from true to recorded east, north and up, for a north channel at this heading."""
    cos, sin = np.cos(np.radians(heading_deg)), np.sin(np.radians(heading_deg))
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]) * np.array(signs)[:, None]


def day(stations, components, seed, one_sided=0.3, late_s=None, turned=None, basin=None, windows=40):
    """A day's stack (component, pair, lag) of all pairs.

    `one_sided` is the von Mises concentration of the waves' directions. `late_s` and `turned` give some
    stations' clocks and matrices. `basin` is a station and the delay of a wave that crosses it.
    """
    rng, hz = np.random.default_rng(seed), fft.rfftfreq(128, STEP_S)
    band = np.flatnonzero((hz > BAND_HZ[0]) & (hz < BAND_HZ[1]))
    azimuth = rng.vonmises(1.0, one_sided, (len(band), 4 * windows))
    ahead = np.array([np.sin(azimuth), np.cos(azimuth)])
    time_s = np.einsum("sa,afw->sfw", stations.xy_m, ahead) / SPEED_M_S
    if basin:
        along, across = (
            np.einsum("sa,afw->sfw", stations.xy_m - stations.xy_m[basin[0]], axis)
            for axis in (ahead, np.array([ahead[1], -ahead[0]]))
        )
        time_s += basin[1] * np.exp(-((across / 110) ** 2)) * (1 + np.tanh(along / 60)) / 2
    time_s += np.array([(late_s or {}).get(n, 0) for n in range(len(stations))])[:, None, None]
    love = np.arange(4 * windows) % 3 == 0
    motion = np.where(
        love, [ahead[1], -ahead[0], 0 * azimuth], [0.7j * ahead[0], 0.7j * ahead[1], 1 + 0 * azimuth]
    )
    matrices = np.array([(turned or {}).get(n, np.eye(3)) for n in range(len(stations))])
    fields = (
        np.einsum("sab,bfw->fasw", matrices, motion)
        * np.exp(-2j * np.pi * hz[band, None] * time_s).swapaxes(0, 1)[:, None]
    )
    fields += 0.7 * (rng.normal(size=fields.shape) + 1j * rng.normal(size=fields.shape))
    source, receiver = np.triu_indices(len(stations))
    spectra = np.zeros((len(components), len(source), len(hz)), complex)
    for own, (a, b) in zip(spectra, components):
        own[:, band] = (fields[:, "ENZ".index(a)].conj() @ fields[:, "ENZ".index(b)].swapaxes(1, 2))[
            :, source, receiver
        ].T
    return np.roll(fft.irfft(spectra), LAGS // 2, axis=-1)[..., :LAGS].astype("f4")
