"""Fill the array's response matrices from its stacks, a run of pairs at a time."""

from dataclasses import replace

import numpy as np

from noiselens.base.geometry import Stations
from noiselens.base.numerics.waves import power
from noiselens.correlation.method.splitting import SPLITS, fold, split
from noiselens.imaging.method.clutter import Clutter, Stacks, passband
from noiselens.imaging.method.conditioning import Conditioning
from noiselens.imaging.method.shot_weights import ShotWeights
from noiselens.imaging.method.slowness import array_slowness_power

BEAMED_SOURCES = 24


class Assembly:
    """Collects the conditioned spectra of all pairs.

    With `clutter` or `shots`, each pair and lag is weighted.
    `gathers` holds a few sources' untouched spectra.
    """

    def __init__(
        self,
        stations: Stations,
        conditioning: Conditioning,
        clutter: Clutter | None = None,
        shots: ShotWeights | None = None,
    ) -> None:
        count, bins = len(stations), len(conditioning.frequency_hz)
        self._stations, self._plain, self._clutter = stations, conditioning, clutter
        self._shots, self._conditioning = shots, replace(conditioning, half_tapered=bool(clutter or shots))
        self._matrices = np.zeros((2, bins, count, count), np.complex64)
        beamed = np.arange(0, count, -(-count // BEAMED_SOURCES))
        self._gather_of = np.full(count, -1)
        self._gather_of[beamed] = np.arange(len(beamed))
        self.gathers = np.zeros((bins, len(beamed), count), complex)
        self._methods, self._energy = np.zeros(len(SPLITS), int), 0.0
        self._weight_sums = np.zeros((2, count))

    def add(self, source: np.ndarray, receiver: np.ndarray, stacks: Stacks) -> None:
        distance_m = self._stations.distance_m[source, receiver]
        for own, other in ((source, receiver), (receiver, source)):
            rows = self._gather_of[own] >= 0
            untouched = self._plain.transform(fold(stacks.traces[rows].astype(float))[0])
            self.gathers[:, self._gather_of[own[rows]], other[rows]] = untouched.T
        if self._clutter:
            passed, envelope_power = passband(stacks, self._plain.lag_s[1], self._plain.band)
            weights = self._clutter.weights(envelope_power, distance_m)
            stacks = (passed if self._plain.taper_band else stacks).times(weights)
            live = self._plain.mute(distance_m)
            for sums, values in zip(self._weight_sums, (fold(weights)[0] * live, live)):
                sums += np.bincount(np.r_[source, receiver], np.tile(values.sum(axis=1), 2), len(sums))
        if self._shots:
            stacks = self._shots.gained(stacks, distance_m)
        ids = source * len(self._stations) + receiver
        parts, method = split(stacks.traces, stacks.halves, stacks.windows, ids)
        if self._shots:
            once = method == SPLITS.index("pairs")
            parts[1, once] *= self._shots.noise_scale(distance_m[once])
        self._methods += np.bincount(method, minlength=len(SPLITS))
        values = self._conditioning.spectra(parts, distance_m)
        self._energy += power(values[0]).sum()
        self._matrices[:, :, source, receiver] = values.swapaxes(1, 2)

    @property
    def splits(self) -> dict[str, int]:
        """How many pairs were split into halves in each way."""
        return {name: int(count) for name, count in zip(SPLITS, self._methods) if count}

    @property
    def station_weights(self) -> np.ndarray:
        """The mean weight of each station's pairs, over the lags that are not muted."""
        return self._weight_sums[0] / self._weight_sums[1].clip(1e-9)

    def beam(self, top_m_s: float) -> tuple[np.ndarray, np.ndarray]:
        """Slownesses along north or east, and the power that crosses the array with each two of them."""
        slowness_s_m = np.linspace(-1.5, 1.5, 61) / top_m_s
        return slowness_s_m, array_slowness_power(
            self.gathers, self._plain.frequency_hz, self._stations.xy_m, slowness_s_m
        )

    def finish(self) -> tuple[np.ndarray, float]:
        """The symmetric matrices (part, frequency, station, station) over their rms, and that rms."""
        scale = float(np.sqrt(self._energy / self._matrices.shape[1] / max(self._methods.sum(), 1)))
        for matrix in self._matrices.reshape(-1, *self._matrices.shape[2:]):
            matrix /= scale or 1
            matrix += matrix.T
        return self._matrices, scale
