"""Peaks of the image that stand above noise and clutter, and what tells them from a reflector."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from noiselens.base.numerics.waves import power
from noiselens.findings.method.echoes import MOST_EXPECTED, Echo, at_crest, depth_crest, scatter_m
from noiselens.findings.method.peaks import FULL_WIDTH, Crest, Index, crest, is_peak
from noiselens.findings.method.planes import WINDOW_CELLS, share_of_point
from noiselens.findings.method.spread import Spread
from noiselens.findings.method.volume import Volume, ratio

FOCUS_CELLS = 0.3  # the standard deviation of a point's intensity, sideways
LEAST_LEVEL = 0.5
MOST_GAIN = 2.0  # of a peak over its best sample
# A body as wide as the focus at half its height still shows as a point, and any part of it may be the echo.
EXTENT_WIDTHS = FULL_WIDTH / np.sqrt(12)


class Peak(NamedTuple):
    """`if_point` is the share of its amplitude that the stack along planes keeps, if it is a point."""

    echo: Echo
    voxel: tuple[int, ...]
    if_point: float

    def is_part_of(self, reflector: Echo, volume: Volume) -> bool:
        """It lies on the reflector or at its edge, and as a point it would add less to the stack."""
        assert reflector.surface
        at, *column = self.voxel
        apart_m = abs(reflector.surface.depth_m[*column] - self.echo.place_m[2])
        beside_m = np.linalg.norm(
            volume.grid.xy_m[reflector.surface.found.ravel()] - self.echo.place_m[:2], axis=1
        )
        is_on = beside_m.min() < volume.cell_m[at] and apart_m < volume.pulse_m[at]
        return bool(is_on and self.if_point * self.echo.strength < np.abs(reflector.amplitude).max())


def footprints(volume: Volume, peaks: Sequence[Peak]) -> np.ndarray:
    """The amplitude (depth, y, x) that the stack must pass, to be more than the blur of a point.

    At a peak it is the geometric mean of what a point and a plane as bright would leave.
    """
    most = np.zeros(volume.image.shape)
    for echo, (at, *_), if_point in peaks:
        own_m = np.sqrt(2) * echo.extent_m / EXTENT_WIDTHS
        widths_m = np.hypot(own_m, np.array([1, 1, 0]) * WINDOW_CELLS * volume.cell_m[at])
        east, north, down = (
            np.exp(-0.5 * ((axis_m - place_m) / width_m) ** 2)
            for axis_m, place_m, width_m in zip(volume.axes_m, echo.place_m, widths_m)
        )
        np.maximum(
            most, np.sqrt(if_point) * echo.strength * np.multiply.outer(down, np.outer(north, east)), out=most
        )
    return most


def _crest(volume: Volume, index: Index, axis: int, level: np.ndarray) -> Crest:
    """`axis` counts as in a place: east, north, depth."""
    if axis == 2:
        return depth_crest(volume, level, index)
    return crest(level, index, 2 - axis, volume.axes_m[axis], FOCUS_CELLS * volume.cell_m[index[0]])


def _floors(volume: Volume) -> np.ndarray:
    """The floors, lowered to the level that the image and its halves' difference have at each depth.

    A floor is that of the louder side, above or below, which costs up to 3 dB where the clutter fades fast.
    It keeps the weight of its own samples, so a small image changes it little.
    """
    by_chance = ratio(power(volume.differences), volume.floors).mean(axis=(2, 3))
    background = np.median(ratio(power(volume.heldout), volume.floors), axis=(2, 3)) / np.log(2)
    measured = np.maximum(by_chance, background).clip(max=1)
    near = np.exp(-0.5 * ((volume.depth_m[:, None] - volume.depth_m) / volume.pulse_m) ** 2)
    weight = near * (volume.novelty * volume.cells)[:, None]
    level = (measured @ weight + volume.samples) / (weight.sum(axis=0) + volume.samples)
    return volume.floors * level.clip(LEAST_LEVEL, 1)[..., None, None]


def find_peaks(volume: Volume, spread: Spread) -> list[Peak]:
    level, standing = power(volume.image), ratio(power(volume.heldout), _floors(volume))
    hopeful = MOST_EXPECTED["point"] > volume.expected(MOST_GAIN * standing, volume.samples[:, None, None]).T
    index = np.nonzero(hopeful.T.all(axis=0) & is_peak(level, volume.joined))
    crests = [_crest(volume, index, axis, level) for axis in range(3)]
    gain = np.prod([own.gain for own in crests], axis=0).clip(max=MOST_GAIN)
    standing, places_m = (
        np.array([own[index] for own in standing]) * gain,
        np.column_stack([own.place_m for own in crests]),
    )
    amplitude = np.sqrt(level[index] * gain) * at_crest(volume, volume.image, index, places_m[:, 2])
    widths_m = np.array([spread.widths_m(place_m) for place_m in places_m]).reshape(-1, 3)
    scatters_m = np.column_stack(
        [
            scatter_m(volume.halves, partial(_crest, volume, index, axis), width_m, standing.min(axis=0))
            for axis, width_m in enumerate(widths_m.T)
        ]
    )
    peaks = []
    for n, voxel in enumerate(zip(*index)):
        echo = Echo(
            places_m[[n]],
            amplitude[[n]],
            standing[:, [n]],
            volume.samples[voxel[0]],
            scatters_m[n],
            EXTENT_WIDTHS * widths_m[n],
            any(own.is_outside[n] for own in crests),
            partial(spread.of_point, places_m[n]),
        )
        peaks.append(Peak(echo, voxel, share_of_point(volume, widths_m[n], voxel)))
    return peaks
