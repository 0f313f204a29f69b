"""Tell a real aberration from a law that only focuses what repeats in both halves.

Leaked surface waves are the same in every stack, so held-out windows cannot catch a law that lines them
up. Each guard asks for something that an aberration has and they lack, and says how much of the law to apply.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from noiselens.base.numerics.waves import gain_db, phasor, power
from noiselens.correlation.method.responses import FULL, Mix
from noiselens.imaging.method.corrections.station_delays import slab
from noiselens.imaging.method.focusing import ideal_spread
from noiselens.imaging.method.laws import Law
from noiselens.imaging.method.resolution import SHARPEST, measure_spread
from noiselens.imaging.method.scene import Plane, Scene, Step


class Support(NamedTuple):
    """The share of a law that the evidence bears, and why it is none if it is.

    The share rises by degrees. A depth that barely passes a test then looks like its neighbour that
    barely fails it, and the volume has no step in brightness between them.
    """

    share: float = 1.0
    objection: str = ""

    def and_(self, value: float, least: float, enough: float, objection: str) -> "Support":
        """The support after one more test, whose `value` bears none of the law up to `least` and all from
        `enough`.
        """
        if self.objection or value <= least:
            return Support(0.0, self.objection or objection)
        return Support(min(self.share, (value - least) / (enough - least)))


# From the plane, the step, the laws that it gave, and the held-out gain of the steps of its kind.
Guard = Callable[[Plane, Step, Sequence[Law], float], Support]

CARRIED_DB = 1.0, 2.0
CARRIED_SHARE = 0.45, 0.55  # of the gain in decibels, with half the pairs to fit on
SHARE_ELSEWHERE = 0.75, 0.85
AMPLE_DB = 8.0  # a larger gain need not remain in proportion: noise at the other echo times dilutes it
GATES = np.array([0, 1.5, -1.5, 3, -3])  # two-way times about the depth's, over the bandwidth
GUIDES = 4


def carries_over(plane: Plane, step: Step, patches: Sequence[Law], heldout_db: float) -> Support:
    """Whether delays that were fitted on near pairs also help far ones, and the other way round.

    At one echo time, surface waves lie at particular station offsets, and an echo from below at all.
    """
    (law,) = patches
    return plane.once_for_all_tiles("carries over", lambda: _carried(plane, step, law))


def _carried(plane: Plane, step: Step, law: Law) -> Support:
    shares = _pair_shares(plane, law)
    # Half of a small array's pairs are too few to fit on. But an echo that nearly all pairs agree on is real.
    if _agreement(shares[0]) > max(0.35, 2 / np.sqrt(len(shares[0]))):
        return Support()
    near = _near_pairs(plane.echoes.stations.distance_m, np.abs(shares).sum(axis=0))
    scenes = [Scene(plane, FULL._replace(pairs=pairs)) for pairs in (near, ~near)]

    def slab_gain_db(mix: Mix, delays: Law) -> float:
        return gain_db(*(slab(plane.guide_focuser, plane.echoes, mix, d)[1] for d in (delays.delay_s, None)))

    support, carried_db, objection = Support(), [], "does not carry over between near and far pairs"
    for fitted, judged in (scenes, scenes[::-1]):
        carried_db.append(slab_gain_db(judged.mix, step(fitted, Law())[0]))
        support = support.and_(carried_db[-1], *CARRIED_DB, objection)
        if support.objection:
            return support
    return support.and_(
        float(np.mean(carried_db)) / max(slab_gain_db(FULL, law), 1e-9), *CARRIED_SHARE, objection
    )


def helps_elsewhere(plane: Plane, step: Step, patches: Sequence[Law], heldout_db: float) -> Support:
    """An aberration blurs all alike. Surface waves line up at one echo time, or at a few loud pairs.

    Plane-wave laws cannot take the test of `carries_over`: near pairs alone do not determine them.
    """
    width_m = measure_spread(Scene(plane, FULL).matrix(patches), plane.grid, plane.cell_m).width_m
    if width_m < SHARPEST * ideal_spread(plane.responses, plane.focuser).width_m:
        return Support(0.0, "focuses more sharply than the array can, by merging separate echoes")
    loudness = np.sqrt(sum(map(power, plane.responses.spectra[0])))
    balanced = FULL._replace(pairs=1 / np.maximum(loudness, np.median(loudness[loudness > 0]) / 2))
    delay_s = 0.0 if patches[0].delay_s is None else patches[0].delay_s
    images, support = [], Support()
    for shift_s in GATES / plane.band.width_hz:
        scene, later_s = Scene(plane, balanced), np.broadcast_to(delay_s + shift_s / 2, len(loudness))
        corrected = scene.image([replace(law, delay_s=later_s) for law in patches])
        images.append([corrected, scene.far_field(Law(later_s)).confocal(Law())])
        left = gain_db(*np.swapaxes(images, 0, 1)) / min(heldout_db, AMPLE_DB)
        support = support.and_(left, *SHARE_ELSEWHERE, "helps only the loudest pairs, or one echo time")
        if support.objection:
            break
    return support


def _pair_shares(plane: Plane, law: Law) -> np.ndarray:
    """(point, station, station): what each pair adds to the brightest points."""
    responses, focuser = plane.echoes, plane.guide_focuser
    brightest = np.argsort(-power(focuser.confocal(focuser.reduce(responses, FULL, law.delay_s))[0]))[:GUIDES]
    shares = np.zeros((len(brightest), *responses.spectra.shape[2:]), np.complex64)
    term = np.empty_like(shares[0])
    for index, waves in enumerate(
        focuser.propagator.matrices(points=brightest, frequencies=focuser.bins(responses))
    ):
        delay_s = 0.0 if law.delay_s is None else law.delay_s
        for share, own in zip(
            shares, waves.T.conj() * phasor(responses.frequency_hz[index] * np.atleast_1d(delay_s))
        ):
            np.multiply(responses.at(index), own, out=term)
            term *= own[:, None]
            share += term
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
