"""Write report.html from whichever results the run has."""

import importlib
import json
from pathlib import Path
from typing import Any

from noiselens.formats import netcdf
from noiselens.formats.atomic import write_text
from noiselens.report.page import render
from noiselens.report.parts import Section
from noiselens.settings.report import ReportSettings

# The order of the page. Each name is a rule's entry in REPORTED, and a module of noiselens.report
# with `sections(dataset)`. A list of files gives one call each.
STAGES = ("events", "dispersion", "tomography", "section")


def run(
    page: Path, settings: dict[str, Any], overlays: ReportSettings, remarks: Path, **results: Any
) -> None:
    paths = {name: [*map(Path, item if isinstance(item, list) else [item])] for name, item in results.items()}
    sections: list[Section] = []
    for stage in STAGES:
        for path in paths.get(stage, []):
            sections += importlib.import_module(f"noiselens.report.{stage}").sections(netcdf.load(path))
    notes, chosen = json.loads(remarks.read_bytes()), {}
    for path in (path for group in paths.values() for path in group):
        file_notes, file_chosen = netcdf.read_remarks(path)
        notes += file_notes
        chosen |= file_chosen
    write_text(page, render(sections, list(dict.fromkeys(notes)), chosen, settings))
