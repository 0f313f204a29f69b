"""The `detail_*` variables of a corrected depth: its laws, and its focus step by step."""

import numpy as np

from noiselens.base.files.netcdf import DECIBELS, Variable, variable
from noiselens.base.numerics.waves import power
from noiselens.imaging.method import anatomy
from noiselens.imaging.method.corrections.distortion import entropy_bits
from noiselens.imaging.method.validation import Corrected

DETAIL = "detail_"


def detail_variables(result: Corrected, units: float) -> dict[str, Variable]:
    """None where no step is kept. `units` turns the scene's intensities into the file's."""
    if len(result.history) == 1:
        return {}
    scene = result.scene
    gains_db, widths_m = anatomy.step_figures(scene, result.history)
    pictures = np.array([anatomy.matrix_picture(scene.matrix(result.history[at])) for at in (0, -1)])
    variables = {
        "step_gain_db": variable("step", gains_db, DECIBELS, "gain before any step, and after each one kept"),
        "step_width_m": variable(
            "step", widths_m, "m", "RPSF width before any step, and after each one kept"
        ),
        "matrix": variable(
            "before_after matrix_output matrix_input",
            (pictures / (pictures.max() or 1)).astype("f4"),
            "1",
            "intensity of the focused matrix in blocks of points, over its largest",
        ),
    }
    if result.patches[0].has_waves:
        variables |= _of_waves(result, units)
    return {DETAIL + name: item for name, item in variables.items()}


def _of_waves(result: Corrected, units: float) -> dict[str, Variable]:
    scene, plane = result.scene, result.scene.plane
    laws, values = (
        anatomy.shown_laws(scene, result.patches),
        anatomy.distortion_spectrum(scene, result.patches),
    )
    images = np.array([power(scene.confocal(law)).reshape(plane.grid.shape) for law in result.patches], float)
    areas = np.array(
        [law.confined(np.ones(plane.grid.size)).reshape(plane.grid.shape) for law in result.patches]
    )
    # A wavefront that rises towards the east has its phase falling that way.
    north, east = -plane.waves.vectors_per_m.T / plane.band.centre_hz
    x_m, y_m = np.transpose([law.place_m for law in laws])
    return {
        "singular_value": variable("mode", values, "1", "of the output distortion matrix, scaled"),
        "entropy": variable("", entropy_bits(values), "bit", "entropy of the singular values"),
        "patch_intensity": variable("patch y x", images * units, "1", "the whole image under a patch's law"),
        "patch_area": variable("patch y x", areas.astype("f4"), "1", "share of a point that a patch images"),
        "law_phase": variable("law direction", np.array([law.phase for law in laws]), "rad", "input law"),
        "law_strength": variable(
            "law direction", np.array([law.strength for law in laws]), "1", "what a wave adds to the image"
        ),
        "law_x": variable("law", x_m, "m", "where the law is shown, east"),
        "law_y": variable("law", y_m, "m", "where the law is shown, north"),
        "slowness_east": variable("direction", east, "s m-1", "of the rising wave"),
        "slowness_north": variable("direction", north, "s m-1", "of the rising wave"),
    }
