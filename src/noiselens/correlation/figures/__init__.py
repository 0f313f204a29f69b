"""The report on the correlations and the earthquakes."""

from noiselens.base.drawing.parts import Results, Section
from noiselens.correlation.figures import faults, quality, shots
from noiselens.correlation.files.correlations import read_binned


def sections(results: Results) -> list[Section]:
    found = []
    for path in results.paths("correlations"):
        layout, gather = results.read(path, read_binned)
        if layout.roles is not None:
            found.append(shots.section(path, layout))
            continue
        section = quality.section(layout.stations, layout.components[0], layout.lag_s, gather)
        found.append(faults.added_to(section, path))
    if results.paths("events"):
        from noiselens.correlation.figures import events  # which needs xarray, and noise alone does not

        found += results.each("events", events.sections)
    return found
