"""How a stack settles as events are added."""

import numpy as np

from noiselens.base.numerics.statistics import similarity

STEPS = 24


def checkpoints(events: int) -> np.ndarray:
    """Numbers of events at which to look, evenly spread on a logarithmic scale."""
    return np.unique(np.geomspace(1, events, STEPS).round().astype(int))


def convergence(added: np.ndarray, distance_m: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From what each step adds to each half, (step, half, pair, lag), to means over three ranges of distance.

    Returns the ranges' upper ends, then twice (range, step): the similarity to the final stack (Hillers
    and Campillo 2018, fig. 2c), which reaches one even for noise, and that of the halves, which does not.
    """
    halves = np.cumsum(added, axis=0)
    whole = halves.sum(axis=1)
    live = np.flatnonzero(whole[-1].any(axis=-1))
    groups = [group for group in np.array_split(live[np.argsort(distance_m[live])], 3) if len(group)]
    to_final, of_halves = (
        np.array([values[:, group].mean(axis=1) for group in groups]).reshape(len(groups), len(added))
        for values in (similarity(whole, whole[-1]), similarity(halves[:, 0], halves[:, 1]))
    )
    return np.array([distance_m[group].max() for group in groups]), to_final, of_halves
