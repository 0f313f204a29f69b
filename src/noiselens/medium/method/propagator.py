"""One-way propagation between the stations and the points of one depth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import j0

from noiselens.base.geometry import Grid, Stations, farthest_m
from noiselens.base.layers import Layer, path_lengths_m, vertical_time_s
from noiselens.base.numerics.waves import phasor
from noiselens.medium.method.delay_map import DelayMap

SAMPLES_A_WAVELENGTH = 64  # in distance; linear interpolation then errs by 0.1 %
LEVELS_A_WAVELENGTH = 24  # in elevation
FULL_ANGLE_RAD = np.radians(70)  # waves fade from here to grazing, where a sharp edge would ring

Index = np.ndarray | slice


@dataclass(frozen=True, eq=False)
class Medium:
    """The ground between the stations and one depth: flat layers, and what departs from them.

    `excess_time_s` (station, point) is the time through a 3-D model less that through the layers. `ground`
    adds the part of its delay that depends on a ray's direction. Its vertical delays are taken out of the
    responses, with the stations' others.
    """

    layers: tuple[Layer, ...]
    datum_m: float = 0.0
    excess_time_s: np.ndarray | None = None
    ground: DelayMap | None = None


def phase_shift_kernel(
    layers: Sequence[Layer],
    start_m: np.ndarray,
    depth_m: float,
    frequency_hz: np.ndarray,
    distance_m: np.ndarray,
) -> np.ndarray:
    """The field at `depth_m` of a point at each depth `start_m`, as (frequency, start, distance), in 1/m^2.

    T(r) = 2 pi f^2 integral of p J0(2 pi f p r) exp(-2 pi i f sum_j d_j sqrt(1/c_j^2 - p^2)) dp:
    the phase shift of Touma et al. (2023), over the slownesses p that travel at both ends.
    """
    slowness = np.array([1 / layer.velocity_m_s for layer in layers])
    lengths_m = path_lengths_m(layers, start_m, depth_m)
    crossed = np.flatnonzero(lengths_m.any(axis=0))
    limit = slowness[crossed[[0, -1]] if len(crossed) else -1].min()
    cycles_across = frequency_hz.max() * distance_m.max() * limit
    cycles_down = frequency_hz.max() * (lengths_m @ slowness).max()
    count = int(4 * (cycles_across + cycles_down)) + 64
    angle = (np.arange(count) + 0.5) * np.pi / 2 / count
    fade = np.cos(np.pi / 2 * ((angle - FULL_ANGLE_RAD) / (np.pi / 2 - FULL_ANGLE_RAD)).clip(0)) ** 2
    ray = limit * np.sin(angle)
    weight = np.pi**2 / count * ray * limit * np.cos(angle) * fade
    intercept_s = lengths_m @ np.sqrt(slowness[:, None] ** 2 - ray**2 + 0j)  # imaginary where a wave fades

    # The Bessel function sees only the product of frequency and distance, so one table serves the band.
    products = np.arange(int(cycles_across * SAMPLES_A_WAVELENGTH) + 2) / (limit * SAMPLES_A_WAVELENGTH)
    bessel = j0(2 * np.pi * np.outer(products, ray)).astype(np.float32)
    kernel = np.empty((len(frequency_hz), len(start_m), len(distance_m)), np.complex64)
    for index, hz in enumerate(frequency_hz):
        waves = phasor(-hz * intercept_s.real.T) * np.exp(-2 * np.pi * hz * intercept_s.imag.T)
        waves = np.ascontiguousarray(waves * (weight / limit**2)[:, None], np.complex64)
        place = hz * distance_m / products[1]
        cell = place.astype(np.intp).clip(max=len(products) - 2)
        table = (bessel[: cell.max() + 2] @ waves.view(np.float32)).view(np.complex64)
        table = np.ascontiguousarray(table.T) * np.float32((hz * limit) ** 2)
        kernel[index] = table.take(cell, 1) + (place - cell).astype("f4") * np.diff(table).take(cell, 1)
    return kernel


def green_kernel(
    layers: Sequence[Layer],
    start_m: np.ndarray,
    depth_m: float,
    frequency_hz: np.ndarray,
    distance_m: np.ndarray,
) -> np.ndarray:
    """exp(-i k R) / (4 pi R) at the layers' mean speed (Touma et al. 2021), times 2 k at the band's centre.

    That factor gives it the size of `phase_shift_kernel`.
    """
    slowness = vertical_time_s(layers, depth_m) / depth_m
    range_m = np.hypot(distance_m, (depth_m - start_m)[:, None]).clip(0.25 / slowness / frequency_hz.max())
    spreading = frequency_hz.mean() * slowness / range_m
    return phasor(-frequency_hz[:, None, None] * slowness * range_m) * spreading


KERNELS = {"phase_shift": phase_shift_kernel, "homogeneous": green_kernel}


@dataclass(frozen=True, eq=False)
class Propagator:
    """The transmission matrix (station, point) at each frequency, looked up by distance and elevation."""

    stations: Stations
    grid: Grid
    medium: Medium
    depth_m: float
    frequency_hz: np.ndarray
    kind: str = "phase_shift"

    @property
    def speed_m_s(self) -> float:
        """The mean speed above the depth: depth over vertical time."""
        return self.depth_m / vertical_time_s(self.medium.layers, self.depth_m)

    @cached_property
    def _start_m(self) -> np.ndarray:
        return self.medium.datum_m - self.stations.elevation_m

    @cached_property
    def _shortest_m(self) -> float:
        return min(layer.velocity_m_s for layer in self.medium.layers) / self.frequency_hz.max()

    @cached_property
    def _levels_m(self) -> np.ndarray:
        count = int(np.ceil(np.ptp(self._start_m) / self._shortest_m * LEVELS_A_WAVELENGTH))
        return np.linspace(self._start_m.min(), self._start_m.max(), count + 1)

    def _vertical_s(self, start_m: np.ndarray) -> np.ndarray:
        slowness = [1 / layer.velocity_m_s for layer in self.medium.layers]
        return path_lengths_m(self.medium.layers, start_m, self.depth_m) @ slowness

    @cached_property
    def _excess_s(self) -> np.ndarray | None:
        """(station, point): the time beyond the layers'."""
        ground, excess_s = self.medium.ground, self.medium.excess_time_s
        if ground is None:
            return excess_s
        crossed_m = min(ground.thickness_m, self.depth_m)
        refraction = crossed_m / vertical_time_s(self.medium.layers, crossed_m) / self.speed_m_s
        slant_s = ground.slant_s(self.stations.xy_m, self.grid.xy_m, self.depth_m, refraction)
        return slant_s if excess_s is None else slant_s + excess_s

    @cached_property
    def _step_m(self) -> float:
        return self.speed_m_s / self.frequency_hz.max() / SAMPLES_A_WAVELENGTH

    @cached_property
    def _table(self) -> np.ndarray:
        """(frequency, level, distance), less the vertical time, so that it changes slowly with level."""
        distance_m = np.arange(int(farthest_m(self.stations, self.grid) / self._step_m) + 3) * self._step_m
        table = KERNELS[self.kind](
            self.medium.layers, self._levels_m, self.depth_m, self.frequency_hz, distance_m
        )
        area_m2 = self.stations.aperture_m**2 / len(self.stations)
        advance = phasor(np.outer(self.frequency_hz, self._vertical_s(self._levels_m)))
        return (table * (np.float32(area_m2) * advance[..., None])).astype(np.complex64, copy=False)

    def matrices(
        self, stations: Index = slice(None), points: Index = slice(None), frequencies: Index = slice(None)
    ) -> Iterator[np.ndarray]:
        """The chosen rows and columns, at each of the chosen frequencies."""
        x_m, y_m = self.grid.xy_m[points].T
        place = np.hypot(self.stations.x_m[stations, None] - x_m, self.stations.y_m[stations, None] - y_m)
        place /= self._step_m
        _, levels, width = self._table.shape
        start_m = self._start_m[stations]
        height = np.interp(start_m, self._levels_m, np.arange(levels))[:, None]
        level = height.astype(int).clip(0, max(levels - 2, 0))
        cell = place.astype(np.intp)
        across, down = (place - cell).astype("f4"), (height - level).astype("f4")
        cell += level * width
        time_s = self._vertical_s(start_m)[:, None]
        if self._excess_s is not None:
            time_s = time_s + self._excess_s[stations][:, points]
        above = (start_m < self.depth_m)[:, None]

        for hz, table in zip(self.frequency_hz[frequencies], self._table[frequencies]):
            values, slopes = table.ravel(), np.diff(table.ravel())
            matrix = values.take(cell) + across * slopes.take(cell)
            if levels > 1:
                matrix += down * (values[width:].take(cell) + across * slopes[width:].take(cell) - matrix)
            matrix *= phasor(-hz * time_s) * above
            yield matrix
