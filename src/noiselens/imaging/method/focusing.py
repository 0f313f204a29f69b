"""All that is kept of one depth before correction."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from noiselens.base.geometry import Grid
from noiselens.base.layers import vertical_time_s
from noiselens.base.numerics.waves import power
from noiselens.correlation.method.responses import FULL, NULL, Responses
from noiselens.imaging.method.defaults import beyond_reach
from noiselens.imaging.method.noise_floor import noise_floor
from noiselens.imaging.method.redatum import Focuser
from noiselens.imaging.method.resolution import Spread, measure_spread
from noiselens.imaging.method.scene import resolution_cell_m
from noiselens.imaging.method.slowness import focused_spectra
from noiselens.imaging.method.tiles import Tile
from noiselens.medium.method.delay_map import Statics


@dataclass(frozen=True, eq=False)
class Focused:
    """The focused reflection matrices of the stack and of its noise, and that noise's intensity.

    `matrices` is (part, point, point) and `floor` (point), both in the responses' scaled units.
    """

    matrices: np.ndarray
    floor: np.ndarray


def focus(responses: Responses, focuser: Focuser) -> Focused:
    matrices = np.empty((2, *(focuser.propagator.grid.size,) * 2), np.complex64)
    matrices[0] = focuser.matrix(focuser.reduce(responses, FULL))
    noise = focuser.reduce(responses, NULL)
    matrices[1] = focuser.matrix(noise)
    cell_m = resolution_cell_m(focuser, responses.band)
    return Focused(matrices, noise_floor(focuser, noise, responses.band, cell_m))


def ideal_spread(responses: Responses, focuser: Focuser) -> Spread:
    """The RPSF of a point under the array's centre, with the data's mean spectrum and no aberration."""
    grid = focuser.propagator.grid
    centre = int(np.hypot(*(grid.xy_m - responses.stations.xy_m.mean(axis=0)).T).argmin())
    every = 1 + len(responses.stations) // 100
    spectrum = np.sqrt(power(responses.spectra[0, :, ::every]).mean(axis=(1, 2)))
    return measure_spread(focuser.ideal(centre, spectrum), grid, resolution_cell_m(focuser, responses.band))


@dataclass(frozen=True, eq=False)
class RawFocus:
    """What is kept of the matrix before weights and delays. Its diagonal is over `scale`."""

    confocal: np.ndarray
    scale: float
    spread: Spread
    spectra: tuple[np.ndarray, np.ndarray]

    @classmethod
    def of(cls, matrix: np.ndarray, scale: float, grid: Grid, cell_m: float) -> "RawFocus":
        return cls(
            matrix.diagonal().copy(),
            scale,
            measure_spread(matrix, grid, cell_m),
            focused_spectra(matrix, grid),
        )


@dataclass(frozen=True, eq=False)
class Depth:
    """One depth in focus, or one tile of it, with what it looked like before the weights and the delays.

    `weighted` is the confocal image between them. All but `raw` is over the scale of the last responses.
    `notes` say why all is zero, if it is.
    """

    final: Focused
    raw: RawFocus
    weighted: np.ndarray | None
    ideal: Spread
    cell_m: float
    two_way_s: float
    notes: list[str]


def audible(responses: Responses, focuser: Focuser, max_lag_s: float) -> Responses:
    """The spectra are periodic in time: an echo from beyond the last lag would be an early one's copy."""
    if _two_way_s(focuser) <= max_lag_s:
        return responses
    return replace(responses, spectra=np.zeros(responses.spectra.shape, responses.spectra.dtype))


def _two_way_s(focuser: Focuser) -> float:
    return 2 * vertical_time_s(focuser.propagator.medium.layers, focuser.propagator.depth_m)


def focus_width_m(responses: Responses, focuser: Focuser, tile: Tile) -> float:
    """The RPSF's width in one tile."""
    (own,) = focuser.split([tile])
    cell_m = resolution_cell_m(own, responses.band)
    return measure_spread(own.matrix(own.reduce(responses)), own.propagator.grid, cell_m).width_m


def focus_depth(
    focuser: Focuser,
    max_lag_s: float,
    load_plain: Callable[[], Responses],
    load_weighted: Callable[[], Responses] | None = None,
    statics: Statics | None = None,
    tiles: Sequence[Tile] = (),
) -> Iterator[Depth]:
    """Each of the `tiles` in turn, or the whole depth.

    Responses are loaded one at a time, being the largest arrays, and are changed in place.
    """
    two_way_s, responses = _two_way_s(focuser), audible(load_plain(), focuser, max_lag_s)
    notes = beyond_reach(focuser.propagator.depth_m, two_way_s, max_lag_s)
    cell_m, raws, weighted = resolution_cell_m(focuser, responses.band), [], []
    if statics:
        for own in focuser.split(tiles):
            raws.append(
                RawFocus.of(own.matrix(own.reduce(responses)), responses.scale, own.propagator.grid, cell_m)
            )
    if load_weighted:
        del responses
        responses = audible(load_weighted(), focuser, max_lag_s)
        weighted = [own.confocal(own.reduce(responses))[0] for own in focuser.split(tiles)]
    if statics:
        responses.remove_delays(statics.delay_s)
        focuser = focuser.through(statics)
    for index, own in enumerate(focuser.split(tiles)):
        final, ideal = focus(responses, own), ideal_spread(responses, own)
        raw = (
            raws[index]
            if raws
            else RawFocus.of(final.matrices[0], responses.scale, own.propagator.grid, cell_m)
        )
        yield Depth(final, raw, weighted[index] if weighted else None, ideal, cell_m, two_way_s, notes)
