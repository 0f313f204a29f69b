"""`eikonal.descend`, one ray at a time."""

import numpy as np

from noiselens.base.numerics.arrays import Floats, Integers
from noiselens.tomography.method.kernels import compiled, inlined

Point = tuple[float, float, float]


def descend(pulls: Floats, origin_of: Integers, starts: Floats, goals: Integers) -> Floats:
    trails = np.empty((origin_of.size, 2 * (sum(pulls.shape[2:]) - 3) + 2, 3))
    trails[:, 0] = starts.T
    origin_of, goals = np.array(origin_of, np.int64), np.array(goals, float, order="C")
    steps = _descend(
        np.ascontiguousarray(pulls, np.float32), origin_of, goals, trails, np.empty_like(origin_of)
    )
    return np.ascontiguousarray(trails[:, : steps + 2].T)


@inlined
def _between(value: float, last: int) -> float:
    return (value if value < last else float(last)) if value > 0 else 0.0


@inlined
def _advance(pulls: Floats, origin: int, start: Point, at: Point, cells: float) -> Point:
    """From `start`, in the direction that holds `at` another point."""
    _, _, depths, rows, columns = pulls.shape
    i, j, k = int(at[0]), int(at[1]), int(at[2])
    u, v, w = at[0] - i, at[1] - j, at[2] - k
    z = y = x = 0.0
    for a in range(2 if u > 0 else 1):
        for b in range(2 if v > 0 else 1):
            for c in range(2 if w > 0 else 1):
                weight = (u if a else 1 - u) * (v if b else 1 - v) * (w if c else 1 - w)
                z += weight * pulls[0, origin, i + a, j + b, k + c]
                y += weight * pulls[1, origin, i + a, j + b, k + c]
                x += weight * pulls[2, origin, i + a, j + b, k + c]
    size = np.sqrt(z * z + y * y + x * x)
    size = size if size > 1e-300 else 1e-300
    return (
        _between(start[0] + cells * z / size, depths - 1),
        _between(start[1] + cells * y / size, rows - 1),
        _between(start[2] + cells * x / size, columns - 1),
    )


@compiled
def _descend(pulls: Floats, origin_of: Integers, goals: Floats, trails: Floats, counts: Integers) -> int:
    """Fill in the trails (ray, vertex, 3) from their first vertices, and return the most steps of any."""
    most = 0
    for n in range(origin_of.size):
        here, steps = (trails[n, 0, 0], trails[n, 0, 1], trails[n, 0, 2]), 0
        while steps < trails.shape[1] - 2:
            z, y, x = here[0] - goals[0, n], here[1] - goals[1, n], here[2] - goals[2, n]
            if not z * z + y * y + x * x > 1.5 * 1.5:
                break
            at = here
            for cells in (0.5, 1.0):
                at = _advance(pulls, origin_of[n], here, at, cells)
            here, steps = at, steps + 1
            trails[n, steps, 0], trails[n, steps, 1], trails[n, steps, 2] = here
        counts[n], most = steps, steps if steps > most else most
    for n in range(origin_of.size):
        for s in range(counts[n] + 1, most + 2):
            for c in range(3):
                trails[n, s, c] = trails[n, counts[n], c]
    return most
