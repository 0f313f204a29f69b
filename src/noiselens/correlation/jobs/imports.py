"""From stacks made elsewhere to correlations.nc."""

from pathlib import Path

import numpy as np

from noiselens.base.log import progress
from noiselens.correlation.files.correlations import creating_correlations
from noiselens.correlation.files.imports.placing import KEY, open_offer, place
from noiselens.correlation.settings.imports import ImportSettings
from noiselens.errors import UserError


def run(correlations: Path, stations: Path | None, settings: ImportSettings) -> None:
    offer = open_offer(settings, Path.cwd())
    layout, (component, pair), reversed_ = place(offer, stations, settings)
    cut = offer.half_length - len(layout.lag_s) // 2
    repeated = empty = 0
    with creating_correlations(correlations, layout, offer.notes) as file:
        work = [(n, chunk) for n in range(len(layout.components)) for chunk in layout.chunks(3)]
        for index, chunk in progress(work, len(work), "importing pairs"):
            numbers = np.flatnonzero((component == index) & (pair >= chunk.start) & (pair < chunk.stop))
            stacks = np.zeros((1 + 2 * layout.has_halves, chunk.stop - chunk.start, len(layout.lag_s)), "f4")
            windows = np.zeros((2, stacks.shape[1]), "i4")
            if len(numbers):
                traces = offer.read(numbers)[..., cut : cut + len(layout.lag_s)]
                # R and T point from source to receiver, so each changes sign when the two change places.
                sign = (-1) ** sum(letter in "RT" for letter in layout.components[index])
                traces[:, reversed_[numbers]] = sign * traces[:, reversed_[numbers], ::-1]
                rows, weight = pair[numbers] - chunk.start, offer.weight[numbers] * traces[0].any(axis=1)
                empty += int((weight == 0).sum())
                repeated += int((np.bincount(rows, weight > 0) > 1).sum())
                traces *= (weight / np.bincount(rows, weight).clip(1e-30)[rows]).astype("f4")[:, None]
                if len(np.unique(rows)) == len(rows):
                    stacks[:, rows] = traces
                else:
                    np.add.at(stacks.swapaxes(0, 1), rows, traces.swapaxes(0, 1))
                if offer.windows is not None:
                    np.add.at(windows.T, rows, offer.windows[:, numbers].T)
            file["correlation"][index, chunk] = stacks[0]
            if layout.has_halves:
                file["half_stack"][:, index, chunk], file["windows"][:, index, chunk] = stacks[1:], windows
        if empty == np.count_nonzero(pair >= 0):
            raise UserError(f"{KEY}: every trace is zero or not finite")
        offer.notes.extend([f"{empty} imported traces are empty, and count as missing pairs"] * bool(empty))
        offer.notes.extend([f"{repeated} pairs are stored more than once, and are averaged"] * bool(repeated))
