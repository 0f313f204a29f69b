"""Run a chain of corrections, and judge it on data that it was not fitted to."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from noiselens.matrix.corrections.chains import Stage
from noiselens.matrix.noise_floor import SMOOTHING_CELLS, independent_cells
from noiselens.matrix.plane_waves import Law
from noiselens.matrix.resolution import smooth
from noiselens.matrix.responses import FULL, HALVES, NULL, gain_db, power
from noiselens.matrix.scene import Plane, Scene

STANDARD_ERRORS = 3.0
LEAST_STEP_DB = 0.25  # smaller windows always fit a repeating speckle a little better


@dataclass(frozen=True)
class Trial:
    """What one stage did to held-out intensity. `objection` is why it was dropped, if it was."""

    name: str
    heldout_db: float
    objection: str


@dataclass(frozen=True, eq=False)
class Corrected:
    """`confocal` and `matrix` are the full stack's, under `patches`. `crossed` is the mean of each half's
    confocal image under the other half's laws, in which no law can have brightened its own noise.
    `noise_gain` is the factor by which the laws raise the noise floor at each point.
    """

    patches: list[Law]
    confocal: np.ndarray
    matrix: np.ndarray
    crossed: np.ndarray
    noise_gain: np.ndarray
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


def _advance(scene: Scene, patches: list[Law], stage: Stage) -> list[Law]:
    return [new for law in patches for new in stage.step(scene, law)]


def correct(plane: Plane, floor: np.ndarray, stages: Sequence[Stage]) -> Corrected:
    """Choose the stages on the halves, then fit those on the full stack and on the null."""
    halves = [Scene(plane, mix) for mix in HALVES]
    laws = [[Law()], [Law()]]
    heldout = raw = np.array([half.image([Law()]) for half in halves])
    kept: list[Stage] = []
    trials: list[Trial] = []
    dropped = False
    cells = independent_cells(plane.focuser.propagator.stations, plane.grid, plane.cell_m)
    for stage in stages:
        if stage.follows and dropped:
            continue
        tried = [_advance(half, patches, stage) for half, patches in zip(halves, laws)]
        images = np.array([half.image(patches) for half, patches in zip(halves, tried[::-1])])
        gain, reason = gain_db(images, heldout), ""
        if stage.optional and gain <= chance_db(heldout, floor, cells):
            reason = "no gain beyond chance"
        elif stage.guard:
            reason = stage.guard(plane, stage.step, tried[0][0], gain_db(images, raw))
        trials.append(Trial(stage.name, gain, reason))
        dropped = bool(reason)
        if not dropped:
            laws, heldout = tried, images
            kept.append(stage)
            if stage.final:
                break
    del halves

    def fit(scene: Scene) -> tuple[list[Law], np.ndarray, float]:
        patches = [Law()]
        for stage in kept:
            patches = _advance(scene, patches, stage)
        image = scene.image(patches)
        return patches, image, gain_db(image, scene.image([Law()]))

    full, null = Scene(plane, FULL), Scene(plane, NULL)
    patches, confocal, gain = fit(full)
    # Delays leave the noise as it was; only phases, and above all sums of patches, can raise it.
    after, before = (
        smooth(power(null.image(laws)), plane.grid, SMOOTHING_CELLS * plane.cell_m)
        for laws in ([Law(None, law.phases) for law in patches], [Law()])
    )
    return Corrected(
        patches,
        confocal,
        sum(
            (full.far_field(law).matrix(law) for law in patches[1:]),
            full.far_field(patches[0]).matrix(patches[0]),
        ),
        heldout.mean(axis=0),
        np.divide(after, before, out=np.ones(len(before)), where=before > 0).clip(1),
        gain,
        gain_db(heldout, raw),
        fit(null)[2],
        trials,
    )
