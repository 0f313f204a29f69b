"""Velocities against two-way time: from layers, and from the semblance of gathers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from noiselens.base.layers import Layer, vertical_time_s
from noiselens.base.numerics.statistics import running_mean
from noiselens.section.method.gathers import Gather

MOST_TRACES = 150
COHERENT = 8.0  # semblance times the number of traces, which is about one for noise
STRONG = 4.0  # the stack's power over its median
SLOWING = 0.97
RESOLVED = 0.9  # the semblance at both ends of the scan must be under this share of the pick's


def interval_speeds_m_s(layers: Sequence[Layer], time_s: np.ndarray) -> np.ndarray:
    """The mean speed in the step that ends at each two-way time, which is exact for the depth."""
    tops_m = np.array([0, *(layer.top_m for layer in layers[1:])])
    tops_s = 2 * np.array([vertical_time_s(layers, top_m) for top_m in tops_m])
    below_m = (time_s - tops_s[-1]).clip(0) * layers[-1].velocity_m_s / 2
    steps = 2 * np.diff(np.interp(time_s, tops_s, tops_m) + below_m) / time_s[1]
    return np.r_[layers[0].velocity_m_s, steps]


def rms_speeds_m_s(interval_m_s: np.ndarray) -> np.ndarray:
    return np.r_[interval_m_s[0], np.sqrt(np.cumsum(interval_m_s[1:] ** 2) / np.arange(1, len(interval_m_s)))]


def dix_speeds_m_s(rms_m_s: np.ndarray) -> np.ndarray:
    """The inverse of `rms_speeds_m_s`, held within a factor of two of them, since picks are rough."""
    squares = np.r_[rms_m_s[0] ** 2, np.diff(rms_m_s**2 * np.arange(len(rms_m_s)))]
    return np.sqrt(squares.clip(rms_m_s**2 / 4, 4 * rms_m_s**2))


@dataclass(frozen=True, eq=False)
class Analysis:
    """A velocity analysis at one midpoint.

    `semblance` is (time, factor). Each pick is a time's index and a factor on the guide.
    """

    semblance: np.ndarray
    picked: np.ndarray
    picked_factor: np.ndarray

    @property
    def factor(self) -> np.ndarray:
        """The picked velocity over the guide's at every time: linear between picks, or else one."""
        times = np.arange(len(self.semblance))
        return np.interp(times, self.picked, self.picked_factor) if len(self.picked) else np.ones(len(times))


def analyse(
    gather: Gather, guide_m_s: np.ndarray, factors: np.ndarray, max_stretch: float, window: int
) -> Analysis:
    """Scan `factors` times the guide, and pick the events that are coherent, strong and tell their speed.

    Semblance is (sum a)^2 / (N sum a^2), each summed over `window` samples. It is weighed by a bell that
    falls to 0.8 at the scan's far end, so that of two like peaks the one nearer the guide wins.
    """
    gather = gather.take(np.argsort(gather.offset_m)[:: 1 + len(gather.offset_m) // MOST_TRACES])
    power, energy, fold = np.empty((3, len(factors), len(guide_m_s)))
    for n, factor in enumerate(factors):
        traces, live = gather.flattened(factor * guide_m_s, max_stretch)
        fold[n] = np.count_nonzero(live, axis=0)
        power[n], energy[n] = traces.sum(axis=0) ** 2, fold[n] * (traces**2).sum(axis=0)
    total = running_mean(energy, window)
    semblance = (running_mean(power, window) / total.clip(1e-9 * total.max() + 1e-300)).clip(0, 1)
    bell = 0.8 ** (np.log(factors) / abs(np.log(factors)).max()) ** 2
    # One trace alone has a semblance of one, so what chance gives is taken off.
    best = ((semblance - 1 / fold.clip(1)) * bell[:, None]).argmax(axis=0)
    at = best, np.arange(len(best))
    strength = running_mean(power / fold.clip(1), window)[at]
    picked = np.flatnonzero(
        (strength == maximum_filter1d(strength, 4 * window + 1))
        & (strength > STRONG * np.median(strength))
        & ((semblance * fold)[at] > COHERENT)
        & (semblance[[0, -1]].max(axis=0) < RESOLVED * semblance[at])
    )
    picked = _primaries(picked[np.argsort(-strength[picked])], factors[best], guide_m_s)
    return Analysis(semblance.T, picked, factors[best[picked]])


def _primaries(candidates: np.ndarray, factor: np.ndarray, guide_m_s: np.ndarray) -> np.ndarray:
    """Taken in order, unless the speed falls with time, as a multiple's does, and the guide's does not."""
    kept: list[int] = []
    for new in candidates:
        pairs = ((min(new, old), max(new, old)) for old in kept)
        if all(factor[b] / factor[a] * max(guide_m_s[b] / guide_m_s[a], 1) > SLOWING for a, b in pairs):
            kept.append(new)
    return np.sort(np.array(kept, int))
