"""The report on the curves and the shear velocity."""

from noiselens.base.drawing.parts import Results, Section
from noiselens.surface_waves.figures import dispersion


def sections(results: Results) -> list[Section]:
    return results.each("dispersion", dispersion.sections)
