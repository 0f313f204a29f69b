"""Find the brightest echoes under an array, knowing neither their depths nor the speeds above them.

An echo from a point reaches station s at t0 / 2 + (sqrt(r_s^2 + z^2) - z) / v. The distance z to the focus
sets the wavefront's curvature, and is searched apart from the two-way time t0. So the speed v need only be
roughly right, and one sum over the pairs serves all echo times.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from noiselens.base.geometry import diffraction_limit_m, principal_axes
from noiselens.base.numerics.interpolation import peak_shift
from noiselens.base.numerics.waves import phasor, power
from noiselens.correlation.method.responses import FULL, Mix, Responses, mixed
from noiselens.correlation.method.splitting import pair_signs
from noiselens.medium.method.delay_map import DelayMap

SPEED_RANGE = (0.8, 2.5)  # of the mean speed above an echo, over the top layer's
MOST_FOCI = 20
MOST_POINTS = 500  # at one focus
MOST_STATIONS = 150
FLOOR_POINTS = 48
STEP_CELLS = 0.6
SAMPLES_A_PULSE = 3
CANDIDATES = 3000
GUIDE_BUDGET = 4e7  # pairs times echoes


@dataclass(frozen=True, eq=False)
class Echoes:
    """Each echo's place (echo, 2), two-way time and focal distance, brightest first.

    `coherence` is its intensity over `floor`, which is what the pairs give when their signs are shuffled.
    """

    xy_m: np.ndarray
    time_s: np.ndarray
    focus_m: np.ndarray
    coherence: np.ndarray
    floor: np.ndarray

    def __len__(self) -> int:
        return len(self.time_s)

    def take(self, chosen: np.ndarray) -> "Echoes":
        return Echoes(*(getattr(self, field.name)[chosen] for field in fields(self)))


@dataclass(frozen=True, eq=False)
class EchoSearch:
    """A search for echoes under one guess of the delays.

    `top_m_s` is the top layer's speed, and `speed_m_s` the v of the module's formula. The waves cross
    `ground`, and reach each station later still by its `local_s`.
    """

    responses: Responses
    max_lag_s: float
    top_m_s: float
    speed_m_s: float
    ground: DelayMap | None
    local_s: np.ndarray

    def _cell_m(self, focus_m: float) -> float:
        wavelength_m = self.speed_m_s / self.responses.band.centre_hz
        return diffraction_limit_m(focus_m, wavelength_m, self.responses.stations.aperture_m)

    @cached_property
    def _foci_m(self) -> np.ndarray:
        """From one to the next, the wavefront's edge moves by a quarter of a wavelength or more."""
        stations, wavelength_m = self.responses.stations, self.speed_m_s / self.responses.band.centre_hz
        nearest_m = max(wavelength_m, 2 * stations.spacing_m, stations.aperture_m / 8)
        farthest_m = (SPEED_RANGE[1] * self.top_m_s) ** 2 / self.speed_m_s * self.max_lag_s / 2
        fine_m = np.geomspace(nearest_m, max(farthest_m, 2 * nearest_m), 400)
        edge_m = np.minimum(fine_m, stations.aperture_m / 2)
        moved_m = np.cumsum((1 - fine_m / np.hypot(edge_m, fine_m)) * np.gradient(fine_m))
        count = int(np.clip(np.ceil(4 * moved_m[-1] / wavelength_m), 2, MOST_FOCI))
        return np.interp((np.arange(count) + 0.5) / count * moved_m[-1], moved_m, fine_m)

    def _points_m(self, focus_m: float) -> np.ndarray:
        """A lattice under the array, along its own axes. Under a line it is one row."""
        stations = self.responses.stations
        axes, centre_m = principal_axes(stations.xy_m), stations.xy_m.mean(axis=0)
        own_m = (stations.xy_m - centre_m) @ axes.T
        own_m[:, 1] *= not stations.is_line
        extents_m, step_m = np.ptp(own_m, axis=0), STEP_CELLS * self._cell_m(focus_m)
        while np.prod(counts := (extents_m // step_m).astype(int) + 1) > MOST_POINTS:
            step_m *= 1.05
        middles_m = own_m.min(axis=0) + extents_m / 2
        along = [middle + (np.arange(n) - (n - 1) / 2) * step_m for middle, n in zip(middles_m, counts)]
        return centre_m + np.stack(np.meshgrid(*along), axis=-1).reshape(-1, 2) @ axes

    def _rays(self, xy_m: np.ndarray, focus_m: float) -> tuple[np.ndarray, np.ndarray]:
        """The amplitude, and the time after t0 / 2, from each station to each point."""
        stations = self.responses.stations
        range_m = np.hypot(np.linalg.norm(stations.xy_m[:, None] - xy_m, axis=2), focus_m)
        height_s = (stations.elevation_m - stations.elevation_m.mean()) / self.top_m_s
        later_s = (range_m - focus_m) / self.speed_m_s + (height_s + self.local_s)[:, None]
        if self.ground:
            refraction = min(1.0, self.top_m_s / self.speed_m_s)
            later_s += self.ground.vertical_s(stations.xy_m)[:, None]
            later_s += self.ground.slant_s(stations.xy_m, xy_m, focus_m, refraction)
        amplitude = (range_m / focus_m) ** -2.0
        return (amplitude / np.linalg.norm(amplitude, axis=0)).astype("f4"), later_s

    def backward(self, echoes: Echoes) -> np.ndarray:
        """The time-reversed waves (frequency, station, echo), scaled so that each floor is one."""
        amplitude, time_s = np.zeros((2, len(self.responses.stations), len(echoes)))
        for focus_m in np.unique(echoes.focus_m):
            own = echoes.focus_m == focus_m
            amplitude[:, own], time_s[:, own] = self._rays(echoes.xy_m[own], focus_m)
        cycles = self.responses.frequency_hz[:, None, None] * (time_s + echoes.time_s / 2)
        return phasor(cycles) * (amplitude * echoes.floor**-0.25).astype("f4")

    def coherence_of(self, echoes: Echoes, mix: Mix = FULL) -> np.ndarray:
        """How far some echoes stand above the clutter in this data set, and under these delays."""
        terms = enumerate(self.backward(echoes))
        return power(
            np.sum([(waves * (self.responses.at(n, mix) @ waves)).sum(axis=0) for n, waves in terms], 0)
        )

    def find(self, mix: Mix = FULL) -> Echoes:
        """The most coherent echoes of a data set, a pulse or half a resolution cell apart at least."""
        responses, count = self.responses, len(self.responses.stations)
        used = np.sort(np.random.default_rng(0).permutation(count)[:MOST_STATIONS])
        matrices = mixed(responses.spectra[:, :, used[:, None], used], mix)
        if mix.pairs is not None:
            matrices = matrices * mix.pairs[used[:, None], used]
        shuffled = matrices * pair_signs(len(used))
        found = [self._peaks(matrices, shuffled, used, focus_m) for focus_m in self._foci_m]
        peaks = Echoes(*(np.concatenate([getattr(f, field.name) for f in found]) for field in fields(Echoes)))
        peaks = peaks.take(np.argsort(-peaks.coherence)[:CANDIDATES])

        left = np.ones(len(peaks), bool)
        chosen: list[int] = []
        while left.any() and len(chosen) < np.clip(GUIDE_BUDGET / count**2, 24, 128):
            chosen.append(best := int(left.argmax()))
            beside = np.hypot(*(peaks.xy_m - peaks.xy_m[best]).T) < 0.9 * self._cell_m(peaks.focus_m[best])
            left &= ~(beside & (np.abs(peaks.time_s - peaks.time_s[best]) < 1.5 / responses.band.width_hz))
        return peaks.take(np.array(chosen, int))

    def _peaks(self, matrices: np.ndarray, shuffled: np.ndarray, used: np.ndarray, focus_m: float) -> Echoes:
        """At one focal distance, every point's maxima in time."""
        frequency_hz, pulse_s = self.responses.frequency_hz, 1 / self.responses.band.width_hz
        step_s = pulse_s / SAMPLES_A_PULSE
        # The curvature is that of a depth v' t0 / 2 under a speed v' = sqrt(2 v z / t0).
        latest_s, earliest_s = (2 * self.speed_m_s * focus_m / (n * self.top_m_s) ** 2 for n in SPEED_RANGE)
        time_s = np.arange(max(earliest_s, 3 * pulse_s), min(latest_s, self.max_lag_s - pulse_s), step_s)
        xy_m = self._points_m(focus_m)
        if len(time_s) < 3:
            return Echoes(xy_m[:0], *np.zeros((4, 0)))
        amplitude, later_s = (values[used] for values in self._rays(xy_m, focus_m))
        few = np.random.default_rng(0).permutation(len(xy_m))[:FLOOR_POINTS]
        sums, random_sums = [], []
        waves, turn = (
            amplitude * phasor(frequency_hz[0] * later_s),
            phasor(np.diff(frequency_hz[:2]) * later_s),
        )
        for matrix, random in zip(matrices, shuffled):
            sums.append((waves * (matrix @ waves)).sum(axis=0))
            random_sums.append((waves[:, few] * (random @ waves[:, few])).sum(axis=0))
            waves *= turn
        to_time = phasor(np.outer(time_s, frequency_hz))
        intensity = power(to_time @ np.array(sums))
        near = np.exp(-0.5 * ((time_s[:, None] - time_s) / pulse_s) ** 2)
        floor = power(to_time @ np.array(random_sums)).mean(axis=1, dtype=float)
        floor = np.maximum(floor, near @ floor / near.sum(axis=1)) + 1e-6 * floor.max() + 1e-30

        before, at, after = intensity[:-2], intensity[1:-1], intensity[2:]
        row, point = np.nonzero((at > before) & (at >= after))
        shift = peak_shift(before[row, point], at[row, point], after[row, point])
        return Echoes(
            xy_m[point],
            time_s[row + 1] + shift * step_s,
            np.full(len(row), focus_m),
            at[row, point] / floor[row + 1],
            floor[row + 1],
        )

    def at_speed_of(self, echoes: Echoes) -> "EchoSearch":
        """This search at the speed that the echoes' curvatures and times imply."""
        speeds_m_s = np.sqrt(2 * self.speed_m_s * echoes.focus_m / echoes.time_s)
        return replace(self, speed_m_s=float(np.average(speeds_m_s, weights=echoes.coherence**2)))
