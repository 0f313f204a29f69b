"""The report on the correlations and the earthquakes."""

from noiselens.base.drawing.parts import Results, Section
from noiselens.correlation.figures import events, faults, quality
from noiselens.correlation.files.correlations import read_binned


def sections(results: Results) -> list[Section]:
    binned = map(read_binned, results.paths("correlations"))
    found = [quality.section(own.stations, own.components[0], own.lag_s, gather) for own, gather in binned]
    found += [section for path in results.paths("correlations") for section in faults.sections(path)]
    return found + results.each("events", events.sections)
