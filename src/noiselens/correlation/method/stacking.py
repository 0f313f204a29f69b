"""Stack substacks. `traces` is (substack, ..., lag), and `windows` (substack, ...) weighs each."""

from collections.abc import Iterator

import numpy as np

PHASE_POWER = 2
ROBUST_ROUNDS = 10


def linear_stack(traces: np.ndarray, windows: np.ndarray) -> np.ndarray:
    weight = (windows / np.maximum(windows.sum(axis=0), 1e-30)).astype("f4")
    return np.einsum("s...,s...l->...l", weight, traces)


def phase_weighted_stack(traces: np.ndarray, windows: np.ndarray) -> np.ndarray:
    """The linear stack times the squared coherence of instantaneous phase (Schimmel & Paulssen 1997)."""
    from scipy.signal import hilbert

    analytic = hilbert(traces, 2 * traces.shape[-1])[..., : traces.shape[-1]]
    phasor = analytic / np.maximum(abs(analytic), np.finfo("f4").tiny)
    return linear_stack(traces, windows) * abs(linear_stack(phasor, windows)).astype("f4") ** PHASE_POWER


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


def stack_substacks(
    days: Iterator[tuple[np.ndarray, np.ndarray]], method: str
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From each day's substacks and their windows, to the whole stack, its halves and the halves' windows."""
    if method == "linear":
        first, windows = next(days)
        sums = np.multiply(first, windows[..., None], dtype=float)
        for traces, counts in days:
            sums += traces * counts[..., None].astype("f4")
            windows = windows + counts
        traces = (sums / windows.clip(1)[..., None]).astype("f4")
        return STACKS[method](traces, windows), traces, windows
    traces, windows = (np.concatenate(values) for values in zip(*days))
    halves = np.array([STACKS[method](traces[n::2], windows[n::2]) for n in (0, 1)])
    return STACKS[method](traces, windows), halves, np.array([windows[n::2].sum(axis=0) for n in (0, 1)])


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
