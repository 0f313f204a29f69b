"""One delay for each station, fitted across the band to make guide points bright."""

import numpy as np
from scipy.special import softmax

from noiselens.base.numerics.waves import phasor
from noiselens.correlation.method.responses import Mix, Responses, mixed

BOUND_PERIODS = 0.75  # of the band's centre
TRIALS = 97
MOST_PARTNERS = 400  # each station is compared with this many, which is plenty
SHARPNESS = np.geomspace(4, 100, 16)
NOTHING_PERIODS = 0.025  # delays with this spread cost a fifth of a decibel
SETTLED_RAD = 2e-3


def fit_delays(responses: Responses, mix: Mix, backward: np.ndarray, free_focus: bool = False) -> np.ndarray:
    """Raise the guides' summed intensity, by mean-field annealing.

    Each station holds a probability over trial delays. It follows the intensity that each trial would
    give, more sharply from round to round, under a Gaussian prior whose width is learnt from all stations.
    So an unsure station stays near zero, and so do all where there is nothing to correct. The delays'
    best plane is removed, since it would only move the image. With `free_focus` the guides' own curvature
    was fitted to the data, and the best bowl is removed too, since it would only move their focus.
    """
    stations, frequency_hz, period_s = (
        responses.stations,
        responses.frequency_hz,
        1 / responses.band.centre_hz,
    )
    partners = np.sort(np.random.default_rng(0).permutation(len(stations))[:MOST_PARTNERS])
    weights = 1 if mix.pairs is None else mix.pairs[partners]
    matrices = [mixed(parts, mix, partners) * weights for parts in responses.spectra.swapaxes(0, 1)]
    backward = np.ascontiguousarray(backward.swapaxes(1, 2))  # the products are quicker with the guides first
    trial_s = np.linspace(-1, 1, TRIALS) * BOUND_PERIODS * period_s
    turns = phasor(np.outer(frequency_hz, trial_s))
    centred = (stations.xy_m - stations.xy_m.mean(axis=0)) / stations.extents_m[0]
    level = np.column_stack([np.ones(len(stations)), centred, *[(centred**2).sum(axis=1)] * free_focus])
    plane_of = level @ np.linalg.pinv(level, 0.02)

    advance = np.ones((len(frequency_hz), 1, len(stations)), np.complex64)
    delay_s, spread_s = np.zeros(len(stations)), BOUND_PERIODS * period_s / 3
    echoes, summed_with = np.empty(backward.shape, np.complex64), np.zeros_like(advance[..., partners])
    for sharpness in SHARPNESS:
        if _has_moved(summed_with, advance[..., partners]):
            summed_with = advance[..., partners]
            for waves, matrix, out in zip(backward[..., partners] * summed_with, matrices, echoes):
                np.matmul(waves, matrix, out=out)
            echoes *= backward
        confocal = (echoes @ advance.swapaxes(1, 2)).sum(axis=0)[:, 0]
        score = ((confocal.conj() / (np.abs(confocal).max() or 1) @ echoes).T @ turns).real.astype(float)
        if not score.any():
            break
        belief = softmax(
            sharpness * score / score.max(axis=1).mean() - 0.5 * (trial_s / spread_s) ** 2, axis=1
        )
        spread_s, tilt_s = np.sqrt(np.mean(belief @ trial_s**2)), plane_of @ (belief @ trial_s)
        delay_s = belief @ trial_s - tilt_s
        advance[:, 0] = (turns @ belief.T.astype(np.float32)) * phasor(-np.outer(frequency_hz, tilt_s))
        if spread_s < NOTHING_PERIODS * period_s:
            return np.zeros(len(stations))
    return delay_s


def _has_moved(before: np.ndarray, now: np.ndarray) -> bool:
    """Whether a sum over these partners' phasors (..., partner) would turn by more than `SETTLED_RAD`.

    A factor that all share does not count, and their own changes add at random.
    """
    sizes = np.linalg.norm(before) * np.linalg.norm(now)
    likeness = abs(np.vdot(before, now)) / sizes if sizes else 0.0
    return bool(1 - likeness**2 > now.shape[-1] * SETTLED_RAD**2)
