"""From correlations.nc to one line's section."""

from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.axes import line_variables, station_variables
from noiselens.base.geometry import Stations
from noiselens.base.layers import Layer, vertical_time_s
from noiselens.correlation.files.correlations import read_layout
from noiselens.correlation.method.stacks import Correlations
from noiselens.errors import UserError
from noiselens.medium.files.medium import read_medium
from noiselens.medium.files.velocity_model import read_model
from noiselens.medium.method.volume import Volume, mean_layers
from noiselens.medium.settings import VelocitySettings
from noiselens.recordings.method.members import matching, members
from noiselens.section.files.section import result_variables, working_variables
from noiselens.section.files.segy import write_segy
from noiselens.section.method.prestack import sort_line
from noiselens.section.method.profile import migrate_line, stack_line
from noiselens.section.settings import SectionSettings


def run(
    correlations: Path,
    section: Path,
    settings: SectionSettings,
    velocity: VelocitySettings | None,
    model: Path | None = None,
    segy: tuple[Path, ...] = (),
) -> None:
    """`settings.lines` holds this line alone, or none. `segy` is the stack's file, then the migration's."""
    name = next(iter(settings.lines), None)
    stacks, datum_m, notes = _read_line(correlations, settings)
    datum_m = datum_m if velocity is None or velocity.datum_m is None else velocity.datum_m
    layers = _layers(velocity, model, stacks.stations, datum_m, notes)
    recipe = _for_method(correlations, settings)
    sorted_ = sort_line(stacks, recipe, layers[0].velocity_m_s if layers else None, datum_m)
    stack = stack_line(sorted_, layers)
    given = velocity.layers if velocity else ()
    floor_s = 2 * vertical_time_s(layers, given[1].top_m) if len(given) > 1 else None
    migrated = migrate_line(sorted_, stack, layers, floor_s)

    notes += sorted_.notes
    if not layers:
        picked = settings.moveout == "picks" and any(len(a.picked) for a in stack.analyses.values())
        basis = "semblance picks" if picked else "the first breaks' speed"
        notes.append(f"has no `velocity`, so its migration and depths rest on {basis} alone")
    if stack.fold.max() < settings.min_fold:
        notes.append(f"no midpoint has section.min_fold ({settings.min_fold}) traces, so all are masked")
    xy_m, time_s = sorted_.line.place(sorted_.distance_m), sorted_.gather.time_s
    for path, values, title in zip(segy, (stack.values, migrated.in_time), ("stack", "migrated section")):
        text = [f"noiselens: {title} of {name or 'the line'}", f"Datum at {datum_m:g} m"]
        notes += write_segy(
            path, values, time_s[1], xy_m, stack.fold, [*text, stacks.stations.projection or ""]
        )

    variables = result_variables(sorted_, stack, migrated, settings.min_fold) | working_variables(
        sorted_, stack
    )
    variables |= station_variables(stacks.stations, "station_") | line_variables(
        xy_m, stacks.stations.projection
    )
    asked, suffix = asdict(settings), f" ({name})" if name else ""
    chosen = {
        f"section.{key}{suffix}": value
        for key, value in (asdict(migrated.recipe) | {"component": stacks.components[0]}).items()
        if asked[key] in (None, "auto")
    }
    attrs = {
        "line": name,
        "datum_m": datum_m,
        "component": stacks.components[0],
        "band_hz": sorted_.band_hz,
        "mute_velocity_m_s": sorted_.mute_m_s,
        "sides": sorted_.recipe.sides,
        "forward_share": sorted_.forward_share,
        "gather_source": stacks.stations.names[sorted_.example_source],
        "projection": stacks.stations.projection,
    }
    notes = [f"section{suffix}: {note}" for note in notes]
    netcdf.write(section, "Reflection section", variables, attrs, notes, chosen, ("x", "y"))


def _for_method(path: Path, settings: SectionSettings) -> SectionSettings:
    """Coherence and MDD have taken out the source's wavelet; MDD the illumination and first breaks too."""
    with netcdf.reading(path) as file:
        method = getattr(file, "method", "correlation")
        butterfly_m_s = getattr(file, "butterfly_velocity_m_s", None)
    return replace(
        settings,
        spiking=method == "correlation" if settings.spiking is None else settings.spiking,
        sides="both" if method == "mdd" and settings.sides == "auto" else settings.sides,
        mute_velocity_m_s=settings.mute_velocity_m_s or butterfly_m_s,
    )


def _read_line(path: Path, settings: SectionSettings) -> tuple[Correlations, float, list[str]]:
    """The line's correlations, all stations' mean elevation, and notes."""
    with netcdf.reading(path) as file:
        layout, notes = read_layout(file), []
        component, names = settings.component or layout.components[0], layout.stations.names
        if component not in layout.components:
            raise UserError(f"section.component: the correlations have only {', '.join(layout.components)}")
        own = np.arange(len(names))
        for name, patterns in settings.lines.items():
            own = members(names, name, patterns)
            if absent := [p for p in patterns if not matching(names, p)]:
                notes.append(f"these stations have no correlations: {', '.join(absent)}")
        inside, index = (
            np.isin(layout.source, own) & np.isin(layout.receiver, own),
            layout.components.index(component),
        )
        values = np.concatenate(
            [file["correlation"][index, chunk][inside[chunk]] for chunk in layout.chunks()]
        )
    source, receiver = (np.searchsorted(own, ends[inside]) for ends in (layout.source, layout.receiver))
    stacks = Correlations(
        layout.stations.take(own),
        (component,),
        source,
        receiver,
        layout.lag_s,
        values[None],
        band_hz=layout.band_hz,
    )
    return stacks, float(layout.stations.elevation_m.mean()), notes


def _layers(
    velocity: VelocitySettings | None,
    model: Path | None,
    stations: Stations,
    datum_m: float,
    notes: list[str],
) -> tuple[Layer, ...]:
    """`model` is a 3-D model, which is averaged under the line, or the layers of `velocity.shallow`."""
    if not velocity or not model:
        return velocity.layers if velocity else ()
    if velocity.shallow:
        return read_medium(model, ()).layers
    part = read_model(model).above(np.inf, datum_m)
    speed_m_s = part.velocity_m_s / velocity.model_ratio
    volume = Volume(part.grid, speed_m_s, part.chart(stations.projection), velocity.layers)
    if not volume.covers(stations.y_m, stations.x_m).any():
        raise UserError(f"{model}: lies under none of the line's stations. Are both in the same coordinates?")
    notes += [*part.notes, "the 3-D model is averaged under the line, as time migration takes flat layers"]
    bottom_m = max(part.grid.depth_m[-1], *(layer.top_m for layer in velocity.layers), 0)
    return mean_layers(volume, stations.xy_m, 1.01 * bottom_m)
