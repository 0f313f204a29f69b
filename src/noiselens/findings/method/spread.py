"""The array's own point-spread function: the image that it would make of a given echo, along rays.

An echo reaches pair (i, j) at the time tau with the amplitude a. Its image at a place is

    sum over pairs of  a  w_i w_j  p(t_i + t_j - tau),

where t is the one-way time from a station to the place, w the propagator's amplitude, and p the band's
analytic pulse. Side lobes and aliases follow from the stations' positions, the mute and the weights.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from noiselens.base.numerics.waves import phasor
from noiselens.findings.method.volume import Volume

PULSE_SPAN, SAMPLES_A_PERIOD = 12, 32  # the span is over one by the bandwidth, either way
PLACES_AT_ONCE = 128


class Arrivals(NamedTuple):
    """One echo at each pair."""

    time_s: np.ndarray
    amplitude: np.ndarray


@dataclass(frozen=True, eq=False)
class Spread:
    """Places are (..., 3): east, north and depth."""

    volume: Volume

    @property
    def _pairs(self) -> np.ndarray:
        return self.volume.pairs

    @cached_property
    def midpoints_m(self) -> np.ndarray:
        return self.volume.stations.xy_m[self._pairs].mean(axis=0)

    @cached_property
    def _apart_m(self) -> np.ndarray:
        return np.subtract(*self.volume.stations.xy_m[self._pairs])

    @cached_property
    def _offset_m(self) -> np.ndarray:
        return np.linalg.norm(self._apart_m, axis=1)

    @cached_property
    def _spectrum(self) -> tuple[np.ndarray, np.ndarray]:
        """Frequencies, and the weights of a white echo. Each propagator grows with frequency."""
        band, place = self.volume.band, (np.arange(4 * PULSE_SPAN) + 0.5) / (4 * PULSE_SPAN)
        frequency_hz = band.low_hz + place * band.width_hz
        weight = frequency_hz**2 * (np.sin(np.pi * place) ** 2 if self.volume.taper_band else 1)
        return frequency_hz, weight / weight.sum()

    @cached_property
    def _pulse(self) -> tuple[float, np.ndarray]:
        """The time step, and samples about zero that end in zeros."""
        step_s = 1 / (SAMPLES_A_PERIOD * self.volume.band.high_hz)
        count = int(PULSE_SPAN / self.volume.band.width_hz / step_s)
        frequency_hz, weight = self._spectrum
        pulse = phasor(np.outer(np.arange(-count, count + 1) * step_s, frequency_hz)) @ weight
        return step_s, np.pad(pulse, 1).astype(np.complex64)

    def _rays(self, places_m: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """From each station to each place, at the mean speed above it: the way, its length and its time."""
        way_m = places_m[..., None, :] - np.pad(self.volume.stations.xy_m, ((0, 0), (0, 1)))
        depth_m = places_m[..., 2:]
        range_m = np.linalg.norm(way_m, axis=-1)
        return way_m, range_m, range_m * self.volume.time_at(depth_m) / (2 * depth_m)

    def _heard(self, time_s: np.ndarray, amplitude: np.ndarray) -> Arrivals:
        return Arrivals(time_s, amplitude * self.volume.weight(self._offset_m, time_s))

    def of_point(self, place_m: np.ndarray, bounces: int = 0) -> Arrivals:
        """The echo of a point, after so many further trips to the surface and back."""
        _, range_m, time_s = self._rays(place_m)
        later_s = bounces * self.volume.time_at(place_m[2:])
        return self._heard(time_s[self._pairs].sum(axis=0) + later_s, 1 / range_m[self._pairs].prod(axis=0))

    def of_reflector(
        self, slope: np.ndarray, depth_m: np.ndarray, reflectivity: np.ndarray, bounces: int = 0
    ) -> Arrivals:
        """The echo of a reflector at `depth_m` under each midpoint (Levin 1971)."""
        depth_m, along_m = depth_m.clip(self.volume.depth_m[0] / 2), self._apart_m @ slope
        normal_m2 = ((2 * (1 + bounces) * depth_m) ** 2 - along_m**2) / (1 + slope @ slope)
        range_m = np.sqrt(normal_m2 + self._offset_m**2)
        return self._heard(range_m * self.volume.time_at(depth_m) / (2 * depth_m), reflectivity / range_m)

    def image(self, arrivals: Arrivals, places_m: np.ndarray) -> np.ndarray:
        """The complex image of an echo at the places (place, 3)."""
        (step_s, pulse), heard = self._pulse, arrivals.amplitude > 0
        first, second = self._pairs[:, heard]
        values = np.zeros(len(places_m), complex)
        for start in range(0, len(places_m), PLACES_AT_ONCE):
            some = slice(start, start + PLACES_AT_ONCE)
            _, range_m, time_s = self._rays(places_m[some])
            weight = places_m[some, 2:] / range_m**2
            late = (time_s[:, first] + time_s[:, second] - arrivals.time_s[heard]) / step_s
            samples = pulse.take(np.rint(late).astype(np.intp) + len(pulse) // 2, mode="clip")
            values[some] = (samples * weight[:, first] * weight[:, second]) @ arrivals.amplitude[heard]
        return values

    def widths_m(self, place_m: np.ndarray) -> np.ndarray:
        """The standard deviations of a point's intensity along east, north and depth.

        They are one over the spread of the wavenumbers that reach it. Across a line there is none, and the
        width is held to the depth.
        """
        way_m, range_m, time_s = self._rays(place_m)
        slowness_s_m = (way_m * (time_s / range_m**2)[:, None])[self._pairs].sum(axis=0)
        weight = self.of_point(place_m).amplitude / (range_m**2)[self._pairs].prod(axis=0)
        weight = weight / (weight.sum() or 1)
        frequency_hz, spectrum = self._spectrum
        mean = (spectrum @ frequency_hz) * (weight @ slowness_s_m)
        spread = (spectrum @ frequency_hz**2) * (slowness_s_m.T * weight) @ slowness_s_m - np.outer(
            mean, mean
        )
        return np.sqrt(np.linalg.inv(8 * np.pi**2 * spread + np.eye(3) / place_m[2] ** 2).diagonal())
