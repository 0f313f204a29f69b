"""From correlations.nc to one line's section."""

from dataclasses import replace
from pathlib import Path

from noiselens.base.files import netcdf
from noiselens.base.layers import vertical_time_s
from noiselens.medium.settings import VelocitySettings
from noiselens.section.files.line import for_method, line_layers, other_methods, read_line
from noiselens.section.files.section import doubts, section_contents
from noiselens.section.files.segy import write_segy
from noiselens.section.method.profile import process_line
from noiselens.section.settings import SectionSettings


def make_section(
    correlations: Path,
    section: Path,
    settings: SectionSettings,
    velocity: VelocitySettings | None,
    model: Path | None = None,
    segy: tuple[Path, ...] = (),
) -> None:
    """`settings.lines` holds this line alone, or none. `segy` is the stack's file, then the migration's."""
    name = next(iter(settings.lines), None)
    stacks, datum_m, notes = read_line(correlations, settings)
    datum_m = datum_m if velocity is None or velocity.datum_m is None else velocity.datum_m
    layers = line_layers(velocity, model, stacks.stations, datum_m, notes)
    given = velocity.layers if velocity else ()
    floor_s = 2 * vertical_time_s(layers, given[1].top_m) if len(given) > 1 else None
    ground = layers, datum_m, floor_s
    prestack, stack, migrated = process_line(stacks, for_method(correlations, settings), *ground)
    others = {}
    for method in other_methods(correlations, stacks.components[0]):
        recipe = replace(for_method(correlations, settings, method), bin_m=prestack.bin_m)
        others[method] = process_line(read_line(correlations, settings, method)[0], recipe, *ground)[2]
    notes += prestack.notes + doubts(stack, settings, bool(layers))
    xy_m, time_s = prestack.line.place(prestack.distance_m), prestack.gather.time_s
    for path, values, title in zip(segy, (stack.values, migrated.in_time), ("stack", "migrated section")):
        text = [f"noiselens: {title} of {name or 'the line'}", f"Datum at {datum_m:g} m"]
        notes += write_segy(
            path, values, time_s[1], xy_m, stack.fold, [*text, stacks.stations.projection or ""]
        )

    contents = section_contents(stacks, prestack, stack, migrated, settings, datum_m, notes, others)
    netcdf.write(section, *contents)
