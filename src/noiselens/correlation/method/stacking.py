"""Stack substacks. `traces` is (substack, ..., lag), and `windows` (substack, ...) weighs each."""

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np
import scipy.fft

PHASE_POWER = 2
ROBUST_ROUNDS = 10


def linear_stack(traces: np.ndarray, windows: np.ndarray) -> np.ndarray:
    weight = (windows / np.maximum(windows.sum(axis=0), 1e-30)).astype("f4")
    return np.einsum("s...,s...l->...l", weight, traces)


def phase_weighted_stack(traces: np.ndarray, windows: np.ndarray) -> np.ndarray:
    """The linear stack times the squared coherence of instantaneous phase (Schimmel & Paulssen 1997)."""
    coherence = abs(linear_stack(_phasors(traces), windows)).astype("f4")
    return linear_stack(traces, windows) * coherence**PHASE_POWER


def _phasors(traces: np.ndarray) -> np.ndarray:
    """The analytic signal over its size. Loading `scipy.signal.hilbert` takes longer than a small day."""
    lags = traces.shape[-1]
    spectra = scipy.fft.rfft(traces, 2 * lags)
    spectra[..., 1:-1] *= 2
    analytic = scipy.fft.ifft(spectra, 2 * lags)[..., :lags]
    return analytic / np.maximum(abs(analytic), np.finfo("f4").tiny)


def robust_stack(traces: np.ndarray, windows: np.ndarray) -> np.ndarray:
    """Weigh each trace d by |d.b| / (|d| |r|) (Pavlis & Vernon 2010).

    b is the stack at unit length, and r is the trace's residual from it.
    """
    traces = traces.astype(float)
    size = np.linalg.norm(traces, axis=-1).clip(1e-150)
    stack = linear_stack(traces / size[..., None], windows)
    for _ in range(ROBUST_ROUNDS):
        beam = stack / np.linalg.norm(stack, axis=-1, keepdims=True).clip(1e-150)
        likeness = np.einsum("s...l,...l->s...", traces, beam) / size
        weight = windows * abs(likeness) / (size * np.sqrt((1 - likeness**2).clip(1e-6)))
        stack = linear_stack(traces, weight / weight.max(axis=0).clip(1e-300))
    return stack.astype("f4")


STACKS = {"linear": linear_stack, "phase_weighted": phase_weighted_stack, "robust": robust_stack}


def substack_of(window: np.ndarray, count: int) -> np.ndarray:
    """Share a day's windows, numbered from 1970, among `count` substacks. Even and odd ones are the halves.

    The halves so alternate across days too, and days with an odd number of windows keep them equal.
    """
    return 2 * (np.arange(len(window)) * (count // 2) // max(len(window), 1)) + window % 2


class Sums(NamedTuple):
    """All that a linear or phase-weighted stack needs of some days, and which adds up over days.

    `values` (quantity, half, ..., lag) are sums over windows: of the traces, and for a phase-weighted stack
    of their phasors' real and imaginary parts. `windows` (half, ...) counts them.
    """

    values: np.ndarray
    windows: np.ndarray


def summed(traces: np.ndarray, windows: np.ndarray, method: str) -> Sums:
    weight = windows.astype("f4")[..., None]
    if method == "linear":  # whose two substacks are the halves
        return Sums((traces * weight)[None], windows)
    phasors = _phasors(traces)
    values = [_by_half(own * weight) for own in (traces, phasors.real, phasors.imag)]
    return Sums(np.array(values), _by_half(windows))


def _by_half(values: np.ndarray) -> np.ndarray:
    return values.reshape(-1, 2, *values.shape[1:]).sum(axis=0)


def added(parts: Iterable[Sums]) -> Sums:
    remaining = iter(parts)
    values, windows = next(remaining)
    for more in remaining:
        values = values.astype(float, copy=False)
        values += more.values
        windows = windows + more.windows
    return Sums(values, windows)


def _stack_of(values: np.ndarray, windows: np.ndarray) -> np.ndarray:
    means = np.multiply(values, ((windows > 0) / windows.clip(1))[..., None], dtype="f4", casting="same_kind")
    return means[0] if len(means) == 1 else means[0] * np.hypot(*means[1:]) ** PHASE_POWER


def stack_substacks(
    days: Iterable[tuple[np.ndarray, np.ndarray]], method: str, others: Iterable[Sums] = ()
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From each day's substacks and their windows, to the whole stack, its halves and the halves' windows.

    `others` are the sums of further days, which the robust stack cannot use.
    """
    if method != "robust":
        values, windows = added(chain(others, (summed(*day, method) for day in days)))
        return _stack_of(values.sum(axis=1), windows.sum(axis=0)), _stack_of(values, windows), windows
    traces, windows = (np.concatenate(values) for values in zip(*days))
    halves = np.array([robust_stack(traces[n::2], windows[n::2]) for n in (0, 1)])
    return robust_stack(traces, windows), halves, _by_half(windows)


def mean_by_row(traces: np.ndarray, rows: np.ndarray, weight: np.ndarray, count: int) -> np.ndarray:
    """Average traces (stack, trace, lag) that belong to one row, by weight. A row with none is zero.

    `traces` is scaled in place.
    """
    means = np.zeros((len(traces), count, traces.shape[-1]), "f4")
    traces *= (weight / np.bincount(rows, weight).clip(1e-30)[rows]).astype("f4")[:, None]
    if len(np.unique(rows)) == len(rows):
        means[:, rows] = traces
    else:
        np.add.at(means.swapaxes(0, 1), rows, traces.swapaxes(0, 1))
    return means
