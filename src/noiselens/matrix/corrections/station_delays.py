"""One delay for each station, fitted across the band to make guide points bright."""

from dataclasses import replace

import numpy as np

from noiselens.matrix.plane_waves import Law
from noiselens.matrix.propagator import Propagator
from noiselens.matrix.responses import Mix, Responses, mixed, phasor, power
from noiselens.matrix.scene import Scene

BOUND_PERIODS = 0.75  # of the band's centre
TRIALS = 97
ROUNDS = 12
GUIDE_BUDGET = 4e7  # pairs times guide points


def station_delays(scene: Scene, law: Law) -> list[Law]:
    plane = scene.plane
    backward = guide_waves(plane.focuser.propagator, power(scene.image([law])), plane.cell_m)
    return [replace(law, delay_s=fit_delays(plane.responses, scene.mix, backward))]


def guide_waves(propagator: Propagator, intensity: np.ndarray, cell_m: float) -> np.ndarray:
    """The reversed propagator (frequency, station, guide) to the brightest points, half a cell or more apart."""
    most = int(np.clip(GUIDE_BUDGET / len(propagator.stations) ** 2, 16, 128))
    xy_m, left = propagator.grid.xy_m, intensity.astype(float)
    guides: list[int] = []
    while len(guides) < most and left.max() >= 0:
        guides.append(int(left.argmax()))
        left[np.hypot(*(xy_m - xy_m[guides[-1]]).T) < cell_m / 2] = -1
    return np.conj(list(propagator.matrices(points=np.array(guides))))


def echoes(responses: Responses, mix: Mix, backward: np.ndarray, delay_s: np.ndarray) -> np.ndarray:
    """Each station's share (frequency, station, guide) of the guide points' confocal values."""
    steered = backward * phasor(np.outer(responses.frequency_hz, delay_s))[..., None]
    for index, waves in enumerate(steered):
        waves *= mixed(responses.spectra[:, index], mix) @ waves
    return steered


def fit_delays(responses: Responses, mix: Mix, backward: np.ndarray) -> np.ndarray:
    """Maximise the guides' summed intensity: each round moves every station to its own best delay.

    The delays' best plane is removed, since it would only move the image.
    """
    stations, period_s = responses.stations, 1 / responses.band.centre_hz
    trial_s = np.linspace(-1, 1, TRIALS) * BOUND_PERIODS * period_s
    turns = phasor(np.outer(responses.frequency_hz, trial_s))
    centred = (stations.xy_m - stations.xy_m.mean(axis=0)) / stations.extents_m[0]
    plane = np.column_stack([np.ones(len(stations)), centred])
    delay_s = np.zeros(len(stations))
    for _ in range(ROUNDS):
        shares = echoes(responses, mix, backward, delay_s)
        confocal = shares.sum(axis=(0, 1))
        shares = shares @ (confocal.conj() / (np.abs(confocal).max() or 1))
        score = ((shares * phasor(-np.outer(responses.frequency_hz, delay_s))).T @ turns).real
        heard = score.any(axis=1)
        best_s = trial_s[score.argmax(axis=1)] * heard
        best_s -= heard * (plane @ np.linalg.lstsq(plane[heard], best_s[heard], rcond=0.02)[0])
        moved_s, delay_s = np.std(best_s - delay_s), best_s
        if moved_s < 0.01 * period_s:
            break
    return delay_s
