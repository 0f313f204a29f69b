"""The first screen's words, from those of each result: for the page, and for summary.txt."""

from collections.abc import Sequence
from dataclasses import replace

from noiselens.base.drawing.parts import Lead, Section

MOST_ADVICE, MOST_OTHERS, MOST_LINES = 3, 3, 15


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
    head = ["Verdict: " + (lead.verdict or f"{lead.headline}."), *[f"{lead.headline}."] * bool(lead.verdict)]
    rest = [f"How sure: {' '.join(lead.sure)}"] * bool(lead.sure)
    rest += ["Try next:", *(f"  - {step}" for step in lead.advice)] * bool(lead.advice)
    found = [f"  {line}" for line in lead.found[: MOST_LINES - len(head) - len(rest)]]
    lines = (line.replace("\u00a0", " ").replace("\n", " ") for line in (*head, *found, *rest))
    return "\n".join(lines) + "\n"
