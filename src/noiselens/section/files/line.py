"""One line's correlations, and the velocities under it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.geometry import Stations
from noiselens.base.layers import Layer
from noiselens.correlation.files.correlations import read_layout
from noiselens.correlation.method.mdd import OTHER_METHODS
from noiselens.correlation.method.stacks import Correlations
from noiselens.correlation.settings import require_array
from noiselens.errors import UserError
from noiselens.medium.files.medium import read_medium
from noiselens.medium.files.velocity_model import read_model
from noiselens.medium.method.volume import mean_layers
from noiselens.medium.settings import VelocitySettings
from noiselens.recordings.method.members import matching, members
from noiselens.section.settings import SectionSettings


def read_line(
    path: Path, settings: SectionSettings, method: str | None = None
) -> tuple[Correlations, float, list[str]]:
    """The line's correlations, all stations' mean elevation, and notes.

    With one of `other_methods`, its stacks are read in place of the file's own.
    """
    with netcdf.reading(path) as file:
        layout, notes = read_layout(file), []
        require_array(layout.stations.names, "section")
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
        stored, slot = (file[OTHER_METHODS[method]], ()) if method else (file["correlation"], (index,))
        values = np.concatenate([stored[(*slot, chunk)][inside[chunk]] for chunk in layout.chunks()])
    source, receiver = (np.searchsorted(own, ends[inside]) for ends in (layout.source, layout.receiver))
    stacks = Correlations(
        layout.stations.take(own),
        (component,),
        source,
        receiver,
        layout.lag_s,
        values[None],
        band_hz=layout.band_hz,
        of_shots=layout.of_shots,
    )
    return stacks, float(layout.stations.elevation_m.mean()), notes


def other_methods(path: Path, component: str) -> list[str]:
    """The methods whose stacks of this component the file holds beside those of MDD."""
    with netcdf.reading(path) as file:
        first = read_layout(file).components[0]
        return [
            method for method, name in OTHER_METHODS.items() if name in file.variables and component == first
        ]


def for_method(path: Path, settings: SectionSettings, method: str | None = None) -> SectionSettings:
    """Coherence and MDD have taken out the source's wavelet; MDD the illumination and first breaks too."""
    with netcdf.reading(path) as file:
        method = method or getattr(file, "method", "correlation")
        butterfly_m_s = getattr(file, "butterfly_velocity_m_s", None)
    return replace(
        settings,
        spiking=method == "correlation" if settings.spiking is None else settings.spiking,
        sides="both" if method == "mdd" and settings.sides == "auto" else settings.sides,
        mute_velocity_m_s=settings.mute_velocity_m_s or butterfly_m_s,
    )


def line_layers(
    velocity: VelocitySettings | None,
    model: Path | None,
    stations: Stations,
    datum_m: float,
    notes: list[str],
) -> tuple[Layer, ...]:
    """Flat layers under the line, for its moveout and migration.

    `model` is a 3-D model, which is averaged under the line, or the layers of `velocity.shallow`.
    """
    if not velocity or not model:
        return velocity.layers if velocity else ()
    if velocity.shallow:
        return read_medium(model, ()).layers
    part = read_model(model).above(np.inf, datum_m)
    volume = part.as_volume(stations, velocity.model_ratio, velocity.layers)
    notes += [*part.notes, "the 3-D model is averaged under the line, as time migration takes flat layers"]
    bottom_m = max(part.grid.depth_m[-1], *(layer.top_m for layer in velocity.layers), 0)
    return mean_layers(volume, stations.xy_m, 1.01 * bottom_m)
