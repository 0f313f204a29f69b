"""Correct one depth, and judge each of its points against noise and against clutter."""

from dataclasses import dataclass, replace

import numpy as np

from noiselens.errors import UserError
from noiselens.imaging.method.corrections.chains import stages_of
from noiselens.imaging.method.noise_floor import clutter_floor, snr_db, trust_threshold
from noiselens.imaging.method.scene import Plane
from noiselens.imaging.method.validation import Corrected, correct
from noiselens.imaging.settings.image import CorrectionSettings


@dataclass(frozen=True, eq=False)
class Judged:
    """A corrected depth, and how far each point stands above noise and above clutter.

    `floor` is the noise's intensity, and `clutter` that of shuffled pairs. `halves` (halving, half, point)
    are the held-out complex images of halves in time, and of halves of the pairs. The other arrays have one
    value a point.
    """

    corrected: Corrected
    floor: np.ndarray
    clutter: np.ndarray
    halves: np.ndarray
    snr_db: np.ndarray
    coherence_db: np.ndarray
    threshold_db: float
    notes: list[str]

    @property
    def trusted(self) -> np.ndarray:
        return self.snr_db > self.threshold_db

    @property
    def coherent(self) -> np.ndarray:
        return np.minimum(self.snr_db, self.coherence_db) > self.threshold_db


def correct_and_judge(
    plane: Plane, floor: np.ndarray, settings: CorrectionSettings, is_weighted: bool, is_dark: bool = False
) -> Judged:
    """Apply the corrections asked for, and test every point. `floor` is the noise's intensity before them.

    In a tile that `is_dark`, `auto` tries no plane-wave laws: they would gather its neighbours' blur.
    """
    plane, notes = replace(plane, local_window_m=settings.local_window_m), []
    stages = stages_of(settings.correction) if plane.focused.any() else []
    if is_dark and settings.correction == "auto":
        stages = [stage for stage in stages if not stage.in_plane_waves]
    if not plane.grid.is_even and any(stage.in_plane_waves for stage in stages):
        if settings.correction != "auto":
            raise UserError(
                "image.correction: the plane-wave steps need evenly spaced image.x_m and image.y_m"
            )
        stages = [stage for stage in stages if not stage.in_plane_waves]
        notes.append("image.x_m or image.y_m is uneven, so `auto` tried station delays only")
    # Without the weights, laws are applied whole: those configs must keep giving release 0.2's image.
    result = correct(plane, floor, stages, gradual=is_weighted)
    floor = floor * result.against_noise.floor_gain
    clutter, shuffled = clutter_floor(plane.focuser, plane.echoes, plane.cell_m)
    clutter = clutter * result.against_clutter.floor_gain
    halves = np.array(
        [result.against_noise.halves(plane.focused[1].diagonal()), result.against_clutter.halves(shuffled)]
    )
    threshold = trust_threshold(settings.false_alarm_rate, plane.echoes.stations, plane.grid, plane.cell_m)
    over_noise_db, over_clutter_db = (
        snr_db(result.against_noise.crossed, floor),
        snr_db(result.against_clutter.crossed, clutter),
    )
    threshold_db = 10 * np.log10(threshold)
    return Judged(result, floor, clutter, halves, over_noise_db, over_clutter_db, threshold_db, notes)
