"""One set of station delays for all depths, fitted on the bright points of a few."""

from collections.abc import Sequence

import numpy as np

from noiselens.base.numerics.waves import gain_db, power
from noiselens.correlation.method.responses import FULL, HALVES, NULL, Mix, Responses
from noiselens.imaging.method.choice import chance_db
from noiselens.imaging.method.corrections.station_delays import guide_waves
from noiselens.imaging.method.noise_floor import independent_cells
from noiselens.imaging.method.redatum import Focuser
from noiselens.imaging.method.scene import resolution_cell_m, widened
from noiselens.medium.method.delay_fit import fit_delays


def fit_statics(responses: Responses, focusers: Sequence[Focuser]) -> tuple[np.ndarray, float, str]:
    """The delays, their gain on held-out data, and why they are all zero if they are."""
    focusers = [widened(focuser, responses.band) for focuser in focusers]
    cells_m = [resolution_cell_m(focuser, responses.band) for focuser in focusers]

    def images(mix: Mix, delay_s: np.ndarray | None = None) -> list[np.ndarray]:
        return [focuser.confocal(focuser.reduce(responses, mix, delay_s))[0] for focuser in focusers]

    # Echoes fade with depth, and each guide depth should count alike.
    weights = [1 / np.sqrt(max(power(image).mean(), np.float32(1e-30))) for image in images(FULL)]

    def weighted(mix: Mix, delay_s: np.ndarray | None = None) -> np.ndarray:
        return np.concatenate([image * weight for image, weight in zip(images(mix, delay_s), weights)])

    def fit(mix: Mix) -> np.ndarray:
        waves = [guide_waves(focuser, responses, mix) * np.sqrt(w) for focuser, w in zip(focusers, weights)]
        return fit_delays(responses, mix, np.concatenate(waves, axis=2))

    raw = np.array([weighted(mix) for mix in HALVES])
    gain = gain_db(
        np.array([weighted(judged, fit(fitted)) for fitted, judged in (HALVES, HALVES[::-1])]), raw
    )
    cells = sum(
        independent_cells(responses.stations, f.propagator.grid, c) for f, c in zip(focusers, cells_m)
    )
    if gain <= chance_db(raw, power(weighted(NULL)), cells):
        return (
            np.zeros(len(responses.stations)),
            gain,
            "they do not brighten data that they were not fitted to",
        )
    return fit(FULL), gain, ""
