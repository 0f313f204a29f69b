"""Stacked correlations in memory."""

from dataclasses import dataclass

import numpy as np

from noiselens.base.geometry import Stations


@dataclass(frozen=True, eq=False)
class Correlations:
    """Each pair once, with `source <= receiver`. At a positive lag the wave reaches the receiver later.

    `values` is (component, pair, lag), and zero where a pair lacks a component. A component's first
    letter is the source's. `halves` holds two independent stacks of the same shape, and `windows`
    (half, component, pair) the windows or events in each; both are None where they are not known. `of_shots`
    says whether they are shot records, where that is known.
    """

    stations: Stations
    components: tuple[str, ...]
    source: np.ndarray
    receiver: np.ndarray
    lag_s: np.ndarray
    values: np.ndarray
    halves: np.ndarray | None = None
    windows: np.ndarray | None = None
    band_hz: tuple[float, float] | None = None
    of_shots: bool | None = None

    @property
    def distance_m(self) -> np.ndarray:
        return self.stations.distance_m[self.source, self.receiver]


def pair_azimuth_rad(stations: Stations, source: np.ndarray, receiver: np.ndarray) -> np.ndarray:
    """Clockwise from north, from source to receiver. Zero for a station with itself."""
    return np.arctan2(
        stations.x_m[receiver] - stations.x_m[source], stations.y_m[receiver] - stations.y_m[source]
    )
