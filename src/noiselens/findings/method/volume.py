"""The image, as the search for findings sees it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from noiselens.base.geometry import Grid, Stations
from noiselens.correlation.method.responses import Band
from noiselens.imaging.method.noise_floor import GATE_PULSES, floor_samples, independent_cells

PULSE_WIDTH = 0.61  # the standard deviation of a Hann pulse's intensity, over one by the bandwidth
# A smooth random field passes a high level at this many times more peaks than it has independent values.
PEAKS_A_VALUE = 5


@dataclass(frozen=True, eq=False)
class Volume:
    """`halves` (halving, half, depth, y, x) are complex images of halves in time, and of halves of the pairs.

    Each is corrected by the other half's laws, so no correction can have made an echo from noise. `floors`
    (halving, depth, y, x) are the intensities of noise and of clutter. `time_s` is each depth's two-way time.
    `pairs` (2, pair) are those with data, or a sample of them. `weight` gives what the mute and the weights
    leave of a pair, from its offset and a lag.
    """

    stations: Stations
    pairs: np.ndarray
    grid: Grid
    depth_m: np.ndarray
    time_s: np.ndarray
    cell_m: np.ndarray
    band: Band
    halves: np.ndarray
    floors: np.ndarray
    weight: Callable[[np.ndarray, np.ndarray], np.ndarray]
    taper_band: bool = True

    @property
    def axes_m(self) -> tuple[np.ndarray, ...]:
        """In the order of a place: east, north and depth."""
        return self.grid.x_m, self.grid.y_m, self.depth_m

    @cached_property
    def heldout(self) -> np.ndarray:
        """The whole image (halving, depth, y, x), as each halving gives it."""
        return self.halves.mean(axis=1)

    @cached_property
    def image(self) -> np.ndarray:
        return self.heldout.mean(axis=0)

    @property
    def differences(self) -> np.ndarray:
        """Images (halving, depth, y, x) of the noise and of the clutter alone."""
        return (self.halves[:, 0] - self.halves[:, 1]) / 2

    @cached_property
    def speed_m_s(self) -> np.ndarray:
        """At each depth, from the times of its neighbours. A lone depth has the mean speed above it."""
        if len(self.depth_m) == 1:
            return 2 * self.depth_m / self.time_s
        return 2 * np.gradient(self.depth_m) / np.gradient(self.time_s)

    @cached_property
    def joined(self) -> np.ndarray:
        """Whether each depth and the next lie within a pulse, so that an echo between them can be placed."""
        return np.diff(self.time_s) * self.band.width_hz <= GATE_PULSES

    @property
    def pulse_m(self) -> np.ndarray:
        """At each depth, the standard deviation of an echo's intensity along depth."""
        return PULSE_WIDTH / self.band.width_hz * self.speed_m_s / 2

    @property
    def novelty(self) -> np.ndarray:
        """The share of each depth that is independent of the one above."""
        return np.r_[1, (np.diff(self.time_s) * self.band.width_hz / GATE_PULSES).clip(max=1)]

    @cached_property
    def cells(self) -> np.ndarray:
        """How many independent values each depth holds."""
        return np.array([independent_cells(self.stations, self.grid, cell_m) for cell_m in self.cell_m])

    @cached_property
    def samples(self) -> np.ndarray:
        """On how many a floor rests, at each depth."""
        return np.array([floor_samples(self.stations, self.grid, cell_m) for cell_m in self.cell_m])

    @cached_property
    def trials(self) -> float:
        """How many chances noise has to give a peak."""
        return PEAKS_A_VALUE * float(self.novelty @ self.cells)

    def expected(self, standing: np.ndarray, samples: float | np.ndarray) -> np.ndarray:
        """How many peaks that stand so high the volume holds by chance, over floors of so many samples."""
        return self.trials * (1 + standing / samples) ** -samples

    def time_at(self, depth_m: np.ndarray) -> np.ndarray:
        """The two-way time to any depth."""
        beyond_s = 2 * (depth_m - self.depth_m[-1]).clip(0) / self.speed_m_s[-1]
        return np.interp(depth_m, np.r_[0, self.depth_m], np.r_[0, self.time_s]) + beyond_s


def ratio(level: np.ndarray, floor: np.ndarray) -> np.ndarray:
    """Zero where there is no floor, as at a depth that the lags do not reach."""
    return np.divide(level, floor, out=np.zeros(np.broadcast(level, floor).shape), where=floor > 0)
