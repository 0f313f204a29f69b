"""All that is kept of one depth before correction."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from noiselens.base.layers import vertical_time_s
from noiselens.base.numerics.waves import power
from noiselens.correlation.method.responses import FULL, NULL, Responses
from noiselens.imaging.method.defaults import beyond_reach
from noiselens.imaging.method.noise_floor import noise_floor
from noiselens.imaging.method.redatum import Focuser
from noiselens.imaging.method.resolution import Spread, measure_spread
from noiselens.imaging.method.scene import resolution_cell_m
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
class Depth:
    """One depth in focus, with what it looked like before the weights and the delays.

    `raw` is the focused matrix before weights and delays, and `weighted` the confocal image between them.
    `raw` is over `raw_scale`, and all else over the scale of the last responses. `notes` say why all is zero,
    if it is.
    """

    final: Focused
    raw: np.ndarray
    raw_scale: float
    weighted: np.ndarray | None
    ideal: Spread
    cell_m: float
    two_way_s: float
    notes: list[str]


def audible(responses: Responses, focuser: Focuser, max_lag_s: float) -> Responses:
    """The spectra are periodic in time: an echo from beyond the last lag would be an early one's copy."""
    if 2 * vertical_time_s(focuser.propagator.medium.layers, focuser.propagator.depth_m) <= max_lag_s:
        return responses
    return replace(responses, spectra=np.zeros(responses.spectra.shape, responses.spectra.dtype))


def focus_depth(
    focuser: Focuser,
    max_lag_s: float,
    load_plain: Callable[[], Responses],
    load_weighted: Callable[[], Responses] | None = None,
    statics: Statics | None = None,
) -> Depth:
    """Responses are loaded one at a time, being the largest arrays, and are changed in place."""
    depth_m = focuser.propagator.depth_m
    two_way_s = 2 * vertical_time_s(focuser.propagator.medium.layers, depth_m)
    notes = beyond_reach(depth_m, two_way_s, max_lag_s)

    responses, weighted = audible(load_plain(), focuser, max_lag_s), None
    raw, raw_scale = focuser.matrix(focuser.reduce(responses)) if statics else None, responses.scale
    if load_weighted:
        del responses
        responses = audible(load_weighted(), focuser, max_lag_s)
        weighted = focuser.confocal(focuser.reduce(responses))[0]
    if statics:
        responses.remove_delays(statics.delay_s)
        focuser = focuser.through(statics)
    final, ideal = focus(responses, focuser), ideal_spread(responses, focuser)
    cell_m = resolution_cell_m(focuser, responses.band)
    return Depth(
        final, final.matrices[0] if raw is None else raw, raw_scale, weighted, ideal, cell_m, two_way_s, notes
    )
