"""Echoes and ambient noise over a crust with known contents.

Echoes follow rays and single scattering, so this shares nothing with the imaging's propagator.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.special import j0

from noiselens.base.geometry import Stations
from noiselens.base.layers import Layer, path_lengths_m

SURFACE_SPEED = 0.92  # of the top layer's
ECHO_SHARE = 0.8  # of the power that the stations do not share; at 1 the field could not exist


@dataclass(frozen=True, eq=False)
class Crust:
    """Point scatterers in flat layers, under an array.

    `scatterers` has rows of x_m, y_m, depth_m and strength. Each station is late by its `delay_s`.
    """

    stations: Stations
    layers: tuple[Layer, ...]
    scatterers: np.ndarray
    delay_s: np.ndarray | float = 0.0


def ray_times_s(
    layers: Sequence[Layer], start_m: float, depth_m: float, distance_m: np.ndarray
) -> np.ndarray:
    lengths_m = path_lengths_m(layers, start_m, depth_m)
    speeds = np.array([layer.velocity_m_s for layer in layers])[lengths_m > 0]
    sines = np.sin(np.linspace(0, 0.499 * np.pi, 2000))[:, None] * speeds / speeds.max()
    slant_m = lengths_m[lengths_m > 0] / np.sqrt(1 - sines**2)
    return np.interp(distance_m, (slant_m * sines).sum(axis=1), (slant_m / speeds).sum(axis=1))


def echo_spectra(crust: Crust, frequency_hz: np.ndarray) -> np.ndarray:
    """The response matrix (frequency, station, station)."""
    stations, (x_m, y_m, depth_m, strength) = crust.stations, crust.scatterers.T
    distance_m = np.hypot(stations.x_m[:, None] - x_m, stations.y_m[:, None] - y_m)
    time_s = np.empty_like(distance_m)
    for elevation_m in np.unique(stations.elevation_m):
        for level_m in np.unique(depth_m):
            part = np.ix_(stations.elevation_m == elevation_m, depth_m == level_m)
            time_s[part] = ray_times_s(crust.layers, -elevation_m, level_m, distance_m[part])
    time_s += np.reshape(crust.delay_s, (-1, 1))
    spreading = depth_m * depth_m.mean() / (depth_m**2 + distance_m**2)
    waves = (spreading * np.exp(-2j * np.pi * hz * time_s) for hz in frequency_hz)
    return np.array([(wave * strength) @ wave.T for wave in waves])


class NoiseField:
    """A diffuse field whose correlations hold the surface waves, and the echoes at both signs of lag."""

    def __init__(self, crust: Crust, band_hz: tuple[float, float], longest_lag_s: float) -> None:
        self.bin_hz = 1 / (16 * longest_lag_s)
        self.first = int(0.5 * band_hz[0] / self.bin_hz)
        frequency_hz = (np.arange(self.first, 1.25 * band_hz[1] / self.bin_hz) + 0.5) * self.bin_hz
        echoes = echo_spectra(crust, frequency_hz).real
        cycles = frequency_hz[:, None, None] * crust.stations.distance_m / crust.layers[0].velocity_m_s
        shared = j0(2 * np.pi * cycles / SURFACE_SPEED)
        # A mirror is brighter at low frequencies. A power law evens that out, and adds no ringing.
        largest = np.abs(np.linalg.eigvalsh(echoes)).max(axis=1).clip(1e-30)
        trend = frequency_hz ** np.polyfit(np.log(frequency_hz), np.log(largest), 1)[0]
        shared += ECHO_SHARE * echoes / (trend * (largest / trend).max())[:, None, None]
        self.mixing = np.linalg.cholesky(shared + np.eye(len(crust.stations))).astype(np.float32)

    def record(self, seconds: float, rate_hz: float, rng: np.random.Generator) -> np.ndarray:
        """Noise recordings (station, sample), with unit variance."""
        count, stations = round(seconds * rate_hz), self.mixing.shape[1]
        coarse = (fft.rfftfreq(count, 1 / rate_hz) / self.bin_hz).astype(int) - self.first
        edges = np.searchsorted(coarse, np.arange(len(self.mixing) + 1))
        spectra = np.zeros((stations, len(coarse)), np.complex64)
        for mixing, start, stop in zip(self.mixing, edges, edges[1:]):
            white = rng.standard_normal((stations, 2 * (stop - start)), np.float32)
            spectra[:, start:stop] = (mixing @ white).view(np.complex64)
        traces = fft.irfft(spectra, count)
        return traces / traces.std()
