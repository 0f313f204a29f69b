"""Write report.html from whichever results the run has."""

import importlib
import json
from pathlib import Path
from typing import Any

import xarray as xr

from noiselens.base.drawing.parts import styled
from noiselens.base.files import netcdf
from noiselens.base.files.atomic import write_text
from noiselens.base.log import VERDICT_MARK, log
from noiselens.correlation.figures import quality as correlations
from noiselens.correlation.files.correlations import Layout, read_layout
from noiselens.correlation.method.gathers import BinnedGather
from noiselens.errors import UserError
from noiselens.imaging.figures import focusing, image
from noiselens.imaging.figures import stages as medium
from noiselens.pipeline.config import ReportSettings
from noiselens.report import explorer, verdict
from noiselens.report.overlays import add_overlays
from noiselens.report.page import render

MOST_PAIRS_SHOWN = 50_000
# The order of the page. Each name is a rule's entry in REPORTED, and a module of noiselens.report
# with `sections(dataset)`. A list of files gives one call each.
MOVED = {
    "velocity_scan": "imaging.figures.velocity_scan",
    "section": "section.figures",
    "dispersion": "surface_waves.figures.dispersion",
    "tomography": "tomography.figures.model",
    "events": "correlation.figures.events",
}
STAGES = ("velocity_scan", "events", "dispersion", "tomography", "section")


@styled
def run(
    page: Path, settings: dict[str, Any], overlays: ReportSettings, remarks: Path, **results: Any
) -> None:
    paths = {name: [*map(Path, item if isinstance(item, list) else [item])] for name, item in results.items()}
    sections, notes, strongest_m_s = [], json.loads(remarks.read_bytes()), None
    for path in paths.get("correlations", []):
        layout, gather = _binned(path)
        strongest_m_s = gather.apparent_speed_m_s(layout.lag_s)
        sections.append(correlations.section(layout.stations, layout.components[0], layout.lag_s, gather))
    for path in paths.get("image", []):
        volume, left_out = add_overlays(netcdf.load(path), overlays.faults, overlays.hypocentres)
        notes += left_out
        truth = _truth(overlays.truth) if overlays.truth else None
        figures = [
            explorer.section(volume),
            image.section(volume, truth),
            *medium.sections(volume),
            focusing.section(volume),
        ]
        sections = [verdict.section(volume, strongest_m_s), *sections, *figures]
        log.debug("%s%s", VERDICT_MARK, sections[0].paragraphs[0])
    for stage in STAGES:
        for path in paths.get(stage, []):
            sections += importlib.import_module("noiselens." + MOVED.get(stage, f"report.{stage}")).sections(
                netcdf.load(path)
            )
    own_notes, chosen = netcdf.read_remarks(*(path for group in paths.values() for path in group))
    notes += own_notes
    write_text(page, render(sections, list(dict.fromkeys(notes)), chosen, settings, netcdf.versions()))


def _binned(path: Path) -> tuple[Layout, BinnedGather]:
    """A large file is sampled in runs of pairs; its counts of windows say which pairs have data."""
    with netcdf.reading(path) as file:
        layout = read_layout(file)
        gather = BinnedGather(layout.stations, len(layout.lag_s))
        chunks, every = layout.chunks(8), 1 + len(layout.source) // MOST_PAIRS_SHOWN
        for index, chunk in enumerate(chunks):
            source, receiver = layout.source[chunk], layout.receiver[chunk]
            present = (
                file["windows"][:, 0, chunk].T if layout.has_halves else file["correlation"][0, chunk]
            ).any(axis=1)
            gather.count(source[present], receiver[present])
            if index % every == 0:
                halves = file["half_stack"][:, 0, chunk] if layout.has_halves else None
                gather.add(source, receiver, file["correlation"][0, chunk], halves)
    return layout, gather


def _truth(path: Path) -> xr.DataArray:
    truth = netcdf.load(path)
    if "reflectivity" not in truth or set(truth.reflectivity.dims) != {"depth", "y", "x"}:
        raise UserError(f"report.truth: {path} has no variable reflectivity(depth, y, x)")
    return truth.reflectivity.transpose("depth", "y", "x")
