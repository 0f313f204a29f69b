"""Run a chain of corrections, and judge it on data that it was not fitted to.

The data are halved in two ways. Halves in time share no noise, and halves of the pairs share no clutter.
Each way has a null that holds no echo and goes through the same fit: the difference of the halves in time,
and the stack with a random sign on each pair.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from noiselens.base.numerics.waves import gain_db, power
from noiselens.correlation.method.responses import FULL, NULL, Mix
from noiselens.correlation.method.splitting import pair_signs
from noiselens.imaging.method.choice import Halves, Trial, choose, faded, fit
from noiselens.imaging.method.corrections.chains import Stage
from noiselens.imaging.method.laws import Law
from noiselens.imaging.method.noise_floor import local_mean
from noiselens.imaging.method.scene import Plane, Scene


@dataclass(frozen=True, eq=False)
class Evidence:
    """An image that no correction can have brightened by fitting its noise.

    `crossed` is the mean of each half's confocal image under the other half's laws. `floor_gain` is the
    factor by which the same fit raises its null at each point. `difference` is half that between the two
    images, or None where no law was kept.
    """

    crossed: np.ndarray
    floor_gain: np.ndarray
    difference: np.ndarray | None = None

    def halves(self, plain: np.ndarray) -> np.ndarray:
        """The two images (half, point). `plain` is their `difference` without any law."""
        difference = plain if self.difference is None else self.difference
        return np.array([self.crossed + difference, self.crossed - difference])


@dataclass(frozen=True, eq=False)
class Corrected:
    """A depth after correction, with the evidence for that correction.

    `history` holds the laws of the full stack, `scene`, before any step and after each one that is kept.
    They are `share` of the fitted ones.
    """

    scene: Scene
    history: list[list[Law]]
    share: float
    confocal: np.ndarray
    against_noise: Evidence
    against_clutter: Evidence
    gain_db: float
    heldout_db: float
    null_db: float
    trials: Sequence[Trial]

    @property
    def patches(self) -> list[Law]:
        return self.history[-1]


def correct(plane: Plane, floor: np.ndarray, stages: Sequence[Stage], gradual: bool = True) -> Corrected:
    """Choose the stages on the halves, then fit those on the full stack and on the nulls.

    Each station sees a point once, so an array can fix no more phases than it has stations. Freer laws
    gather whatever neighbouring pairs share, and no halving shows that. So all evidence rests on laws with
    that many phases at most. A step that was asked for by name still gives its image with all of them.

    If `gradual`, a law that barely passes its checks is applied only in part.
    """
    limited = plane.with_most_phases(len(plane.focuser.propagator.stations))
    choice = choose(limited, floor, stages)
    kept, trials, share = choice.kept, choice.trials, choice.share if gradual else 1.0
    plane = limited if any(stage.guard for stage in kept) else plane
    full, history = Scene(plane, FULL), [[Law()]]
    raw = full.image(history[0])
    if not kept:
        untouched = Evidence(raw, np.ones(len(raw)))
        return Corrected(full, history, 0.0, raw, untouched, untouched, 0.0, 0.0, 0.0, trials)

    crossed, heldout_db = [own.heldout(share) for own in choice.splits], choice.heldout_db(share)
    # A patch's law can copy its half's noise at one point. The two crossed images are then alike there, and
    # their mean has up to twice the variance, at places that no null can foretell.
    margins = [2 if max(map(len, own.laws)) > 1 else 1 for own in choice.splits]
    del choice  # its scenes hold several focused matrices
    shuffled = FULL._replace(pairs=pair_signs(len(plane.focuser.propagator.stations)))
    against_noise, against_clutter = (
        Evidence((first + second) / 2, margin * _floor_gain(limited, mix, kept, share), (first - second) / 2)
        for (first, second), margin, mix in zip(crossed, margins, (NULL, shuffled))
    )
    null_db = _fitted_gain_db(Scene(plane, NULL), kept, share)
    for stage in kept:
        history.append(fit(full, [stage], history[-1]))
    history = [faded(patches, share) for patches in history]
    confocal = full.image(history[-1])
    gains_db = gain_db(confocal, raw), heldout_db, null_db
    return Corrected(full, history, share, confocal, against_noise, against_clutter, *gains_db, trials)


def _fitted_gain_db(scene: Scene, stages: Sequence[Stage], share: float) -> float:
    return gain_db(scene.image(faded(fit(scene, stages), share)), scene.image([Law()]))


def _floor_gain(plane: Plane, null: Mix, stages: Sequence[Stage], share: float) -> np.ndarray:
    """Each half's law leans towards the other half's noise."""
    halves = Halves.of_pairs(plane, null, 1).after(stages)
    levels = np.column_stack([power(images.mean(axis=0)) for images in (halves.heldout(share), halves.raw)])
    after, before = local_mean(levels, plane.focuser, plane.cell_m).T
    return np.divide(after, before, out=np.ones(len(before)), where=before > 0).clip(1)
