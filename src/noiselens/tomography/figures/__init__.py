"""The report on the model, its fit and its resolution."""

from noiselens.base.drawing.parts import Results, Section
from noiselens.tomography.figures import model


def sections(results: Results) -> list[Section]:
    return results.each("tomography", model.sections)
