"""Values between samples."""

import numpy as np


def linear_weights(wanted: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """The matrix (wanted, node) of linear interpolation. Beyond the nodes it keeps the end's value."""
    return np.column_stack([np.interp(wanted, nodes, unit) for unit in np.eye(len(nodes))])


def peak_shift(before: np.ndarray, at: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Samples from `at` to the top of the parabola through three even ones; zero where it has no top."""
    bend = 2 * (2 * at - before - after)
    return np.divide(after - before, bend, out=np.zeros_like(bend), where=bend > 0)
