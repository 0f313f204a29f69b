"""The report on lines' sections, and on each station's own echoes."""

from noiselens.base.drawing.parts import Results, Section
from noiselens.section.figures import line, own_echoes
from noiselens.section.figures.line import for_print

__all__ = ["for_print", "own_echoes", "sections"]


def sections(results: Results) -> list[Section]:
    return results.each("section", line.sections) + results.each("zero_offset", own_echoes.sections)
