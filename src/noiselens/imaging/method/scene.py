"""One depth's data, as the corrections see it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from noiselens.base.geometry import Grid, diffraction_limit_m, farthest_m
from noiselens.base.numerics.waves import power
from noiselens.correlation.method.responses import Band, Mix, Responses, mixed
from noiselens.imaging.method.defaults import image_grid
from noiselens.imaging.method.plane_waves import FarField, Law, PlaneWaves
from noiselens.imaging.method.redatum import Focuser

ENERGY_IN_WAVES = 0.97
WINDOW_CELLS = 9  # as in Touma et al. (2023): 55 km for cells of 6 km


@dataclass(frozen=True, eq=False)
class Plane:
    """All that a correction may use of one depth.

    `focused` is (part, point, point), with the parts of `Responses`. The responses load on first use.
    `most_phases` limits the free phases of a plane-wave law.
    """

    focuser: Focuser
    band: Band
    focused: np.ndarray
    load_responses: Callable[[], Responses]
    local_window_m: float | None = None
    most_phases: int | None = None

    @property
    def grid(self) -> Grid:
        return self.focuser.propagator.grid

    def with_most_phases(self, count: int) -> "Plane":
        return replace(self, most_phases=count, load_responses=lambda: self.responses)

    @cached_property
    def responses(self) -> Responses:
        return self.load_responses()

    @cached_property
    def cell_m(self) -> float:
        return resolution_cell_m(self.focuser, self.band)

    @cached_property
    def guide_focuser(self) -> Focuser:
        return widened(self.focuser, self.band)

    @property
    def window_m(self) -> float:
        return self.local_window_m or WINDOW_CELLS * self.cell_m

    @cached_property
    def waves(self) -> PlaneWaves:
        """Those that carry nearly all the energy, and can travel between the array and the grid."""
        propagator = self.focuser.propagator
        sine = np.sin(np.arctan2(farthest_m(propagator.stations, self.grid), propagator.depth_m))
        possible = PlaneWaves(self.grid, self.band.high_hz / propagator.speed_m_s * sine)
        order = np.argsort(possible.wavenumber_per_m)
        energy = np.cumsum(power(possible.analyse(self.focused[0])).sum(axis=0, dtype=float)[order])
        last = order[np.searchsorted(energy, ENERGY_IN_WAVES * energy[-1])]
        return PlaneWaves(self.grid, possible.wavenumber_per_m[last] * (1 + 1e-9), self.most_phases)


def resolution_cell_m(focuser: Focuser, band: Band) -> float:
    propagator = focuser.propagator
    wavelength_m = propagator.speed_m_s / band.centre_hz
    return diffraction_limit_m(propagator.depth_m, wavelength_m, propagator.stations.aperture_m)


def widened(focuser: Focuser, band: Band) -> Focuser:
    """Delays need echoes under every station, so an image much narrower than the array is widened."""
    propagator = focuser.propagator
    stations, grid = propagator.stations, propagator.grid
    spans_m = np.ptp(stations.xy_m, axis=0)
    narrow = (np.array([np.ptp(grid.x_m), np.ptp(grid.y_m)]) < spans_m / 3) & (spans_m > spans_m.max() / 4)
    if not narrow.any() or propagator.medium.excess_time_s is not None:
        return focuser
    whole = image_grid(
        stations,
        resolution_cell_m(focuser, band),
        () if narrow[0] else grid.x_m,
        () if narrow[1] else grid.y_m,
    )
    return Focuser(replace(propagator, grid=whole))


@dataclass(frozen=True, eq=False)
class Scene:
    """One data set at one depth: the full stack, a half of it, or noise alone."""

    plane: Plane
    mix: Mix
    _fields: dict[bytes, FarField] = field(default_factory=dict)

    def far_field(self, law: Law) -> FarField:
        """The focused matrix with the law's delays taken out."""
        plane, key = self.plane, b"" if law.delay_s is None else law.delay_s.tobytes()
        if key not in self._fields:
            if law.delay_s is None and self.mix.pairs is None:
                focused = mixed(plane.focused, self.mix)
            else:
                focused = plane.focuser.matrix(plane.focuser.reduce(plane.responses, self.mix, law.delay_s))
            self._fields[key] = FarField(focused, plane.waves)
        return self._fields[key]

    def image(self, patches: list[Law]) -> np.ndarray:
        """The complex confocal image, summed over the patches (Touma et al. 2021, eq. 37)."""
        return np.sum([self._confocal(law) for law in patches], axis=0)

    def _confocal(self, law: Law) -> np.ndarray:
        plane = self.plane
        if law.phases is not None:
            return self.far_field(law).confocal(law)
        if law.delay_s is None and self.mix.pairs is None:
            return mixed(plane.focused.diagonal(axis1=1, axis2=2), self.mix)
        return plane.focuser.confocal(plane.focuser.reduce(plane.responses, self.mix, law.delay_s))[0]


# Every correction: from a scene and what is known of one patch, to the laws of one patch or more.
Step = Callable[[Scene, Law], list[Law]]
