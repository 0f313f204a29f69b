"""The earthquakes' stacks in correlations.nc, and what events.nc says of them."""

from dataclasses import replace

import netCDF4
import numpy as np

from noiselens.base.files.netcdf import Variable, variable
from noiselens.base.geometry import Stations, principal_axes
from noiselens.correlation.files.correlations import Layout
from noiselens.correlation.files.events.plan import Plan
from noiselens.correlation.files.events.windows import Windows
from noiselens.correlation.method import mdd
from noiselens.correlation.method.event_stacks import stack_events
from noiselens.correlation.method.events import Correlator
from noiselens.correlation.method.first_breaks import butterfly, first_break_speed_m_s
from noiselens.correlation.method.frame import Frame
from noiselens.correlation.method.mdd import OTHER_METHODS
from noiselens.correlation.method.tiles import (
    pair_number,
)
from noiselens.correlation.settings.events import Borrowed, EventSettings
from noiselens.recordings.method.members import members


def convergence_variables(
    counts: np.ndarray, reach_m: np.ndarray, to_final: np.ndarray, of_halves: np.ndarray
) -> dict[str, Variable]:
    return {
        "stacked": variable("stacked", counts.astype("i4"), "1", "events stacked, in order of time"),
        "pair_distance": variable("pair_distance", reach_m, "m", "longest pair of the group"),
        "similarity": variable("pair_distance stacked", to_final, "1", "correlation with the final stack"),
        "half_similarity": variable("pair_distance stacked", of_halves, "1", "correlation of the two halves"),
    }


def keep_other_methods(
    file: netCDF4.Dataset,
    tiles: list[np.ndarray],
    windows: Windows,
    correlator: Correlator,
    stabilisation: float,
) -> None:
    """Before MDD replaces them, store the first component's correlations, and its coherences beside them."""
    coherent = replace(correlator, components=correlator.components[:1], stabilisation=stabilisation)
    for method, name in OTHER_METHODS.items():
        stored = file.createVariable(name, "f4", ("pair", "lag"))
        stored.setncatts({"units": "1", "long_name": f"the first component by {method}, to compare with mdd"})
    for run, whole, _, _ in stack_events(tiles, windows.tile, windows.stations, coherent):
        file[OTHER_METHODS["correlation"]][run] = file["correlation"][0, run]
        file[OTHER_METHODS["coherence"]][run] = whole[0]


def _spread_variables(
    traces: np.ndarray, stations: Stations, lines: list[np.ndarray], frame: Frame, speed_m_s: float
) -> dict[str, Variable]:
    """The correlations (pair, lag) of each line's middle station, and the butterfly that is cut from them."""
    gathers = np.zeros((len(lines), len(stations), len(frame.lag_s)), "f4")
    offset_m, inside = np.zeros(gathers.shape[:2]), np.zeros(gathers.shape[:2], bool)
    for n, line in enumerate(lines):
        along_m = stations.xy_m[line] @ principal_axes(stations.xy_m[line])[0]
        middle = along_m.argsort()[len(line) // 2]
        source = line[middle]
        own = traces[pair_number(len(stations), np.minimum(source, line), np.maximum(source, line))]
        gathers[n, line], inside[n, line] = np.where((line < source)[:, None], own[:, ::-1], own), True
        offset_m[n, line] = np.copysign(stations.distance_m[source, line], along_m - along_m[middle])
    spread = gathers * butterfly(frame.lag_s, abs(offset_m), speed_m_s, frame.band_hz)
    return {
        "lag": variable("lag", frame.lag_s, "s", "lag"),
        "in_line": variable("line station", inside, "1", "the station belongs to the line"),
        "offset": variable("line station", offset_m, "m", "from the line's middle station"),
        "gather": variable("line station lag", gathers, "1", "correlations with the middle station"),
        "point_spread": variable("line station lag", spread, "1", "their butterfly about zero lag"),
    }


def deconvolve_in_place(
    file: netCDF4.Dataset, layout: Layout, frame: Frame, settings: EventSettings, taken: Borrowed, plan: Plan
) -> dict[str, Variable]:
    """Replace the file's correlations, line by line. Each half is deconvolved on its own."""
    file.set_always_mask(False)
    stations, options = layout.stations, settings.mdd
    lines = [members(stations.names, *line) for line in taken.lines.items()] or [np.arange(len(stations))]
    pairs = [pair_number(len(stations), *line[np.array(np.triu_indices(len(line)))]) for line in lines]
    apart_m = stations.distance_m[layout.source, layout.receiver]
    speed_m_s = options.velocity_m_s or taken.mute_velocity_m_s
    speed_m_s = speed_m_s or first_break_speed_m_s(file["correlation"][0], frame.lag_s, apart_m)
    file.butterfly_velocity_m_s = speed_m_s
    if not options.velocity_m_s:
        plan.chosen["events.mdd.velocity_m_s"] = speed_m_s
    outside = np.setdiff1d(np.arange(len(apart_m)), np.concatenate(pairs))
    if len(outside):
        plan.notes.append(f"events: mdd works line by line, so {len(outside)} pairs in no one line are zero")
        counts = file["windows"][:]
        counts[..., outside] = 0
        file["windows"][:] = counts
    kept, shown = [], _spread_variables(file["correlation"][0], stations, lines, frame, speed_m_s)
    for c in range(len(layout.components)):
        for name, slot in (("correlation", (c,)), ("half_stack", (0, c)), ("half_stack", (1, c))):
            traces = file[name][slot]
            responses = np.zeros_like(traces)
            for line, rows in zip(lines, pairs):
                responses[rows], frequency_hz, singular = mdd.deconvolve(
                    traces[rows],
                    stations.take(line).distance_m,
                    frame,
                    speed_m_s,
                    options.solver,
                    options.threshold,
                )
                kept.append((singular >= options.threshold).sum(axis=1).astype("i4"))
            file[name][slot] = responses
    return shown | {
        "line": variable("line", [*taken.lines] or ["all stations"], "1", "line"),
        "mdd_frequency": variable("mdd_frequency", frequency_hz, "Hz", "frequency"),
        "rank": variable("line mdd_frequency", kept[: len(lines)], "1", "singular values over the threshold"),
    }
