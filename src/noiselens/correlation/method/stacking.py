"""Stack substacks. `traces` is (substack, ..., lag), and `windows` (substack, ...) weighs each."""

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
