"""Write report.html and summary.txt. The page has the first screen, and then the stages from the last up."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from noiselens.base.drawing.parts import Results, styled
from noiselens.base.files import netcdf
from noiselens.base.files.atomic import write_text
from noiselens.base.log import VERDICT_MARK, log
from noiselens.correlation.files.correlations import read_binned
from noiselens.pipeline.config import ReportSettings
from noiselens.pipeline.stages import offered
from noiselens.report import explorer, opening, verdict
from noiselens.report.overlays import add_findings, add_overlays, read_truth
from noiselens.report.page import render


@styled
def write_report(
    page: Path, settings: dict[str, Any], overlays: ReportSettings, remarks: Path, **files: Sequence[Path]
) -> None:
    """Write the page. `files` are the run's results by kind, and `remarks` holds planning's notes."""
    results = Results(files, read_truth(overlays.truth) if overlays.truth and "image" in files else None)
    by_stage = {stage: draw(results) for stage, draw in offered("figures", "sections").items()}
    sections, notes = by_stage.pop("correlation"), json.loads(remarks.read_bytes())
    found = by_stage.pop("findings")
    leads, first = [], []
    for path in results.paths("image"):
        volume, left_out = add_overlays(results.read(path), overlays.faults, overlays.hypocentres)
        notes += left_out
        for table in results.paths("findings"):
            volume = add_findings(volume, table)
        layout, gather = results.read(results.paths("correlations")[0], read_binned)
        judged = verdict.section(volume, gather.apparent_speed_m_s(layout.lag_s))
        leads = [opening.of_image(volume, results, judged, found)]
        log.debug("%s%s", VERDICT_MARK, " ".join([leads[0].verdict, *(own.paragraphs[0] for own in found)]))
        first = [*found, judged, explorer.section(volume, results)]
    later = [section for own in reversed(by_stage.values()) for section in own]
    lead = opening.joined([*leads, *(section.lead for section in later if section.lead)], sections)
    paths = (path for group in files.values() for path in group if path.suffix == ".nc")
    own_notes, chosen = netcdf.read_remarks(*paths)
    notes = list(dict.fromkeys(notes + own_notes))
    text = render([*first, *later, *sections], notes, chosen, settings, netcdf.versions(), lead)
    write_text(page.with_name("summary.txt"), opening.as_text(lead))
    write_text(page, text)
