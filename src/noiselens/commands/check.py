"""`noiselens check`: what a run would find and need, without computing it."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

import numpy as np

from noiselens.base.files.text import read_text
from noiselens.base.files.times import iso
from noiselens.base.geometry import Stations
from noiselens.base.jobs import SNAKEMAKE_BYTES, Run, Size
from noiselens.base.keys.config import Config
from noiselens.base.layers import vertical_time_s
from noiselens.base.notes import Rank, by_cause
from noiselens.base.wording import listed, size_text, three_digits
from noiselens.commands.proposals import GUESS
from noiselens.correlation import jobs as correlation
from noiselens.correlation.files.correlations import Layout
from noiselens.correlation.files.events.plan import Plan, plan_events
from noiselens.correlation.files.imports.placing import open_offer, place
from noiselens.correlation.files.shots.survey import ShotSurvey, open_survey, plan_pairs
from noiselens.correlation.files.survey import Survey, plan_survey
from noiselens.correlation.settings import array_sections, lone_stations, require_array, source_of
from noiselens.correlation.settings.events import borrowed
from noiselens.findings.jobs import FIND
from noiselens.imaging import jobs as imaging
from noiselens.imaging.method.defaults import aliasing, beyond_reach
from noiselens.layout import STATE
from noiselens.medium.files.delays import read_delays
from noiselens.medium.files.velocity_model import read_model
from noiselens.medium.jobs import SURFACE_STATICS
from noiselens.pipeline.config import read_config, require_inputs
from noiselens.pipeline.size import INVENTORY, download_size, measure
from noiselens.pipeline.stages import offered
from noiselens.recordings.method.members import members
from noiselens.report.jobs import WRITE_REPORT
from noiselens.section.files.autocorrelations import own_pairs
from noiselens.tomography.files.picks import read_picks

MOST_LISTED = 100
PLANNING_S = 2


def check(config: Path) -> Iterator[str]:
    """Lines to print. What would stop a run raises `UserError`."""
    settings = read_config(config)[1]
    survey, layout, problems = None, None, []
    require_inputs(settings, config)
    if settings.noise and settings.noise.waveforms:
        survey = _plan(settings)
        problems += survey.notes
        yield from _stations(survey.stations)
        yield from _coverage(survey)
    elif settings.noise and settings.noise.download:
        yield from _download(settings)
    elif settings.events:
        plan = plan_events(
            settings.output,
            settings.stations,
            settings.events,
            borrowed(settings),
            None,
            lone_stations(settings),
        )
        require_array(plan.archive.stations.names, *array_sections(settings))
        problems += plan.notes
        lag_s, own = plan.frame(settings.events).lag_s, settings.events
        layout = Layout(
            plan.archive.stations, own.components, np.zeros(0), np.zeros(0), lag_s, True, own.band_hz
        )
        yield from _stations(plan.archive.stations)
        yield from _events(plan, settings.section.lines if settings.section else {})
    elif settings.shots:
        shots = open_survey(settings.shots, settings.stations, settings.output)
        layout = plan_pairs(shots, settings.shots)[0]
        problems += shots.notes
        yield from _stations(layout.receivers)
        yield from _shots(shots, layout)
    elif settings.correlations:
        offer = open_offer(settings.correlations, settings.output)
        layout = place(offer, settings.stations, settings.correlations)[0]
        problems += offer.notes
        if settings.zero_offset:
            own_pairs(layout)
        yield from _stations(layout.stations)
        yield (
            f"Correlations: {len(layout.source):,} pairs of {', '.join(layout.components)}, to "
            f"{layout.lag_s[-1]:g} s"
        )
    if settings.tomography:
        yield (
            f"Picks: {len(read_picks(settings.tomography.picks).picks.time_s):,} in "
            f"{settings.tomography.picks}"
        )
    if settings.velocity and isinstance(settings.velocity.model, Path):
        read_model(settings.velocity.model)
    size = measure(settings, survey, layout)
    problems += _image_problems(
        settings, survey.stations if survey else layout.receivers if layout else None, layout
    )

    problems += _guessed_velocity(settings, config)
    causes = by_cause(problems)
    raised = [cause.text for cause in causes if cause.rank < Rank.ASIDE]
    yield f"\nProblems: {len(raised) or 'none'}"
    yield from (f"  {line}" for line in raised)
    if len(raised) < len(causes):
        yield "Routine, and no cause for doubt:"
        yield from (f"  {cause.text}" for cause in causes[len(raised) :])
    if source_of(settings):
        yield from _needs(settings, size)


def _plan(settings: Config) -> Survey:
    """The index is kept for the run where the output folder exists, and no folder is made for it."""
    assert settings.noise
    if (settings.output / STATE).is_dir():
        return plan_survey(settings.output, settings.stations, settings.noise, lone=lone_stations(settings))
    with tempfile.TemporaryDirectory() as folder:
        return plan_survey(Path(folder), settings.stations, settings.noise, lone=lone_stations(settings))


def _download(settings: Config) -> Iterator[str]:
    days = settings.noise.download.days
    yield f"Download: {len(days)} days, {days[0]} to {days[-1]}"
    if known := download_size(settings):
        yield f"  {known[0]} stations, with up to {known[1] / 1e6:,.0f} million samples a day"
    else:
        yield f"  Estimated as 100 stations at 100 Hz, until `noiselens run CONFIG {INVENTORY}` lists them"


def _stations(stations: Stations) -> Iterator[str]:
    length_m, width_m = map(three_digits, stations.extents_m)
    shape = f"a line of {length_m} m" if stations.is_line else f"{length_m} by {width_m} m"
    spread = f", over {shape}, about {three_digits(stations.spacing_m)} m apart"
    yield f"Stations: {len(stations)}{spread if stations.distance_m.any() else ''}"
    yield "  " + listed(stations.names, MOST_LISTED, " ")


def _coverage(survey: Survey) -> Iterator[str]:
    days, hours = sorted(survey.seconds), np.sum([*survey.seconds.values()], axis=0) / 3600
    span = (np.datetime64(days[-1]) - np.datetime64(days[0])).astype(int) + 1
    yield f"Time coverage: {len(days)} of the {span} days from {days[0]} to {days[-1]}"
    yield f"  hours a station: {hours.min():.1f} least, {np.median(hours):.1f} median, {hours.max():.1f} most"
    short = [
        f"{name} ({own:.1f} h)"
        for name, own in zip(survey.stations.names, hours)
        if own < np.median(hours) / 2
    ]
    if short:
        yield f"  under half the median: {listed(short, MOST_LISTED)}"


def _events(plan: Plan, lines: dict[str, tuple[str, ...]]) -> Iterator[str]:
    events, names = plan.events, plan.archive.stations.names
    lengths_s = [np.diff(event.window_s, axis=0).max() for event in events]
    yield (
        f"Events: {len(events)}, from {iso(events[0].time_s)} to {iso(events[-1].time_s)}, "
        f"with windows of {three_digits(min(lengths_s))} to {three_digits(max(lengths_s))} s"
    )
    for name, patterns in lines.items():
        yield f"Line {name}: {len(members(names, name, patterns))} stations"


def _shots(survey: ShotSurvey, layout: Layout) -> Iterator[str]:
    traces, offset_m = survey.traces, survey.stations.distance_m[tuple(survey.ends)]
    yield (
        f"Shots: {survey.shots} at {len(np.unique(survey.ends[0]))} places, of which "
        f"{len(layout.stations) - len(layout.receivers)} have no receiver; {len(traces):,} traces in "
        f"{len(survey.files)} file{'s' * (len(survey.files) > 1)}"
    )
    spans = {
        "offsets": (offset_m, "m"),
        "shot depths": (traces["depth_m"], "m"),
        "uphole times": (traces["uphole_s"], "s"),
        "first samples at": (traces["delay_s"], "s"),
        "last samples at": (survey.end_s, "s"),
        "steps": (traces["step_s"], "s"),
    }
    for name, (values, unit) in spans.items():
        ends = dict.fromkeys(map(three_digits, (values.min(), values.max())))
        yield f"  {name}: {' to '.join(ends)} {unit}"


def _image_problems(settings: Config, stations: Stations | None, layout: Layout | None) -> list[str]:
    if not settings.image or not settings.velocity:
        return []
    image, layers, problems = settings.image, settings.velocity.layers, []
    if stations and isinstance(image.statics, Path):
        problems += read_delays(image.statics, (layout.stations if layout else stations).names)[1]
    band_hz = image.band_hz or (layout or source_of(settings)).band_hz
    if stations and layers and band_hz:
        problems += aliasing(stations, layers[0].velocity_m_s, band_hz[1])
    max_lag_s = layout.lag_s[-1] if layout else source_of(settings).max_lag_s
    for depth_m in image.depths_m if layers else ():
        problems += beyond_reach(depth_m, 2 * vertical_time_s(layers, depth_m), max_lag_s)
    return problems


def _guessed_velocity(settings: Config, config: Path) -> list[str]:
    speeds = [three_digits(own.velocity_m_s) for own in settings.velocity.layers] if settings.velocity else []
    if len(speeds) == 1 and GUESS.format(*speeds) in read_text(config):
        return [f"velocity.layers: {speeds[0]} m/s is still the guess of `init`, and depths scale with it"]
    return []


def _needs(settings: Config, size: Size) -> Iterator[str]:
    cores = os.cpu_count() or 1
    counts = {
        correlation.CORRELATE_DAY: size.days,
        correlation.STACK_DAYS if settings.noise else correlation.IMPORT_STACKS: 1,
    }
    counts |= {correlation.GATHER_SHOTS: 1} if settings.shots else {}
    counts |= {correlation.CORRELATE_EVENTS: 1} if settings.events else {}
    counts[WRITE_REPORT] = 1
    if size.depths:
        statics = int(settings.image.statics != "none")
        counts |= {
            imaging.PREPARE_SPECTRA: 1 + statics,
            imaging.REFINE_STATICS: statics,
            SURFACE_STATICS: statics,
        }
        counts |= {
            imaging.REDATUM: size.depths,
            imaging.CORRECT: size.depths,
            imaging.GATHER_IMAGE: 1,
            FIND: 1,
        }
    jobs = [(count, job.cost(Run(settings, cores, lambda: size))) for job, count in counts.items()]
    seconds = PLANNING_S + sum(np.ceil(count / cores) * cost.seconds for count, cost in jobs)
    memory_mb = max(cost.mem_mb for count, cost in jobs if count) - SNAKEMAKE_BYTES / 1e6
    disk = {
        name: count
        for own in offered("jobs", "disk_bytes").values()
        for name, count in own(size).items()
        if count
    }
    existing = next(path for path in (settings.output, *settings.output.parents) if path.exists())
    yield "\nExpected for the correlations and the image, from scratch and within a factor of about two:"
    yield f"  time: {timedelta(seconds=round(seconds))} on {cores} cores" + (
        ", and up to several times that where depths keep their own corrections" * bool(size.depths)
    )
    yield f"  memory: {size_text(memory_mb * 1e6)} for the largest job"
    yield f"  disk: {size_text(sum(disk.values()))}, with {size_text(shutil.disk_usage(existing).free)} free"
    yield from (f"    {name}: {size_text(count)}" for name, count in disk.items())
