"""Run a chain of corrections, and judge it on data that it was not fitted to.

The data are halved in two ways. Halves in time share no noise, and halves of the pairs share no clutter.
Each way has a null that holds no echo and goes through the same fit: the difference of the halves in time,
and the stack with a random sign on each pair.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from noiselens.base.numerics.waves import gain_db, power
from noiselens.correlation.method.responses import FULL, HALVES, NULL, Mix
from noiselens.correlation.method.splitting import pair_signs
from noiselens.imaging.method.corrections.chains import Stage
from noiselens.imaging.method.corrections.safety import Support
from noiselens.imaging.method.noise_floor import independent_cells, local_mean
from noiselens.imaging.method.plane_waves import Law
from noiselens.imaging.method.scene import Plane, Scene

STANDARD_ERRORS = 3.0
FADE_DB = 1.0  # above its least gain, a law comes in by degrees over this much more
LEAST_STEP_DB = 0.25  # smaller windows always fit a repeating speckle a little better


@dataclass(frozen=True)
class Trial:
    """What one stage did to held-out intensity. `objection` is why it was dropped, if it was."""

    name: str
    heldout_db: float
    objection: str


@dataclass(frozen=True, eq=False)
class Evidence:
    """An image that no correction can have brightened by fitting its noise.

    `crossed` is the mean of each half's confocal image under the other half's laws. `floor_gain` is the
    factor by which the same fit raises its null at each point.
    """

    crossed: np.ndarray
    floor_gain: np.ndarray


@dataclass(frozen=True, eq=False)
class Corrected:
    """A depth after correction, with the evidence for that correction.

    `confocal` and `matrix` are the full stack's, under `patches`, which are `share` of the fitted laws.
    """

    patches: list[Law]
    share: float
    confocal: np.ndarray
    matrix: np.ndarray
    against_noise: Evidence
    against_clutter: Evidence
    gain_db: float
    heldout_db: float
    null_db: float
    trials: list[Trial]


def chance_db(heldout: np.ndarray, floor: np.ndarray, cells: float) -> float:
    """How much a held-out gain must be to stand out from what the halves' noise does by itself."""
    total = power(heldout).mean(dtype=float)
    noise = min(1.0, 2 * floor.mean() / total) if total else 1.0
    return max(
        LEAST_STEP_DB, float(10 * np.log10(1 + STANDARD_ERRORS * np.sqrt(noise * (2 - noise) / cells)))
    )


def _fit(scene: Scene, stages: Sequence[Stage], patches: Sequence[Law] = (Law(),)) -> list[Law]:
    for stage in stages:
        patches = [new for law in patches for new in stage.step(scene, law)]
    return list(patches)


def _faded(patches: Sequence[Law], share: float) -> list[Law]:
    return [law.faded(share) for law in patches]


@dataclass(frozen=True, eq=False)
class _Halves:
    """Two halves of one data set, and the laws that each has given so far."""

    scenes: list[Scene]
    laws: Sequence[Sequence[Law]] = ((Law(),), (Law(),))

    @classmethod
    def of_pairs(cls, plane: Plane, mix: Mix, draw: int) -> "_Halves":
        signs = pair_signs(len(plane.focuser.propagator.stations), draw)
        own = 1 if mix.pairs is None else mix.pairs
        return cls([Scene(plane, mix._replace(pairs=own * (1 + side * signs))) for side in (1, -1)])

    def after(self, stages: Sequence[Stage]) -> "_Halves":
        return _Halves(
            self.scenes, [_fit(scene, stages, laws) for scene, laws in zip(self.scenes, self.laws)]
        )

    def heldout(self, share: float = 1.0) -> np.ndarray:
        """Each half's image (half, point), corrected with what was fitted on the other half."""
        return np.array(
            [scene.image(_faded(laws, share)) for scene, laws in zip(self.scenes, self.laws[::-1])]
        )

    @property
    def raw(self) -> np.ndarray:
        return _Halves(self.scenes).heldout()


