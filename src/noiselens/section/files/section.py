"""The variables of section.nc."""

from dataclasses import asdict

import numpy as np

from noiselens.base.files.axes import (
    ALONG_LINE,
    depth_axis,
    echo_time_axis,
    line_variables,
    station_variables,
)
from noiselens.base.files.netcdf import Contents, Variable, variable
from noiselens.correlation.method.stacks import Correlations
from noiselens.section.method.prestack import Prestack
from noiselens.section.method.profile import Migrated, Stack
from noiselens.section.settings import SectionSettings


def result_variables(
    prestack: Prestack, stack: Stack, migrated: Migrated, min_fold: int
) -> dict[str, Variable]:
    sections = {
        "stack": (stack.values, "1", "common-midpoint stack"),
        "deconvolved": (migrated.deconvolved, "1", "stack after predictive deconvolution"),
        "migrated": (migrated.in_time, "1", "deconvolved, migrated and smoothed section"),
        "live_fold": (stack.live_fold, "1", "traces stacked, after the mutes"),
        "stack_velocity": (stack.velocity_m_s, "m s-1", "moveout velocity"),
    }
    return {
        "time": echo_time_axis(prestack.gather.time_s, "two-way time below datum_m"),
        "distance": variable("distance", prestack.distance_m, "m", "distance along the line", **ALONG_LINE),
        "depth": depth_axis(migrated.depth_m),
        **{key: variable("time distance", v.astype("f4"), *label) for key, (v, *label) in sections.items()},
        "migrated_depth": variable(
            "depth distance", migrated.in_depth.astype("f4"), "1", "migrated, in depth"
        ),
        "migration_velocity": variable("time", migrated.rms_m_s, "m s-1", "rms velocity of the migration"),
        "fold": variable("distance", stack.fold.astype("i4"), "1", "traces at the midpoint"),
        "low_fold": variable("distance", stack.fold < min_fold, "1", "too few traces to interpret"),
    }


def working_variables(prestack: Prestack, stack: Stack) -> dict[str, Variable]:
    """The gathers and the velocity analyses."""
    places, analyses = list(stack.analyses), list(stack.analyses.values())
    picked = np.zeros((len(places), len(stack.guide_m_s)), bool)
    for row, analysis in zip(picked, analyses):
        row[analysis.picked] = True
    gather = prestack.near(middle := places[len(places) // 2], 1)
    gather = gather.take(np.argsort(gather.offset_m))
    flat = gather.flattened(stack.velocity_m_s[:, middle], prestack.recipe.max_stretch)[0].astype("f4")
    semblance = np.array([analysis.semblance for analysis in analyses], "f4")
    speed_m_s = np.array([analysis.factor * stack.guide_m_s for analysis in analyses], "f4")
    positive, negative, muted = prestack.example
    return {
        "station_distance": variable("station", prestack.station_distance_m, "m", "station along the line"),
        "gather_causal": variable("station time", positive, "1", "positive lags from gather_source"),
        "gather_acausal": variable("station time", negative, "1", "negative lags from gather_source"),
        "gather": variable("station time", muted, "1", "traces of gather_source as they are stacked"),
        "offset": variable("trace", gather.offset_m, "m", "offsets at the middle analysis"),
        "midpoint_gather": variable("trace time", gather.traces, "1", "traces of the middle analysis"),
        "flattened_gather": variable("trace time", flat, "1", "the same after moveout"),
        "analysis": variable("analysis", prestack.distance_m[places], "m", "distance of a velocity analysis"),
        "factor": variable("factor", stack.factors, "1", "trial velocity over guide_velocity"),
        "guide_velocity": variable("time", stack.guide_m_s, "m s-1", "rms velocity that guides the picks"),
        "semblance": variable("analysis factor time", semblance.swapaxes(1, 2), "1", "semblance"),
        "picked": variable("analysis time", picked, "1", "a velocity is picked here"),
        "picked_velocity": variable("analysis time", speed_m_s, "m s-1", "velocity through the picks"),
    }


def doubts(stack: Stack, settings: SectionSettings, has_velocity: bool) -> list[str]:
    notes = []
    if not has_velocity:
        picked = settings.moveout == "picks" and any(len(a.picked) for a in stack.analyses.values())
        basis = "semblance picks" if picked else "the first breaks' speed"
        notes.append(f"has no `velocity`, so its migration and depths rest on {basis} alone")
    if stack.fold.max() < settings.min_fold:
        notes.append(f"no midpoint has section.min_fold ({settings.min_fold}) traces, so all are masked")
    return notes


def section_contents(
    stacks: Correlations,
    prestack: Prestack,
    stack: Stack,
    migrated: Migrated,
    settings: SectionSettings,
    datum_m: float,
    notes: list[str],
    others: dict[str, Migrated],
) -> Contents:
    """`others` are the sections of the same events by other methods."""
    name, xy_m = next(iter(settings.lines), None), prestack.line.place(prestack.distance_m)
    variables = result_variables(prestack, stack, migrated, settings.min_fold) | working_variables(
        prestack, stack
    )
    variables |= station_variables(stacks.stations, "station_") | line_variables(
        xy_m, stacks.stations.projection
    )
    for method, other in others.items():
        label = f"migrated, of the same events by {method}"
        variables[f"migrated_by_{method}"] = variable("time distance", other.in_time.astype("f4"), "1", label)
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
        "band_hz": prestack.band_hz,
        "mute_velocity_m_s": prestack.mute_m_s,
        "sides": prestack.recipe.sides,
        "of_shots": int(prestack.of_shots),
        "forward_share": prestack.forward_share,
        "gather_source": stacks.stations.names[prestack.example_source],
        "projection": stacks.stations.projection,
    }
    notes = [f"section{suffix}: {note}" for note in notes]
    return Contents("Reflection section", variables, attrs, notes, chosen, ("x", "y"))
