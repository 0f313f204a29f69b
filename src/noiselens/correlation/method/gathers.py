"""Correlations averaged by distance, to look at."""

import numpy as np

from noiselens.base.geometry import Stations
from noiselens.base.numerics.statistics import similarity
from noiselens.correlation.method.first_breaks import folded_envelopes, slant_stack

SECTORS = ("north-south", "northeast-southwest", "east-west", "southeast-northwest")
FASTEST_ALONG_M_S = 8500.0  # Pn


class BinnedGather:
    """Takes the pairs a run at a time, each scaled to a peak of one.

    `by_azimuth` is (sector, distance, lag), with a pair in the one of `SECTORS` that it lies nearest to.
    """

    def __init__(self, stations: Stations, lags: int) -> None:
        bins = int(np.clip(len(stations) * (len(stations) - 1) // 8, 8, 80))
        self.edges_m = np.linspace(0, stations.distance_m.max() * (1 + 1e-9) or 1, bins + 1)
        self.by_azimuth = np.zeros((len(SECTORS), bins, lags))
        self.partners = np.zeros(len(stations), int)
        self._distance_m, self._xy_m = stations.distance_m, stations.xy_m
        self._agreements: list[float] = []

    def count(self, source: np.ndarray, receiver: np.ndarray) -> None:
        """Note which pairs have data."""
        self.partners += np.bincount(
            np.r_[source, receiver][np.tile(source != receiver, 2)], minlength=len(self.partners)
        )

    def add(
        self, source: np.ndarray, receiver: np.ndarray, traces: np.ndarray, halves: np.ndarray | None
    ) -> None:
        peak = np.abs(traces).max(axis=1)
        used = (source != receiver) & (peak > 0)
        rows = np.searchsorted(self.edges_m, self._distance_m[source, receiver][used], "right") - 1
        turns = np.arctan2(*(self._xy_m[receiver] - self._xy_m[source])[used].T) / np.pi
        sectors = np.rint(turns * len(SECTORS)).astype(int) % len(SECTORS)
        for sector, gather in enumerate(self.by_azimuth):
            own = sectors == sector
            gather += (rows[own] == np.arange(len(gather))[:, None]) @ (
                traces[used][own] / peak[used][own, None]
            )
        if halves is not None:
            both = halves[:, used & halves.any(axis=2).all(axis=0)]
            self._agreements += similarity(*both).tolist()

    @property
    def traces(self) -> np.ndarray:
        return self.by_azimuth.sum(axis=0)

    @property
    def agreement(self) -> float | None:
        return float(np.median(self._agreements)) if self._agreements else None

    def apparent_speed_m_s(self, lag_s: np.ndarray) -> float | None:
        """That of the strongest wave, if one stands out and takes three samples to cross the array."""
        found = self._strongest(lag_s)
        return 1 / found[0] if found and found[0] > found[1] else None

    def comes_from_below(self, lag_s: np.ndarray) -> bool:
        """Whether the strongest wave is surely faster than any that travels along the crust."""
        found = self._strongest(lag_s)
        return found is not None and max(found) < 1 / FASTEST_ALONG_M_S

    def _strongest(self, lag_s: np.ndarray) -> tuple[float, float] | None:
        """The slowness along which the envelopes are strongest, and the least that is told from zero."""
        zero, filled = len(lag_s) // 2, self.traces.any(axis=1)
        envelopes = folded_envelopes(self.traces[filled])
        if len(envelopes) < 4:
            return None
        envelopes /= envelopes.mean(axis=1, keepdims=True)
        centres_m = (self.edges_m[1:] + self.edges_m[:-1])[filled] / 2
        slowness = np.linspace(0, 3 * lag_s[-1] / centres_m[-1], 1500)
        total = slant_stack(envelopes, lag_s[zero:], centres_m, slowness, np.ones(len(envelopes)))
        least = float(3 * lag_s[zero + 1] / centres_m[-1])
        return (float(slowness[total.argmax()]), least) if total.max() > 1.5 else None
