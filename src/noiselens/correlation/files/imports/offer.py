"""Stacks as another tool stored them: any pairs, in any order, some perhaps twice."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from noiselens.correlation.method.lags import centre_lags, reach
from noiselens.errors import UserError
from noiselens.recordings.files.stations import HEADERS, Positions
from noiselens.recordings.method.stays import Site

COMPONENTS = tuple(dict.fromkeys(a + b for letters in ("ZEN", "ZRT") for a in letters for b in letters))


@dataclass(frozen=True, eq=False)
class Offer:
    """The traces that another tool's files hold, before they are put in our order.

    `source`, `receiver` and `component` have one entry a trace, and index `names` and `components`. `read`
    takes ascending trace numbers and returns (stack, trace, lag), with the lags centred on zero. The first
    stack is the whole; two halves follow where `windows` (half, trace) is known.
    """

    names: Sequence[str]
    components: Sequence[str]
    source: np.ndarray
    receiver: np.ndarray
    component: np.ndarray
    weight: np.ndarray
    step_s: float
    half_length: int
    read: Callable[[np.ndarray], np.ndarray]
    positions: Positions
    notes: list[str] = field(default_factory=list)
    windows: np.ndarray | None = None
    band_hz: tuple[float, float] | None = None
    roles: np.ndarray | None = None  # as in `Layout`, by `names`


class Trace(NamedTuple):
    """One stored trace, whose samples `load` fetches."""

    path: str
    source: str
    receiver: str
    component: str
    first_lag_s: float
    step_s: float
    length: int
    load: Callable[[], np.ndarray]
    weight: float = 1.0


def offer_traces(traces: Sequence[Trace], sites: Mapping[str, Site], notes: list[str]) -> Offer:
    """Bring traces from many files to the lags that they all have."""
    step_s = float(np.median([trace.step_s for trace in traces]))
    for trace in traces:
        if abs(trace.step_s / step_s - 1) > 1e-5:
            raise UserError(f"{trace.path}: is sampled every {trace.step_s:g} s, but most every {step_s:g} s")
    reaches = [reach(trace.first_lag_s / step_s, trace.length) for trace in traces]
    half, shortest = min(reaches), traces[int(np.argmin(reaches))]
    if half < 2:
        raise UserError(f"{shortest.path}: its lags, from {shortest.first_lag_s:g} s on, do not span zero")
    if half < max(reaches):
        notes.append(f"{shortest.path}: reaches only {half * step_s:g} s, so all pairs are cut to that")
    if one_sided := sum(abs(trace.first_lag_s) < step_s / 2 for trace in traces):
        notes.append(f"{one_sided} traces start at lag zero: they are taken as symmetrised, and mirrored")

    def centred(trace: Trace) -> np.ndarray:
        samples = trace.load()
        if not np.isfinite(samples).all():
            notes.append(f"{trace.path}: {trace.component} is not finite, and is left out")
            samples = np.zeros_like(samples)
        return centre_lags(samples, trace.first_lag_s / step_s, half)

    names, ends = np.unique([(trace.source, trace.receiver) for trace in traces], return_inverse=True)
    components, component = np.unique([trace.component for trace in traces], return_inverse=True)
    source, receiver = ends.reshape(-1, 2).T
    return Offer(
        names.tolist(),
        sorted(components.tolist()),
        source,
        receiver,
        component,
        np.array([trace.weight for trace in traces]),
        step_s,
        half,
        lambda numbers: np.array([[centred(traces[n]) for n in numbers]], "f4"),
        Positions(HEADERS, sites),
        notes,
    )
