"""The parts of the report that only a run with an image has."""

from collections.abc import Sequence

import xarray as xr

from noiselens.base.drawing.parts import LEAD_DPI, Lead, Picture, Results, Section
from noiselens.correlation.files.correlations import read_binned
from noiselens.pipeline.config import ReportSettings
from noiselens.report import advice, explorer, verdict
from noiselens.report.overlays import add_findings, add_overlays
from noiselens.report.printing.field import Style
from noiselens.report.printing.views import overview

PICTURE_MM = 125


def parts(
    results: Results, overlays: ReportSettings, found: Sequence[Section]
) -> tuple[Lead, list[Section], list[str]]:
    """The first screen, the sections that follow it, and notes. `found` has the findings' section, if any."""
    image, notes = add_overlays(
        results.read(results.paths("image")[0]), overlays.faults, overlays.hypocentres
    )
    for table in results.paths("findings"):
        image = add_findings(image, table)
    layout, gather = results.read(results.paths("correlations")[0], read_binned)
    judged = verdict.section(
        image, gather.apparent_speed_m_s(layout.lag_s), gather.comes_from_below(layout.lag_s)
    )
    assert judged.lead
    listed = next((section.lead for section in found if section.lead), Lead("Made an image"))
    lead = Lead(
        listed.headline,
        listed.found,
        [*judged.lead.sure, *listed.sure],
        [*judged.lead.advice, *advice.for_image(image, results)],
        lambda: _picture(image),
        judged.lead.verdict,
    )
    return lead, [*found, judged, explorer.section(image, results)], notes


def _picture(image: xr.Dataset) -> Picture:
    figure = overview(image, Style(width_mm=PICTURE_MM))
    has_found = "finding_sure" in image and image.finding_sure.any()
    cut = f"A map and a section through {'the findings' if has_found else 'what stands out most'}"
    caption = f"{cut if len(figure.axes) > 2 else 'The image'}. Darker is more reflective."
    if not (is_sure := image.get("coherent", image.trusted)).all():
        caption += (
            f" {'What is faded' if is_sure.any() else 'All of it'} may be noise or leaked surface waves."
        )
    return Picture(figure, caption, LEAD_DPI)
