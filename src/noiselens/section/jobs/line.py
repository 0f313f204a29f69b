"""From correlations.nc to one line's section."""

from pathlib import Path

from noiselens.base.files import netcdf
from noiselens.base.layers import vertical_time_s
from noiselens.medium.settings import VelocitySettings
from noiselens.section.files.line import for_method, line_layers, read_line
from noiselens.section.files.section import section_contents
from noiselens.section.files.segy import write_segy
from noiselens.section.method.prestack import sort_line
from noiselens.section.method.profile import migrate_line, stack_line
from noiselens.section.settings import SectionSettings


def make_section(
    correlations: Path,
    section: Path,
    settings: SectionSettings,
    velocity: VelocitySettings | None,
    model: Path | None = None,
    segy: tuple[Path, ...] = (),
) -> None:
    """Sort, stack and migrate one line.

    `settings.lines` holds this line alone, or none. `segy` is the stack's file, then the migration's.
    """
    name = next(iter(settings.lines), None)
    stacks, datum_m, notes = read_line(correlations, settings)
    datum_m = datum_m if velocity is None or velocity.datum_m is None else velocity.datum_m
    layers = line_layers(velocity, model, stacks.stations, datum_m, notes)
    recipe = for_method(correlations, settings)
    prestack = sort_line(stacks, recipe, layers[0].velocity_m_s if layers else None, datum_m)
    stack = stack_line(prestack, layers)
    given = velocity.layers if velocity else ()
    floor_s = 2 * vertical_time_s(layers, given[1].top_m) if len(given) > 1 else None
    migrated = migrate_line(prestack, stack, layers, floor_s)

    notes += prestack.notes
    if not layers:
        picked = settings.moveout == "picks" and any(len(a.picked) for a in stack.analyses.values())
        basis = "semblance picks" if picked else "the first breaks' speed"
        notes.append(f"has no `velocity`, so its migration and depths rest on {basis} alone")
    if stack.fold.max() < settings.min_fold:
        notes.append(f"no midpoint has section.min_fold ({settings.min_fold}) traces, so all are masked")
    xy_m, time_s = prestack.line.place(prestack.distance_m), prestack.gather.time_s
    for path, values, title in zip(segy, (stack.values, migrated.in_time), ("stack", "migrated section")):
        text = [f"noiselens: {title} of {name or 'the line'}", f"Datum at {datum_m:g} m"]
        notes += write_segy(
            path, values, time_s[1], xy_m, stack.fold, [*text, stacks.stations.projection or ""]
        )

    netcdf.write(section, *section_contents(stacks, prestack, stack, migrated, settings, datum_m, notes))
