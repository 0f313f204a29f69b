"""The earthquakes' stacks in correlations.nc, and what events.nc says of them."""

import netCDF4
import numpy as np

from noiselens.base.files.netcdf import Variable, variable
from noiselens.correlation.files.correlations import Layout
from noiselens.correlation.files.events.plan import Plan
from noiselens.correlation.method import mdd
from noiselens.correlation.method.first_breaks import first_break_speed_m_s
from noiselens.correlation.method.frame import Frame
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
    kept = []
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
    return {
        "line": variable("line", [*taken.lines] or ["all stations"], "1", "line"),
        "mdd_frequency": variable("mdd_frequency", frequency_hz, "Hz", "frequency"),
        "rank": variable("line mdd_frequency", kept[: len(lines)], "1", "singular values over the threshold"),
    }
