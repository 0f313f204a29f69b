"""Epochs of metadata, which may overlap and disagree."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, TypeVar

FOREVER_S = 1e12

Timed = TypeVar("Timed", bound=Any)  # with the fields start_s and end_s


def in_force(epochs: Sequence[Timed], start_s: float, end_s: float) -> list[tuple[float, float, list[Timed]]]:
    """Cut a span wherever an epoch starts or ends. Each part comes with its epochs, the latest first.

    An epoch that was left open is in practice ended by the next one, so the latest is the one to believe.
    """
    own = [epoch for epoch in epochs if epoch.start_s < end_s and epoch.end_s > start_s]
    own.sort(key=lambda epoch: -epoch.start_s)
    edges = {time_s for epoch in own for time_s in (epoch.start_s, epoch.end_s) if start_s < time_s < end_s}
    cuts = [start_s, *sorted(edges), end_s]
    return [
        (first, last, [epoch for epoch in own if epoch.start_s <= first and epoch.end_s >= last])
        for first, last in pairwise(cuts)
    ]
