"""All that is kept of one depth before correction."""

from dataclasses import dataclass

import numpy as np

from noiselens.base.numerics.waves import power
from noiselens.correlation.method.responses import FULL, NULL, Responses
from noiselens.imaging.method.noise_floor import noise_floor
from noiselens.imaging.method.redatum import Focuser
from noiselens.imaging.method.resolution import Spread, measure_spread
from noiselens.imaging.method.scene import resolution_cell_m


@dataclass(frozen=True, eq=False)
class Focused:
    """`matrices` is (part, point, point) and `floor` (point), both in the responses' scaled units."""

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
