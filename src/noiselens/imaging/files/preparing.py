"""Read correlations.nc a run of pairs at a time, into what spectra/*.nc holds."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from noiselens.base.files.netcdf import Contents, variable
from noiselens.base.log import progress, warn
from noiselens.correlation.files.correlations import Layout
from noiselens.correlation.method.components import Component, imaged_component
from noiselens.correlation.method.first_breaks import find_onset
from noiselens.correlation.method.responses import Band
from noiselens.correlation.method.shots import GAIN_PULSES
from noiselens.errors import UserError
from noiselens.imaging.files.spectra import clutter_variables
from noiselens.imaging.files.stacks import plan_spectra, read_stacks
from noiselens.imaging.method import defaults
from noiselens.imaging.method.assembly import Assembly
from noiselens.imaging.method.clutter import Clutter, Stacks, measure_clutter, passband
from noiselens.imaging.method.conditioning import Conditioning
from noiselens.imaging.method.shot_weights import ShotWeights, measure_shots
from noiselens.imaging.settings.image import SpectraSettings

COPIES = 48  # of a trace, while it is worked on
SAMPLED_PAIRS, SAMPLED_SHOTS = 6000, 1000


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
    conditioning, clutter, shots = _weights(stacks, layout, settings, conditioning, speed_m_s, weighted)
    if not settings.mute_velocity_m_s:
        chosen["image.mute_velocity_m_s"] = conditioning.mute_velocity_m_s
    if shots and settings.gain_window_s == "auto":
        chosen["image.gain_window_s"] = shots.window * conditioning.lag_s[1]
    assembly, runs = Assembly(layout.stations, conditioning, clutter, shots), layout.chunks(COPIES)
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
    header = replace(
        header,
        scale=scale,
        split="shots" if shots and not layout.has_halves else max(splits, key=splits.__getitem__),
    )
    chosen["validation: pairs split by"] = ", ".join(f"{name} ({count})" for name, count in splits.items())
    notes = defaults.aliasing(layout.receivers, speed_m_s, header.band.high_hz)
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


def _weights(
    stacks: Any,
    layout: Layout,
    settings: SpectraSettings,
    planned: Conditioning,
    top_m_s: float,
    weighted: bool,
) -> tuple[Conditioning, Clutter | None, ShotWeights | None]:
    """The conditioning with its mute behind the direct wave, and either kind of weights or none."""
    component, band = imaged_component(layout.components, settings.component), planned.band

    def behind(direct_m_s: float | None) -> Conditioning:
        if settings.mute_velocity_m_s:
            return planned
        return replace(planned, mute_velocity_m_s=defaults.mute_velocity_m_s(top_m_s, direct_m_s))

    if (window_s := settings.gain_window_s) != "none" and (
        window_s != "auto" or layout.of_shots is not False
    ):
        traces, distance_m = _sample(stacks, layout, component, SAMPLED_SHOTS, lambda held: held.traces)
        onset = find_onset(traces, layout.lag_s, distance_m, (band.low_hz, band.high_hz), top_m_s)
        of_shots = layout.of_shots or bool(onset and onset.after_silence)
        if len(traces) and (of_shots or window_s != "auto"):
            muted = behind(onset.speed_m_s if onset else None)
            window_s = GAIN_PULSES / band.width_hz if window_s == "auto" else window_s
            return muted, None, measure_shots(traces, distance_m, muted, window_s)
    clutter = _sampled_clutter(stacks, layout, component, band, top_m_s) if weighted else None
    return behind(clutter.direct_m_s if clutter else None), clutter, None


def _sample(
    stacks: Any, layout: Layout, component: Component, most: int, keep: Callable[[Stacks], np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """What is to `keep` (pair, lag) of an even sample of the pairs, and their distances."""
    every, kept, distances_m = 1 + len(layout.source) // most, [], []
    for part in layout.chunks(COPIES):
        pairs, held = read_stacks(stacks, layout, component, part)
        sampled = pairs % every == 0
        kept.append(keep(held.take(sampled)))
        distances_m.append(layout.stations.distance_m[layout.source[pairs], layout.receiver[pairs]][sampled])
    return np.concatenate(kept), np.concatenate(distances_m)


def _sampled_clutter(
    stacks: Any, layout: Layout, component: Component, band: Band, speed_m_s: float
) -> Clutter | None:
    """From an even sample of the pairs. None if they are all empty."""
    step_s = float(np.diff(layout.lag_s).mean())
    envelope_power, distance_m = _sample(
        stacks, layout, component, SAMPLED_PAIRS, lambda held: passband(held, step_s, band)[1]
    )
    if not envelope_power.any() or not distance_m.any():
        return None
    return measure_clutter(envelope_power, distance_m, step_s, band, speed_m_s)
