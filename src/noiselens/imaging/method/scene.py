"""One depth's data, as the corrections see it."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from noiselens.base.geometry import Grid, diffraction_limit_m, farthest_m
from noiselens.base.numerics.waves import power
from noiselens.correlation.method.responses import Band, Mix, Responses, mixed
from noiselens.imaging.method.defaults import image_grid
from noiselens.imaging.method.laws import FarField, Law, delay_phases
from noiselens.imaging.method.plane_waves import PlaneWaves, free_phases
from noiselens.imaging.method.redatum import Focuser, Reduced, Result
from noiselens.imaging.method.resolution import smooth
from noiselens.imaging.method.thinning import thinned

BAND_PARTS = 8  # a law of delays is applied to each as a law of phases
FIELDS_KEPT = 4  # focused matrices in one scene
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
    _data: dict[str, Responses] = field(default_factory=dict, repr=False)  # which copies share

    @property
    def grid(self) -> Grid:
        return self.focuser.propagator.grid

    def with_most_phases(self, count: int) -> "Plane":
        return replace(self, most_phases=count)

    @property
    def responses(self) -> Responses:
        """At all frequencies. `echoes` are much smaller, and serve any sum over the whole band."""
        if "all" not in self._data:
            self._data["all"] = self.load_responses()
        return self._data["all"]

    @property
    def echoes(self) -> Responses:
        """The responses, `thinned` for this depth."""
        if "thinned" not in self._data:
            self._data["thinned"] = self.focuser.once("thinned", self._thinned)
        return self._data["thinned"]

    def _thinned(self) -> Responses:
        focusers = dict.fromkeys([self.focuser.whole or self.focuser, self.guide_focuser])
        return thinned(self.responses, [focuser.propagator for focuser in focusers])

    @cached_property
    def cell_m(self) -> float:
        return resolution_cell_m(self.focuser, self.band)

    @cached_property
    def guide_focuser(self) -> Focuser:
        """A tile's is the whole image's, since the stations' delays are the same for all."""
        if not (whole := self.focuser.whole) or whole.propagator.medium.excess_time_s is not None:
            return widened(self.focuser, self.band)
        grid = image_grid(whole.propagator.stations, self.cell_m, (), ())
        return self.focuser.once("guide", lambda: Focuser(replace(whole.propagator, grid=grid)))

    def once_for_all_tiles(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """For what rests on the `guide_focuser` alone."""
        return compute() if self.guide_focuser is self.focuser else self.focuser.once(key, compute)

    @property
    def window_m(self) -> float:
        return self.local_window_m or WINDOW_CELLS * self.cell_m

    @cached_property
    def waves(self) -> PlaneWaves:
        """All that can travel between the array and the grid."""
        propagator = self.focuser.propagator
        sine = np.sin(np.arctan2(farthest_m(propagator.stations, self.grid), propagator.depth_m))
        waves = PlaneWaves(self.grid, self.band.high_hz / propagator.speed_m_s * sine, 0.5 / self.cell_m)
        if self.most_phases:
            energy = power(waves.analyse(self.focused[0])).sum(axis=0, dtype=float)
            while free_phases(waves, energy) > self.most_phases + 1e-6:
                waves = replace(waves, shared_side=1.05 * waves.shared_side)
        return waves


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
    if not narrow.any() or grid.line_m is not None or propagator.medium.excess_time_s is not None:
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
    _fields: dict[tuple[bytes, ...], FarField] = field(default_factory=dict)
    _images: dict[bytes, np.ndarray] = field(default_factory=dict)

    def _reduced(self, delay_s: np.ndarray | None) -> Reduced:
        return self.plane.focuser.reduce(self.plane.echoes, self.mix, delay_s)

    def band_parts(self, delay_s: np.ndarray | None) -> Iterator[tuple[float, np.ndarray]]:
        """The middle frequency and the focused matrix of each part of the band, with these station delays."""
        frequency_hz = self.plane.focuser.propagator.frequency_hz
        runs = np.array_split(np.arange(len(frequency_hz)), min(BAND_PARTS, len(frequency_hz)))
        middles_hz = (float(frequency_hz[run].mean()) for run in runs)
        reduced = self.plane.focuser.reduce(self.plane.responses, self.mix, delay_s)
        return zip(middles_hz, self.plane.focuser.parts(reduced, runs))

    def far_field(self, law: Law) -> FarField:
        """The focused matrix with the law's delays taken out."""
        key = tuple(b"" if own is None else own.tobytes() for own in (law.delay_s, law.wave_delay_s))
        is_known = key in self._fields
        self._fields[key] = (
            self._fields.pop(key) if is_known else FarField(self._focused(law), self.plane.waves)
        )
        if len(self._fields) > FIELDS_KEPT:
            del self._fields[next(iter(self._fields))]  # the one that was used longest ago
        return self._fields[key]

    def _focused(self, law: Law) -> np.ndarray:
        plane = self.plane
        if law.wave_delay_s is not None:
            total = np.zeros(plane.focused.shape[1:], np.complex64)
            for hz, part in self.band_parts(law.delay_s):
                phase = delay_phases(plane.waves.stretch(plane.band.centre_hz / hz), law.wave_delay_s, hz)
                total += FarField(part, plane.waves).matrix(Law().both_turned(phase, phase))
            return total
        if law.delay_s is None and self.mix.pairs is None:
            return mixed(plane.focused, self.mix)
        return plane.focuser.matrix(self._reduced(law.delay_s))

    def matrix(self, patches: Sequence[Law]) -> np.ndarray:
        """The corrected focused matrix. Each output point takes the law of its patch."""
        first, *rest = (law.confined(self.far_field(law).matrix(law)) for law in patches)
        return sum(rest, first)

    def image(self, patches: Sequence[Law]) -> np.ndarray:
        """The complex confocal image, summed over the patches (Touma et al. 2021, eq. 37)."""
        return np.sum([law.confined(self.confocal(law)) for law in patches], axis=0)

    def emphasis(self, law: Law) -> np.ndarray | None:
        """Weights (point) that hold the fit of a patch to its own echoes, or None for the whole image.

        Its area alone would not: a law can tilt until a brighter patch's echoes move into it.
        """
        if law.area is None:
            return None
        level = law.area * smooth(power(self.confocal(law)), self.plane.grid, self.plane.cell_m)
        return np.sqrt(level / (level.max() or 1)).astype(np.float32)

    def confocal(self, law: Law) -> np.ndarray:
        """The whole image under one law."""
        if law.has_waves:
            return self.far_field(law).confocal(law)
        if law.delay_s is None and self.mix.pairs is None:
            return mixed(self.plane.focused.diagonal(axis1=1, axis2=2), self.mix)
        if (key := b"" if law.delay_s is None else law.delay_s.tobytes()) not in self._images:
            self._images[key] = self.plane.focuser.confocal(self._reduced(law.delay_s))[0]
        return self._images[key]


# Every correction: from a scene and what is known of one patch, to the laws of one patch or more.
Step = Callable[[Scene, Law], list[Law]]
