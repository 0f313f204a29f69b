"""From stacks made elsewhere to correlations.nc."""

from itertools import product
from pathlib import Path

import numpy as np

from noiselens.base.log import progress
from noiselens.correlation.files.correlations import creating_correlations
from noiselens.correlation.files.faults import check_stack
from noiselens.correlation.files.imports.placing import KEY, open_offer, place
from noiselens.correlation.method.rotation import reverse_pairs
from noiselens.correlation.method.stacking import mean_by_row
from noiselens.correlation.settings.faults import FaultSettings
from noiselens.correlation.settings.imports import ImportSettings
from noiselens.errors import UserError


def import_stacks(
    correlations: Path, stations: Path | None, settings: ImportSettings, faults: FaultSettings | None = None
) -> None:
    offer = open_offer(settings, Path.cwd())
    layout, (component, pair), is_reversed = place(offer, stations, settings)
    cut, repeated, empty = offer.half_length - len(layout.lag_s) // 2, 0, 0
    with creating_correlations(correlations, layout, offer.notes) as file:
        work = list(product(enumerate(layout.components), layout.chunks(3)))
        for (index, name), run in progress(work, len(work), "importing pairs"):
            numbers = np.flatnonzero((component == index) & (pair >= run.start) & (pair < run.stop))
            stacks = np.zeros((1 + 2 * layout.has_halves, run.stop - run.start, len(layout.lag_s)), "f4")
            windows = np.zeros((2, stacks.shape[1]), "i4")
            if len(numbers):
                traces = offer.read(numbers)[..., cut : cut + len(layout.lag_s)]
                traces[:, is_reversed[numbers]] = reverse_pairs(traces[:, is_reversed[numbers]], name)
                rows, weight = pair[numbers] - run.start, offer.weight[numbers] * traces[0].any(axis=1)
                empty += int((weight == 0).sum())
                repeated += int((np.bincount(rows, weight > 0) > 1).sum())
                stacks = mean_by_row(traces, rows, weight, stacks.shape[1])
                if offer.windows is not None:
                    np.add.at(windows.T, rows, offer.windows[:, numbers].T)
            file["correlation"][index, run] = stacks[0]
            if layout.has_halves:
                file["half_stack"][:, index, run], file["windows"][:, index, run] = stacks[1:], windows
        if empty == np.count_nonzero(pair >= 0):
            raise UserError(f"{KEY}: every trace is zero or not finite")
        offer.notes[:0] = check_stack(
            file, layout, faults or FaultSettings("correct" if layout.roles is None else "none")
        )
        offer.notes.extend([f"{empty} imported traces are empty, and count as missing pairs"] * bool(empty))
        offer.notes.extend([f"{repeated} pairs are stored more than once, and are averaged"] * bool(repeated))
