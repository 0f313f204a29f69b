"""Choose which steps of a chain to keep, by what they do to data that they were not fitted to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from noiselens.base.numerics.waves import gain_db, power
from noiselens.correlation.method.responses import FULL, HALVES, Mix
from noiselens.correlation.method.splitting import pair_signs
from noiselens.imaging.method.corrections.chains import Stage
from noiselens.imaging.method.corrections.safety import Support
from noiselens.imaging.method.laws import Law
from noiselens.imaging.method.noise_floor import independent_cells
from noiselens.imaging.method.scene import Plane, Scene

STANDARD_ERRORS = 3.0
FADE_DB = 1.0  # above its least gain, a law comes in by degrees over this much more
LEAST_STEP_DB = 0.25  # smaller windows always fit a repeating speckle a little better


def fit(scene: Scene, stages: Sequence[Stage], patches: Sequence[Law] = (Law(),)) -> list[Law]:
    for stage in stages:
        patches = [new for law in patches for new in stage.step(scene, law)]
    return list(patches)


def faded(patches: Sequence[Law], share: float) -> list[Law]:
    return [law.faded(share) for law in patches]


@dataclass(frozen=True, eq=False)
class Halves:
    """Two halves of one data set, and the laws that each has given so far."""

    scenes: list[Scene]
    laws: Sequence[Sequence[Law]] = ((Law(),), (Law(),))

    @classmethod
    def of_pairs(cls, plane: Plane, mix: Mix, draw: int) -> "Halves":
        signs = pair_signs(len(plane.focuser.propagator.stations), draw)
        own = 1 if mix.pairs is None else mix.pairs
        return cls([Scene(plane, mix._replace(pairs=own * (1 + side * signs))) for side in (1, -1)])

    def after(self, stages: Sequence[Stage]) -> "Halves":
        return Halves(self.scenes, [fit(scene, stages, laws) for scene, laws in zip(self.scenes, self.laws)])

    def heldout(self, share: float = 1.0) -> np.ndarray:
        """Each half's image (half, point), corrected with what was fitted on the other half."""
        return np.array(
            [scene.image(faded(laws, share)) for scene, laws in zip(self.scenes, self.laws[::-1])]
        )

    @property
    def raw(self) -> np.ndarray:
        return Halves(self.scenes).heldout()

    @property
    def without_waves(self) -> "Halves":
        return Halves(self.scenes, [[Law(laws[0].delay_s)] for laws in self.laws])


@dataclass(frozen=True)
class Trial:
    """What one stage did to held-out intensity. `objection` is why it was dropped, if it was."""

    name: str
    heldout_db: float
    objection: str


@dataclass(frozen=True, eq=False)
class Choice:
    """The stages kept, and the share of their law to apply. `splits` are in time and by pairs."""

    splits: list[Halves]
    kept: tuple[Stage, ...] = ()
    share: float = 0.0
    trials: tuple[Trial, ...] = ()

    def heldout_db(self, share: float) -> float:
        return min(gain_db(halves.heldout(share), halves.raw) for halves in self.splits)


def choose(plane: Plane, floor: np.ndarray, stages: Sequence[Stage]) -> Choice:
    """Go on through the stages while held-out data gain.

    Station delays also brighten a part of what a deep aberrator blurs, and no plane-wave law can take them
    back. So where `auto` keeps them, it tries the rest without them too.
    """
    start = Choice([Halves([Scene(plane, mix) for mix in HALVES]), Halves.of_pairs(plane, FULL, 0)])
    choice = _go_on(plane, floor, start, stages)
    if not choice.kept or choice.kept[0].in_plane_waves or not choice.kept[0].optional:
        return choice
    outdone = replace(choice.trials[0], objection="plane-wave laws do better without them")
    rival = _go_on(plane, floor, replace(start, trials=(outdone,)), stages[1:])
    if rival.kept and rival.heldout_db(rival.share) > choice.heldout_db(choice.share) + LEAST_STEP_DB:
        return rival
    return choice


def chance_db(heldout: np.ndarray, floor: np.ndarray, cells: float) -> float:
    """How much a held-out gain must be to stand out from what the halves' noise does by itself."""
    total = power(heldout).mean(dtype=float)
    noise = min(1.0, 2 * floor.mean() / total) if total else 1.0
    return max(
        LEAST_STEP_DB, float(10 * np.log10(1 + STANDARD_ERRORS * np.sqrt(noise * (2 - noise) / cells)))
    )


def _go_on(plane: Plane, floor: np.ndarray, choice: Choice, stages: Sequence[Stage]) -> Choice:
    for stage in stages:
        earlier = {trial.name: trial.objection for trial in choice.trials}
        if stage.after is None or earlier.get(stage.after) == "":
            choice = _try(plane, floor, choice, stage)
    return choice


def _try(plane: Plane, floor: np.ndarray, choice: Choice, stage: Stage) -> Choice:
    cells = independent_cells(plane.focuser.propagator.stations, plane.grid, plane.cell_m)
    tried, steps_db, totals_db, support = [], [], [], Support(choice.share or 1.0)
    for halves in choice.splits:
        tried.append(halves.after([stage]))
        before, after = halves.heldout(), tried[-1].heldout()
        steps_db.append(gain_db(after, before))
        totals_db.append(gain_db(after, halves.without_waves.heldout()))
        if stage.optional and steps_db[-1] <= chance_db(before, floor, cells):
            support = Support(0, "no gain beyond chance")
        elif stage.least_db and totals_db[-1] <= stage.least_db:
            support = Support(0, f"gains less than {stage.least_db:g} dB")
        if support.objection:
            break
    if stage.guard and not support.objection:
        support = stage.guard(plane, stage.step, tried[0].laws[0], totals_db[0])
        support = support.and_(min(totals_db), stage.least_db, stage.least_db + FADE_DB, "")
    trials = (*choice.trials, Trial(stage.name, min(steps_db), support.objection))
    if support.objection:
        return replace(choice, trials=trials)
    # One share serves the whole law, and a doubtful last step must not weaken a sure first one.
    return Choice(tried, (*choice.kept, stage), max(support.share, choice.share), trials)
