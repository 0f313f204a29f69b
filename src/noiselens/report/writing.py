"""Write report.html and summary.txt. The page has the first screen, and then the stages from the last up."""

import importlib.util
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from noiselens.base.drawing.parts import Results, Section, styled
from noiselens.base.files import netcdf
from noiselens.base.files.atomic import write_text
from noiselens.base.log import record
from noiselens.errors import UserError
from noiselens.layout import SUMMARY
from noiselens.pipeline.config import ReportSettings
from noiselens.pipeline.stages import STAGES
from noiselens.report import summary
from noiselens.report.page import render


@styled
def write_report(
    page: Path,
    settings: dict[str, Any],
    overlays: ReportSettings,
    remarks: Path,
    idle: Sequence[str] = (),
    threads: int = 1,
    **files: Sequence[Path],
) -> None:
    """Write the page. `files` are the run's results by kind, and `remarks` holds planning's notes.

    The stages in `idle` have no results. Loading their code, or the image's, would double a small run's time.
    """
    results = Results(files, _truth(overlays.truth) if overlays.truth and files.get("image") else None)
    by_stage = {stage: _sections(stage, results) for stage in STAGES if stage not in idle}
    sections, notes = by_stage.pop("correlation", []), json.loads(remarks.read_bytes())
    leads, first = [], by_stage.pop("findings", [])
    if results.paths("image"):
        from noiselens.report import of_image

        lead, first, left_out = of_image.parts(results, overlays, first)
        leads, notes = [lead], notes + left_out
    later = [section for own in reversed(by_stage.values()) for section in own]
    lead = summary.joined([*leads, *(section.lead for section in later if section.lead)], sections)
    paths = (path for group in files.values() for path in group if path.suffix == ".nc")
    own_notes, chosen = netcdf.read_remarks(*paths)
    notes = list(dict.fromkeys(notes + own_notes))
    record(notes)
    text = render([*first, *later, *sections], notes, chosen, settings, netcdf.versions(), lead, threads)
    write_text(page.parent / SUMMARY, summary.as_text(lead))
    write_text(page, text)


def _sections(stage: str, results: Results) -> list[Section]:
    name = f"noiselens.{stage}.figures"
    return list(importlib.import_module(name).sections(results)) if importlib.util.find_spec(name) else []


def _truth(path: Path) -> Any:
    truth = netcdf.load(path)
    if "reflectivity" not in truth or set(truth.reflectivity.dims) != {"depth", "y", "x"}:
        raise UserError(f"report.truth: {path} has no variable reflectivity(depth, y, x)")
    return truth.reflectivity.transpose("depth", "y", "x")
