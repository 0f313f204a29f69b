"""Save correlations that a test has made."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from noiselens.correlation.files.correlations import Layout, creating_correlations
from noiselens.correlation.method.stacks import Correlations


def write_correlations(
    path: Path, stacks: Correlations, notes: Sequence[str] = (), chosen: Mapping[str, Any] | None = None
) -> None:
    has_halves = stacks.halves is not None
    layout = Layout(
        stacks.stations,
        stacks.components,
        stacks.source,
        stacks.receiver,
        stacks.lag_s,
        has_halves,
        stacks.band_hz,
    )
    with creating_correlations(path, layout, notes, chosen) as file:
        file["correlation"][:] = stacks.values
        if has_halves:
            file["half_stack"][:], file["windows"][:] = stacks.halves, stacks.windows
