"""Tell a real aberration from a law that only focuses what repeats in both halves.

Leaked surface waves are the same in every stack, so held-out windows cannot catch a law that lines them
up. Each guard asks for something that an aberration has and they lack, and returns its objection or "".
"""

from collections.abc import Callable

import numpy as np

from noiselens.matrix.corrections.guides import slab
from noiselens.matrix.plane_waves import Law
from noiselens.matrix.responses import FULL, Mix, gain_db, phasor, power
from noiselens.matrix.scene import Plane, Scene, Step

# From the plane, the step, a law that it gave, and the held-out gain of the chain so far.
Guard = Callable[[Plane, Step, Law, float], str]

# Any speckle that repeats can be brightened a little, and more by the freer laws.
LEAST_DELAY_GAIN_DB, LEAST_PHASE_GAIN_DB = 1.0, 2.0
CARRIED_SHARE = 0.45  # of the gain in decibels, with half the pairs to fit on
BALANCED_SHARE = 0.85
GUIDES = 4


def carries_over(plane: Plane, step: Step, law: Law, heldout_db: float) -> str:
    """At one echo time, surface waves lie at particular station offsets, and an echo from below at all."""
    if heldout_db < LEAST_DELAY_GAIN_DB:
        return f"gains less than {LEAST_DELAY_GAIN_DB:g} dB"
    near = _near_pairs(plane, law)
    scenes = [Scene(plane, FULL._replace(pairs=pairs)) for pairs in (near, ~near)]

    def slab_gain_db(mix: Mix, delays: Law) -> float:
        return gain_db(*(slab(plane.focuser, plane.responses, mix, d)[1] for d in (delays.delay_s, None)))

    carried_db = []
    for fitted, judged in (scenes, scenes[::-1]):
        carried_db.append(slab_gain_db(judged.mix, step(fitted, Law())[0]))
        if carried_db[-1] < LEAST_DELAY_GAIN_DB:
            break
    if min(carried_db) < LEAST_DELAY_GAIN_DB or np.mean(carried_db) < CARRIED_SHARE * slab_gain_db(FULL, law):
        return "does not carry over between near and far pairs"
    return ""


def helps_quiet_pairs(plane: Plane, step: Step, law: Law, heldout_db: float) -> str:
    """Surface waves that outlast the mute ring at a few loud pairs, and an aberration blurs all alike.

    Plane-wave laws cannot take the test of `carries_over`: near pairs alone do not determine them.
    """
    if heldout_db < LEAST_PHASE_GAIN_DB:
        return f"gains less than {LEAST_PHASE_GAIN_DB:g} dB"
    loudness = np.sqrt(sum(map(power, plane.responses.spectra[0])))
    weights = 1 / np.maximum(loudness, np.median(loudness[loudness > 0]) / 2)
    scene = Scene(plane, FULL._replace(pairs=weights))
    if gain_db(scene.image([law]), scene.image([Law()])) < BALANCED_SHARE * heldout_db:
        return "helps mainly the loudest pairs"
    return ""


def _near_pairs(plane: Plane, law: Law) -> np.ndarray:
    """The shortest pairs that give half the amplitude of the brightest points."""
    responses = plane.responses
    brightest = np.argsort(-power(Scene(plane, FULL).image([law])))[:GUIDES]
    backward = np.conj(list(plane.focuser.propagator.matrices(points=brightest)))
    if law.delay_s is not None:
        backward = backward * phasor(np.outer(responses.frequency_hz, law.delay_s))[..., None]
    amplitude = sum(
        np.abs(sum(np.outer(wave, wave) * matrix for wave, matrix in zip(waves, responses.spectra[0])))
        for waves in backward.transpose(2, 0, 1)
    )
    distance_m = responses.stations.distance_m
    order = np.argsort(distance_m, axis=None)
    total = np.cumsum(np.ravel(amplitude)[order], dtype=float)
    return distance_m < distance_m.flat[order[np.searchsorted(total, total[-1] / 2)]]
