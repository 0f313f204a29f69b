"""The intensity that noise or clutter alone gives at each point, and how far above it a point must stand."""

from collections.abc import Sequence

import numpy as np

from noiselens.base.geometry import Grid, Stations
from noiselens.base.numerics.waves import power
from noiselens.correlation.method.responses import FULL, Band, Responses
from noiselens.correlation.method.splitting import pair_signs
from noiselens.imaging.method.redatum import Focuser, Reduced
from noiselens.imaging.method.resolution import smooth

GATE_PULSES = 1.5  # between the echo times that are averaged: far enough apart to be independent
GATES_AVERAGED = 3
# A floor is the largest of the means over some sets of echo times, since the mute or the last lag may empty
# one. Noise follows the weights, which change quickly with lag. Clutter is shared between pairs, so it is
# less random than its shuffled floor, and gets the benefit of the louder side.
NOISE_GATES = (0,), (-1, 0, 1)
CLUTTER_GATES = (-2, -1, 0), (0, 1, 2)
SMOOTHING_CELLS = 1.5


def _smoothing_m(stations: Stations, grid: Grid, cell_m: float) -> float:
    """A line has neighbours to two sides only. So it reaches twice as far, or its floor would be unsteady."""
    return SMOOTHING_CELLS * cell_m * (2 if stations.is_line or grid.line_m is not None else 1)


def local_mean(levels: np.ndarray, focuser: Focuser, cell_m: float) -> np.ndarray:
    """Average intensities (point, image) over nearby points. The array's illumination is divided out
    meanwhile, or the bright middle would rule.
    """
    light = focuser.illumination().astype(float)[:, None] ** 2
    light += 1e-3 * light.max() + 1e-300
    stations, grid = focuser.propagator.stations, focuser.propagator.grid
    return light * smooth(levels / light, grid, _smoothing_m(stations, grid, cell_m))


def _floor_and_image(
    focuser: Focuser, reduced: Reduced, band: Band, cell_m: float, sets: Sequence[Sequence[int]]
) -> tuple[np.ndarray, np.ndarray]:
    gates = np.unique(np.concatenate(sets))
    images = focuser.confocal(reduced, gates * GATE_PULSES / band.width_hz)
    means = np.column_stack([power(images[np.isin(gates, own)]).mean(axis=0, dtype=float) for own in sets])
    return local_mean(means, focuser, cell_m).max(axis=1), images[gates == 0][0]


def noise_floor(focuser: Focuser, reduced: Reduced, band: Band, cell_m: float) -> np.ndarray:
    """A null's confocal intensity, averaged over nearby points and echo times."""
    return _floor_and_image(focuser, reduced, band, cell_m, NOISE_GATES)[0]


def clutter_floor(focuser: Focuser, responses: Responses, cell_m: float) -> tuple[np.ndarray, np.ndarray]:
    """The intensity that the pairs would give if they did not agree in phase: each gets a random sign.

    An echo reaches every pair at the time that the focus expects, and n pairs raise it n times over this
    floor. Leaked surface waves repeat as an echo does, but reach the pairs at any phase, and stay near it.
    With the floor comes that complex image itself, which is half the difference of two halves of the pairs.
    """
    shuffled = focuser.reduce(responses, FULL._replace(pairs=pair_signs(len(responses.stations))))
    return _floor_and_image(focuser, shuffled, responses.band, cell_m, CLUTTER_GATES)


def independent_cells(stations: Stations, grid: Grid, cell_m: float, within_m: float = np.inf) -> float:
    """How many independent values an image holds, or a square of it. A line resolves along itself only."""
    along = [
        1 + min(np.ptp(axis), within_m) / max(cell_m, step_m)
        for axis, step_m in zip(grid.lengths_m, grid.steps_m)
    ]
    return float(max(along) if stations.is_line else np.prod(along))


def floor_samples(stations: Stations, grid: Grid, cell_m: float) -> float:
    """How many independent values a floor is the mean of."""
    return GATES_AVERAGED * independent_cells(
        stations, grid, cell_m, 2 * _smoothing_m(stations, grid, cell_m)
    )


def trust_threshold(false_alarm_rate: float, stations: Stations, grid: Grid, cell_m: float) -> float:
    """The ratio to the floor that noise exceeds at this rate.

    Noise's intensity is exponential. Over a floor that is itself a mean of n such values, it exceeds
    t with the chance (1 + t / n)^-n.
    """
    count = floor_samples(stations, grid, cell_m)
    return float(count * (false_alarm_rate ** (-1 / count) - 1))


def snr_db(confocal: np.ndarray, floor: np.ndarray) -> np.ndarray:
    """Kept within 100 dB either way, so that an empty image is finite too."""
    ratio = np.divide(power(confocal), floor, out=np.zeros(floor.shape), where=floor > 0)
    return (10 * np.log10(ratio.clip(1e-10, 1e10))).astype(np.float32)
