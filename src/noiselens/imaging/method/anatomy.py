"""What a reader of the papers looks at to judge one depth's correction."""

from dataclasses import dataclass

import numpy as np

from noiselens.base.numerics.waves import gain_db, power
from noiselens.imaging.method.antidiagonals import strengths
from noiselens.imaging.method.corrections.distortion import singular_values
from noiselens.imaging.method.laws import INPUT, OUTPUT, Law
from noiselens.imaging.method.resolution import measure_spread
from noiselens.imaging.method.scene import Scene

MOST_ROWS = 256  # of a picture of the focused matrix


@dataclass(frozen=True, eq=False)
class ShownLaw:
    """A law at one place (x, y): each wave's input `phase` at the band's centre, and its `strength`."""

    place_m: np.ndarray
    phase: np.ndarray
    strength: np.ndarray


def step_figures(scene: Scene, history: list[list[Law]]) -> tuple[np.ndarray, np.ndarray]:
    """The confocal gain and the RPSF's width under each set of laws (Touma et al. 2023, table 2)."""
    plane, raw, figures = scene.plane, scene.image(history[0]), []
    for patches in history:
        matrix = scene.matrix(patches)
        figures.append(
            (gain_db(matrix.diagonal(), raw), measure_spread(matrix, plane.grid, plane.cell_m).width_m)
        )
    gains_db, widths_m = np.transpose(figures)
    return gains_db, widths_m


def matrix_picture(matrix: np.ndarray) -> np.ndarray:
    """A focused matrix's intensity, averaged over blocks where it is large."""
    starts = np.arange(0, len(matrix), -(-len(matrix) // MOST_ROWS))
    counts = np.diff(starts, append=len(matrix))
    sums = np.add.reduceat(np.add.reduceat(power(matrix), starts, axis=0), starts, axis=1)
    return sums / np.outer(counts, counts)


def distortion_spectrum(scene: Scene, patches: list[Law]) -> np.ndarray:
    """The distortion matrix's singular values before any plane-wave law (Touma et al. 2021, fig. 4)."""
    plain = Law(patches[0].delay_s)
    return singular_values(scene.far_field(plain).distortion(plain, OUTPUT))


def shown_laws(scene: Scene, patches: list[Law]) -> list[ShownLaw]:
    """Each patch's law at the middle of its echoes.

    A single local law is shown at four more places too, one standard deviation of the echoes away.
    """
    plane, xy_m, shown = scene.plane, scene.plane.grid.xy_m, []
    for law in patches:
        intensity = power(scene.image([law])).astype(float) + 1e-300
        middle_m = np.average(xy_m, axis=0, weights=intensity)
        spread_m = np.diag(np.sqrt(np.average((xy_m - middle_m) ** 2, axis=0, weights=intensity)))
        steps_m = [np.zeros(2), *(np.r_[-spread_m, spread_m] if law.is_local and len(patches) == 1 else ())]
        points = dict.fromkeys(np.hypot(*(xy_m - middle_m - step_m).T).argmin() for step_m in steps_m)
        strength = strengths(plane.waves, scene.far_field(law).far(law), law.area)
        phases = np.broadcast_to(law.at_centre(plane.band.centre_hz)[INPUT], (len(xy_m), len(strength)))
        shown += [ShownLaw(xy_m[point], np.angle(phases[point]), strength) for point in points]
    return shown
