"""Read correlations.nc a run of pairs at a time, into what spectra/*.nc holds."""

from dataclasses import replace
from typing import Any

import numpy as np

from noiselens.base.files.netcdf import Contents, variable
from noiselens.base.log import progress, warn
from noiselens.correlation.files.correlations import Layout
from noiselens.correlation.method.components import Component, imaged_component
from noiselens.correlation.method.responses import Band
from noiselens.errors import UserError
from noiselens.imaging.files.spectra import clutter_variables
from noiselens.imaging.files.stacks import plan_spectra, read_stacks
from noiselens.imaging.method import defaults
from noiselens.imaging.method.assembly import Assembly
from noiselens.imaging.method.clutter import Clutter, measure_clutter, passband
from noiselens.imaging.settings.image import SpectraSettings

COPIES = 48  # of a trace, while it is worked on
SAMPLED_PAIRS = 6000


def spectra_contents(
    origin: str,
    stacks: Any,
    layout: Layout,
    settings: SpectraSettings,
    speed_m_s: float,
    datum_m: float | None,
    weighted: bool = False,
) -> Contents:
    """Mute, weigh and transform all pairs into the imaged band's response matrices.

    `stacks` gives the arrays of a correlations.nc by name. `speed_m_s` is the top layer's.
    """
    header, conditioning, chosen = plan_spectra(layout, settings, speed_m_s, datum_m)
    component = imaged_component(layout.components, settings.component)
    clutter = _sampled_clutter(stacks, layout, component, header.band, speed_m_s) if weighted else None
    if clutter and not settings.mute_velocity_m_s:
        mute_m_s = chosen["image.mute_velocity_m_s"] = defaults.mute_velocity_m_s(
            speed_m_s, clutter.direct_m_s
        )
        conditioning = replace(conditioning, mute_velocity_m_s=mute_m_s)
    assembly, runs = Assembly(layout.stations, conditioning, clutter), layout.chunks(COPIES)
    for part in progress(runs, len(runs), "spectra"):
        pairs, traces = read_stacks(stacks, layout, component, part)
        assembly.add(layout.source[pairs].astype(int), layout.receiver[pairs].astype(int), traces)
    matrices, scale = assembly.finish()
    if not scale:
        raise UserError(
            f"{origin}: has nothing to image: the {component.name} pairs are empty, or "
            "all their lags are muted. See image.mute_velocity_m_s and max_lag_s"
        )
    splits = assembly.splits
    header = replace(header, scale=scale, split=max(splits, key=splits.__getitem__))
    chosen["validation: pairs split by"] = ", ".join(f"{name} ({count})" for name, count in splits.items())
    notes = defaults.aliasing(header.stations, speed_m_s, header.band.high_hz)
    if not weighted:  # the plain spectra are always made, and once is enough
        warn(notes)

    slowness_s_m, beam = assembly.beam(speed_m_s)
    variables = header.variables | {
        "spectra": variable(
            "part frequency source receiver", matrices, "1", "full stack and noise, over scale"
        ),
        "slowness_north": variable("slowness_north", slowness_s_m, "s m-1", "slowness along north"),
        "slowness_east": variable("slowness_east", slowness_s_m, "s m-1", "slowness along east"),
        "array_power": variable("slowness_north slowness_east", beam, "1", "beam power before the mute"),
    }
    variables |= clutter_variables(clutter, conditioning, assembly.station_weights) if clutter else {}
    attrs = header.attributes | {"component": component.name}
    return Contents("The imaged band's response matrices", variables, attrs, notes, chosen)


def _sampled_clutter(
    stacks: Any, layout: Layout, component: Component, band: Band, speed_m_s: float
) -> Clutter | None:
    """From an even sample of the pairs. None if they are all empty."""
    every, step_s = 1 + len(layout.source) // SAMPLED_PAIRS, float(np.diff(layout.lag_s).mean())
    powers, distances_m = [], []
    for part in layout.chunks(COPIES):
        pairs, traces = read_stacks(stacks, layout, component, part)
        sampled = pairs % every == 0
        powers.append(passband(traces.take(sampled), step_s, band)[1])
        distances_m.append(layout.stations.distance_m[layout.source[pairs], layout.receiver[pairs]][sampled])
    envelope_power, distance_m = np.concatenate(powers), np.concatenate(distances_m)
    if not envelope_power.any() or not distance_m.any():
        return None
    return measure_clutter(envelope_power, distance_m, step_s, band, speed_m_s)
