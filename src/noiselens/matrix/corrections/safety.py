"""Tell a real aberration from a law that only focuses what repeats in both halves.

Leaked surface waves are the same in every stack, so held-out windows cannot catch a law that lines them
up. Each guard asks for something that an aberration has and they lack, and returns its objection or "".
"""

from collections.abc import Callable

import numpy as np

from noiselens.matrix.corrections.guides import slab
from noiselens.matrix.plane_waves import Law
from noiselens.matrix.responses import FULL, Mix, gain_db, power
from noiselens.matrix.scene import Plane, Scene, Step

# From the plane, the step, a law that it gave, and the held-out gain of the chain so far.
Guard = Callable[[Plane, Step, Law, float], str]

# Any speckle that repeats can be brightened a little, and more by the freer laws.
LEAST_DELAY_GAIN_DB, LEAST_PHASE_GAIN_DB = 1.0, 2.0
CARRIED_SHARE = 0.45  # of the gain in decibels, with half the pairs to fit on
SHARE_ELSEWHERE = 0.75
GATES = np.array([0, 1.5, -1.5, 3, -3])  # two-way times about the depth's, over the bandwidth
GUIDES = 4


def carries_over(plane: Plane, step: Step, law: Law, heldout_db: float) -> str:
    """At one echo time, surface waves lie at particular station offsets, and an echo from below at all."""
    if heldout_db < LEAST_DELAY_GAIN_DB:
        return f"gains less than {LEAST_DELAY_GAIN_DB:g} dB"
    shares = _pair_shares(plane, law)
    # Half of a small array's pairs are too few to fit on. But an echo that nearly all pairs agree on is real.
    if _agreement(shares[0]) > max(0.35, 2 / np.sqrt(len(shares[0]))):
        return ""
    near = _near_pairs(plane.responses.stations.distance_m, np.abs(shares).sum(axis=0))
    scenes = [Scene(plane, FULL._replace(pairs=pairs)) for pairs in (near, ~near)]

    def slab_gain_db(mix: Mix, delays: Law) -> float:
        return gain_db(
            *(slab(plane.guide_focuser, plane.responses, mix, d)[1] for d in (delays.delay_s, None))
        )

    carried_db = []
    for fitted, judged in (scenes, scenes[::-1]):
        carried_db.append(slab_gain_db(judged.mix, step(fitted, Law())[0]))
        if carried_db[-1] < LEAST_DELAY_GAIN_DB:
            break
    if min(carried_db) < LEAST_DELAY_GAIN_DB or np.mean(carried_db) < CARRIED_SHARE * slab_gain_db(FULL, law):
        return "does not carry over between near and far pairs"
    return ""


def helps_elsewhere(plane: Plane, step: Step, law: Law, heldout_db: float) -> str:
    """An aberration blurs all alike. Surface waves line up at one echo time, or at a few loud pairs.

    Plane-wave laws cannot take the test of `carries_over`: near pairs alone do not determine them.
    """
    if heldout_db < LEAST_PHASE_GAIN_DB:
        return f"gains less than {LEAST_PHASE_GAIN_DB:g} dB"
    loudness = np.sqrt(sum(map(power, plane.responses.spectra[0])))
    balanced = FULL._replace(pairs=1 / np.maximum(loudness, np.median(loudness[loudness > 0]) / 2))
    images = []
    for shift_s in GATES / plane.band.width_hz:
        scene, later = Scene(plane, balanced), np.full(len(loudness), shift_s / 2)
        images.append([scene.far_field(Law(later)).confocal(laws) for laws in (law, Law())])
        if gain_db(*np.swapaxes(images, 0, 1)) < SHARE_ELSEWHERE * heldout_db:
            return "helps only the loudest pairs, or one echo time"
    return ""


def _pair_shares(plane: Plane, law: Law) -> np.ndarray:
    """(point, station, station): what each pair adds to the brightest points."""
    responses, focuser = plane.responses, plane.guide_focuser
    brightest = np.argsort(-power(focuser.confocal(focuser.reduce(responses, FULL, law.delay_s))[0]))[:GUIDES]
    shares = np.zeros((len(brightest), *responses.spectra.shape[2:]), np.complex64)
    for index, waves in enumerate(focuser.propagator.matrices(points=brightest)):
        shares += np.einsum("sp,tp->pst", waves.conj(), waves.conj()) * responses.at(index, FULL, law.delay_s)
    return shares


def _agreement(shares: np.ndarray) -> float:
    """1 if all pairs are in phase. A loud pair counts no more than a usual one."""
    size = np.abs(shares[shares != 0])
    weights = np.minimum(size, np.median(size))
    return float(np.abs((weights * shares[shares != 0] / size).sum()) / weights.sum())


def _near_pairs(distance_m: np.ndarray, amplitude: np.ndarray) -> np.ndarray:
    """The shortest pairs that give half the amplitude."""
    order = np.argsort(distance_m, axis=None)
    total = np.cumsum(amplitude.ravel()[order], dtype=float)
    return distance_m < distance_m.flat[order[np.searchsorted(total, total[-1] / 2)]]
