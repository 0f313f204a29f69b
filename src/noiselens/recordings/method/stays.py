"""A sensor is a place and a time, whatever its station's code."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from noiselens.recordings.method.codes import NOT_GROUND_MOTION, listed_as, location_of, split_code
from noiselens.recordings.method.epochs import FOREVER_S

DEGREE_M = 111_195.0
DEEP_M = 3.0  # sensors less deep are merely buried

Site = tuple[float, float, float]


class Stay(NamedTuple):
    """Where a sensor was, and which way it pointed.

    `code` is LOC.CHA for a channel, `LOC.` for all of a location, and empty for a whole station.
    """

    site: Site
    code: str = ""
    start_s: float = -FOREVER_S
    end_s: float = FOREVER_S
    azimuth_deg: float | None = None
    dip_deg: float | None = None
    gain: float | None = None
    unit: str | None = None  # of what the gain applies to

    def rank(self) -> tuple[bool, bool, float, str]:
        """Seismometers' channels first, and the earliest of them."""
        return split_code(self.code)[1] in NOT_GROUND_MOTION, not self.code, self.start_s, self.code


def stays_of(code: str, stays: Sequence[Stay]) -> list[Stay]:
    """The stays that hold for a channel: its own, else its location's, else the station's."""
    located = [stay for stay in stays if stay.code and location_of(stay.code) == location_of(code)]
    among = located or stays
    listed = listed_as(code, {stay.code for stay in among if stay.code})
    return [stay for stay in among if stay.code == listed] or located or [s for s in stays if not s.code]


def separations_m(site: Site, others: Sequence[Site] | np.ndarray, geographic: bool) -> np.ndarray:
    """Distances in three dimensions, close enough for telling nearby places apart."""
    steps = np.reshape(others, (-1, 3)) - site
    if geographic:
        steps[:, 0] = ((steps[:, 0] + 180) % 360 - 180) * np.cos(np.radians(site[1]))
        steps[:, :2] *= DEGREE_M
    return np.linalg.norm(steps, axis=1)


def sensor_elevation_m(listed_m: float, depth_m: float, ground_m: float) -> float:
    """A channel's elevation should be its sensor's, but is often the ground's. Take the reading that fits."""
    is_sea_floor = listed_m < 0 and abs(listed_m + depth_m) <= 0.01 * depth_m  # the depth is the water's
    is_ground = abs(listed_m - ground_m) < abs(listed_m + depth_m - ground_m)
    return listed_m - depth_m if is_ground and not is_sea_floor else listed_m
