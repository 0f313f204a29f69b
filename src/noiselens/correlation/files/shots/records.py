"""What the headers of shot records say, whatever their format."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

KEY = "shots.files"
LONGEST_SHOT_S = 30
VERTICAL, PRESSURE, HORIZONTAL, DEAD, AUXILIARY, STACKED = range(6)
# One row a trace. Positions are east, north and elevation, in metres or, where `*_in_degrees`, with longitude
# and latitude. A source's elevation is the surface's. `delay_s` is the first sample's time after the shot.
# `offset_m` is the header's own distance. What is not known is zero, but for a source that SEG-2
# does not place, which is NaN.
TRACE = np.dtype(
    [
        ("file", "i4"),
        ("place", "i4"),
        ("record", "i8"),
        ("channel", "i8"),
        ("kind", "i1"),
        ("samples", "i8"),
        ("step_s", "f8"),
        ("delay_s", "f8"),
        ("source", "f8", 3),
        ("receiver", "f8", 3),
        ("source_in_degrees", "?"),
        ("receiver_in_degrees", "?"),
        ("depth_m", "f8"),
        ("uphole_s", "f8"),
        ("offset_m", "f8"),
    ]
)


@dataclass(frozen=True, eq=False)
class ShotFile:
    """`traces` has the type `TRACE`. `read` gives the samples of the traces at some places in the file."""

    path: str
    traces: np.ndarray
    read: Callable[[Iterable[int]], list[np.ndarray]]
    notes: list[str]
    is_dated: bool = False

    @property
    def looks_like_shots(self) -> bool:
        """Continuous recordings come as SEG-Y too. They need dates, are long, and have no source."""
        if ((own := self.traces)["kind"] == STACKED).any():
            return False
        has_source = (own["source"][:, :2].any(axis=1) & (own["source"] != own["receiver"]).any(axis=1)).any()
        is_short = (own["samples"] * own["step_s"]).max() < LONGEST_SHOT_S
        return bool(not self.is_dated or (is_short and (has_source or own["offset_m"].any())))


def blank_traces(count: int) -> np.ndarray:
    traces = np.zeros(count, TRACE)
    traces["place"] = np.arange(count)
    return traces


def shot_numbers(traces: np.ndarray) -> np.ndarray:
    """Each trace's shot, from 0. Traces share one if they share a file, a record number and a source."""
    keys = np.column_stack([traces["file"], traces["record"], traces["source"][:, :2]])
    return np.unique(keys, axis=0, return_inverse=True)[1].ravel()
