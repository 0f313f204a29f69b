"""One set of station delays for all depths, fitted on the bright points of a few."""

from collections.abc import Sequence

import numpy as np

from noiselens.matrix.corrections.guides import guide_waves
from noiselens.matrix.corrections.station_delays import fit_delays
from noiselens.matrix.noise_floor import independent_cells
from noiselens.matrix.redatum import Focuser
from noiselens.matrix.responses import FULL, HALVES, NULL, Mix, Responses, gain_db, power
from noiselens.matrix.scene import resolution_cell_m
from noiselens.matrix.validation import chance_db


def fit_statics(responses: Responses, focusers: Sequence[Focuser]) -> tuple[np.ndarray, float, str]:
    """The delays, their gain on held-out data, and why they are all zero if they are."""
    cells_m = [resolution_cell_m(focuser, responses.band) for focuser in focusers]

    def images(mix: Mix, delay_s: np.ndarray | None = None) -> np.ndarray:
        return np.array(
            [focuser.confocal(focuser.reduce(responses, mix, delay_s))[0] for focuser in focusers]
        )

    full, null = images(FULL), images(NULL)
    # Echoes fade with depth, and each guide depth should count alike.
    weight = 1 / np.sqrt(power(full).mean(axis=1, keepdims=True)).clip(1e-15)

    def fit(mix: Mix) -> np.ndarray:
        waves = [guide_waves(focuser, responses, mix) * np.sqrt(w) for focuser, w in zip(focusers, weight)]
        return fit_delays(responses, mix, np.concatenate(waves, axis=2))

    raw = np.array([full + null, full - null])
    delays_s = [fit(mix) for mix in HALVES]
    heldout = np.array([images(mix, delay_s) for mix, delay_s in zip(HALVES, delays_s[::-1])])
    gain = gain_db(heldout * weight, raw * weight)
    cells = sum(
        independent_cells(responses.stations, focusers[0].propagator.grid, cell_m) for cell_m in cells_m
    )
    if gain <= chance_db(raw * weight, power(null * weight), cells):
        return np.zeros(len(responses.stations)), gain, "no gain beyond chance on held-out data"
    return fit(FULL), gain, ""