def correct(plane: Plane, floor: np.ndarray, stages: Sequence[Stage], gradual: bool = True) -> Corrected:
    """Choose the stages on the halves, then fit those on the full stack and on the nulls.

    Each station sees a point once, so an array can fix no more phases than it has stations. Freer laws
    gather whatever neighbouring pairs share, and no halving shows that. So all evidence rests on laws with
    that many phases at most. A step that was asked for by name still gives its image as published.

    If `gradual`, a law that barely passes its checks is applied only in part.
    """
    limited = plane.with_most_phases(len(plane.focuser.propagator.stations))
    kept, share, trials, splits = _choose(limited, floor, stages)
    share = share if gradual else 1.0
    plane = limited if any(stage.guard for stage in kept) else plane
    full = Scene(plane, FULL)
    raw = full.image([Law()])
    if not kept:
        untouched = Evidence(raw, np.ones(len(raw)))
        return Corrected([Law()], 0.0, raw, plane.focused[0], untouched, untouched, 0.0, 0.0, 0.0, trials)

    images = [halves.heldout(share) for halves in splits]
    heldout_db = min(gain_db(image, halves.raw) for image, halves in zip(images, splits))
    del splits
    shuffled = FULL._replace(pairs=pair_signs(len(plane.focuser.propagator.stations)))
    against_noise, against_clutter = (
        Evidence(image.mean(axis=0), _floor_gain(limited, mix, kept, share))
        for image, mix in zip(images, (NULL, shuffled))
    )
    null = Scene(plane, NULL)
    null_db = gain_db(null.image(_faded(_fit(null, kept), share)), null.image([Law()]))
    patches = _faded(_fit(full, kept), share)
    confocal = full.image(patches)
    matrix = sum(
        (full.far_field(law).matrix(law) for law in patches[1:]),
        full.far_field(patches[0]).matrix(patches[0]),
    )
    return Corrected(
        patches,
        share,
        confocal,
        matrix,
        against_noise,
        against_clutter,
        gain_db(confocal, raw),
        heldout_db,
        null_db,
        trials,
    )


def _choose(
    plane: Plane, floor: np.ndarray, stages: Sequence[Stage]
) -> tuple[list[Stage], float, list[Trial], list[_Halves]]:
    """The stages kept, the share of their law to apply, all trials, and both splits with their laws."""
    splits = [_Halves([Scene(plane, mix) for mix in HALVES]), _Halves.of_pairs(plane, FULL, 0)]
    cells = independent_cells(plane.focuser.propagator.stations, plane.grid, plane.cell_m)
    kept: list[Stage] = []
    trials: list[Trial] = []
    share = 1.0
    for stage in stages:
        if stage.follows and trials[-1].objection:
            continue
        tried, steps_db, totals_db, support = [], [], [], Support(share)
        for halves in splits:
            tried.append(halves.after([stage]))
            before, after = halves.heldout(), tried[-1].heldout()
            steps_db.append(gain_db(after, before))
            totals_db.append(gain_db(after, halves.raw))
            if stage.optional and steps_db[-1] <= chance_db(before, floor, cells):
                support = Support(0, "no gain beyond chance")
            elif stage.least_db and totals_db[-1] <= stage.least_db:
                support = Support(0, f"gains less than {stage.least_db:g} dB")
            if support.objection:
                break
        if stage.guard and not support.objection:
            support = stage.guard(plane, stage.step, tried[0].laws[0][0], totals_db[0])
            support = support.and_(min(totals_db), stage.least_db, stage.least_db + FADE_DB, "")
        trials.append(Trial(stage.name, min(steps_db), support.objection))
        if not support.objection:
            splits, share = tried, support.share
            kept.append(stage)
            if stage.final:
                break
    return kept, share, trials, splits


def _floor_gain(plane: Plane, null: Mix, stages: Sequence[Stage], share: float) -> np.ndarray:
    """Each half's law leans towards the other half's noise, and sums of patches add it up several times."""
    halves = _Halves.of_pairs(plane, null, 1).after(stages)
    levels = np.column_stack([power(images.mean(axis=0)) for images in (halves.heldout(share), halves.raw)])
    after, before = local_mean(levels, plane.focuser, plane.cell_m).T
    return np.divide(after, before, out=np.ones(len(before)), where=before > 0).clip(1)
