"""The report's first screen: what was found, how sure it is, and what to try next."""

from collections.abc import Sequence
from dataclasses import replace

import xarray as xr

from noiselens.base.drawing.parts import LEAD_DPI, Lead, Picture, Results, Section
from noiselens.base.log import VERDICT_MARK
from noiselens.report import advice
from noiselens.report.printing.field import Style
from noiselens.report.printing.views import overview

MOST_ADVICE, MOST_OTHERS, MOST_LINES = 3, 3, 15
PICTURE_MM = 125


def of_image(image: xr.Dataset, results: Results, judged: Section, found: Sequence[Section]) -> Lead:
    """`found` has the section of the findings, unless the run is older than they are."""
    assert judged.lead
    listed = next((section.lead for section in found if section.lead), Lead("An image of the ground"))
    return Lead(
        listed.headline,
        listed.found,
        [*judged.lead.sure, *listed.sure],
        [*judged.lead.advice, *advice.for_image(image, results)],
        lambda: _picture(image),
        judged.lead.verdict,
    )


def _picture(image: xr.Dataset) -> Picture:
    figure = overview(image, Style(width_mm=PICTURE_MM))
    has_found = "finding_sure" in image and image.finding_sure.any()
    cut = f"A map and a section through {'the surest findings' if has_found else 'what stands out most'}"
    caption = f"{cut if len(figure.axes) > 2 else 'The image'}. Darker is more reflective. "
    is_sure = image.get("coherent", image.trusted)
    if not is_sure.all():
        caption += "Faded colours" if is_sure.any() else "All colours are faded, since all"
        caption += " may be noise or leaked surface waves."
    return Picture(figure, caption, LEAD_DPI)


def joined(leads: Sequence[Lead], data: Sequence[Section]) -> Lead:
    """The first result leads, and the others get a line each. The data lead if nothing is made of them."""
    first, *others = leads or [own.lead for own in data if own.lead] or [Lead("The run is finished")]
    also = [
        f"Also: {own.headline[0].lower()}{own.headline[1:]}. {' '.join(own.found[:1])}"
        for own in others[:MOST_OTHERS]
    ]
    steps = dict.fromkeys(step for own in (first, *others) for step in own.advice)
    return replace(first, found=[*first.found, *also], advice=[*steps][:MOST_ADVICE])


def as_text(lead: Lead) -> str:
    """summary.txt. Each paragraph is one line, for whoever shows it to wrap."""
    head = [VERDICT_MARK + (lead.verdict or f"{lead.headline}."), *[f"{lead.headline}."] * bool(lead.verdict)]
    rest = [f"How sure: {' '.join(lead.sure)}"] * bool(lead.sure)
    rest += ["Try next:", *(f"  - {step}" for step in lead.advice)] * bool(lead.advice)
    found = [f"  {line}" for line in lead.found[: MOST_LINES - len(head) - len(rest)]]
    lines = (line.replace("\u00a0", " ").replace("\n", " ") for line in (*head, *found, *rest))
    return "\n".join(lines) + "\n"
