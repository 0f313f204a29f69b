"""Put the sections on one self-contained page."""

import re
from collections.abc import Sequence
from typing import Any

import jinja2
import yaml

from noiselens.base.drawing.parts import Lead, Section
from noiselens.base.drawing.rendering import data_urls
from noiselens.base.notes import Rank, by_cause

UNIT = re.compile(r"(?<=\d) (?=%|(?:k?m|m?s|dB|Hz)\b)")  # the space before one


def render(
    sections: Sequence[Section],
    notes: Sequence[str],
    chosen: dict[str, Any],
    settings: dict[str, Any],
    versions: dict[str, str],
    lead: Lead | None = None,
    processes: int = 1,
) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("noiselens.report"), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["unbroken"] = lambda text: UNIT.sub("\u00a0", text)
    best = lead.picture() if lead and lead.picture else None
    pictures = [picture for section in sections for picture in section.pictures]
    causes = by_cause(notes)
    given = {key: value for key, value in settings.items() if value is not None}
    return environment.get_template("page.html").render(
        lead=lead,
        best=best,
        urls=data_urls([best, *pictures] if best else pictures, processes),
        sections=sections,
        warnings=[cause for cause in causes if cause.rank < Rank.ASIDE],
        remarks=[cause for cause in causes if cause.rank == Rank.ASIDE],
        chosen={key: f"{value:.6g}" if isinstance(value, float) else value for key, value in chosen.items()},
        settings=yaml.safe_dump(
            given, sort_keys=False, default_flow_style=None, allow_unicode=True, width=110
        ),
        versions=versions,
    )
