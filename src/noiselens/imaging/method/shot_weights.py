"""Condition shot records, which differ from correlations in two ways.

Their echoes fade by tens of decibels and have silence ahead of them, so no level of clutter can be measured
against. And they have no halves in time. But where two shots were recorded at each other's places,
reciprocity makes the two records' difference a measure of what does not repeat.
"""

from dataclasses import dataclass, replace

import numpy as np

from noiselens.base.numerics.interpolation import linear_weights
from noiselens.base.numerics.statistics import running_mean
from noiselens.correlation.method import shots
from noiselens.correlation.method.splitting import fold
from noiselens.imaging.method.clutter import Stacks, passband
from noiselens.imaging.method.conditioning import Conditioning

GROUP_PAIRS = 32  # of like offset, whose differences are pooled
POOLED_PULSES = 3
STANDARD_ERRORS = 2.0
LEAST_SHARE = 0.25  # the pairs that have two records may be cleaner than the rest


@dataclass(frozen=True, eq=False)
class ShotWeights:
    """An automatic gain control over `window` samples, to the rms `level` one window after the shot.

    `noise_share` (offset, lag >= 0) is the part of one record's power that is noise, where that is known.
    """

    conditioning: Conditioning
    window: int
    level: float = 1.0
    offset_m: np.ndarray | None = None
    noise_share: np.ndarray | None = None

    def gained(self, stacks: Stacks, distance_m: np.ndarray) -> Stacks:
        """Each sign of lag is a record of its own.

        The propagators expect echoes that fade as they spread, and dim with depth those that do not. So the
        level rises with lag.
        """
        own = self.conditioning
        passed, power = passband(stacks, own.lag_s[1], own.band)
        zero, live = len(own.lag_s) - 1, own.mute(distance_m)
        late, early = (
            shots.gain(power[:, side], live, self.window)
            * stacks.traces[:, side][:, 1:].any(axis=1, keepdims=True)
            for side in (slice(zero, None), slice(zero, None, -1))
        )
        level = self.level * abs(np.arange(-zero, zero + 1)) / self.window
        return (passed if own.taper_band else stacks).times(level * np.hstack([early[:, :0:-1], late]))

    def noise_scale(self, distance_m: np.ndarray) -> np.ndarray | float:
        """(pair, lag >= 0): the amplitude of the noise in a pair with one record, over that record's."""
        if self.offset_m is None or self.noise_share is None:
            return 1.0
        return np.sqrt(linear_weights(distance_m, self.offset_m) @ self.noise_share)


def measure_shots(
    traces: np.ndarray, distance_m: np.ndarray, conditioning: Conditioning, window_s: float
) -> ShotWeights:
    """From a sample of the array's pairs (pair, lag)."""
    step_s, band = conditioning.lag_s[1], conditioning.band
    passed = passband(Stacks(traces), step_s, band)[0].traces
    level = float(np.median(np.sqrt(np.mean(fold(passed)[0] ** 2, axis=1, dtype=float))))
    weights = ShotWeights(conditioning, max(1, round(window_s / step_s)), level)
    gained = weights.gained(Stacks(traces), distance_m).traces
    (even, odd), twice = fold(gained), np.flatnonzero(shots.directions(traces, may_mirror=True).all(axis=0))
    if len(twice) < GROUP_PAIRS:
        return weights
    groups = np.array_split(twice[np.argsort(distance_m[twice])], len(twice) // GROUP_PAIRS)
    offset_m, first = np.unique([distance_m[group].mean() for group in groups], return_index=True)
    samples = round(POOLED_PULSES / band.width_hz / step_s)
    mean, half_difference = (
        running_mean(np.array([(part[groups[n]] ** 2).sum(axis=0) for n in first]), samples)
        for part in (even, odd)
    )
    # Two records s + n1 and s + n2 have the mean power S + N / 2, and half their difference has N / 2.
    share = 2 * half_difference / (mean + half_difference).clip(1e-300)
    share *= 1 + STANDARD_ERRORS / np.sqrt(GROUP_PAIRS * POOLED_PULSES)
    return replace(weights, offset_m=offset_m, noise_share=share.clip(LEAST_SHARE, 1))
