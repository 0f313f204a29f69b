"""The stations whose clock, polarity or heading is wrong."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from noiselens.base.drawing.parts import Picture, Section, panels, time_unit
from noiselens.base.files import netcdf

MOST_DRAWN = 12


def added_to(section: Section, correlations: Path) -> Section:
    """A section with the faults too, if the stacks were checked for them."""
    with netcdf.reading(correlations) as file:
        if "faults_checked" not in file.variables:
            return section
        found = {
            name: item[...] for name, item in file.variables.items() if name.startswith(("fault", "lag"))
        }
    text = [
        *section.paragraphs,
        *found.get("fault_note", ["The correlations show no wrong clock, polarity or heading."]),
    ]
    if not found["faults_checked"]:
        text.append(
            "The stations are too few, or their pairs too noisy or too unlike each other, for a fault that "
            "lasts the whole survey to show."
        )
    count = min(len(found.get("fault_station", ())), MOST_DRAWN)
    if count and section.lead:
        section = replace(
            section, lead=replace(section.lead, sure=[*section.lead.sure, found["fault_note"][0]])
        )
    if not count:
        return replace(section, paragraphs=text)
    figure, axes = panels(count, 2, 0.6 + 1.9 * count, width_ratios=[1.6, 1])
    for row, (pair, days) in enumerate(axes):
        _pair(pair, found, row)
        _days(days, found, row)
    caption = (
        "Left: one pair of each station, beside the mean of other pairs of the same length and direction. A "
        "wrong clock moves both signs of lag the same way, and slow ground moves them apart. Right: how well "
        "all its near pairs agree with such means, where 1 is perfectly."
    )
    caption += f" The first {count} are drawn." * (count == MOST_DRAWN)
    return replace(section, paragraphs=text, pictures=[*section.pictures, Picture(figure, caption)])


def _pair(panel: Any, found: dict[str, Any], row: int) -> None:
    lag_s, traces = found["lag"], found["fault_trace"][row]
    unit, seconds = time_unit(lag_s[-1])
    for trace, label, style in zip(traces, ("recorded", "corrected", "expected"), ("C3", "C0", "k:")):
        panel.plot(lag_s / seconds, trace, style, label=label, linewidth=1)
    strong = np.abs(traces).max(axis=0) >= 0.3 * np.abs(traces).max()
    reach = min(lag_s[-1], 2 * np.abs(lag_s[strong]).max() + 5 * (lag_s[1] - lag_s[0])) / seconds
    title = f"{found['fault_partner'][row]} to {found['fault_station'][row]}, {found['fault_shown'][row]}"
    panel.set(xlim=(-reach, reach), xlabel=f"lag ({unit})", yticks=[], title=title)
    panel.legend(loc="upper right", fontsize=7)


def _days(panel: Any, found: dict[str, Any], row: int) -> None:
    dates, labels = found["fault_date"], ("recorded", "corrected", "a typical station")
    for level, label, style in zip(found["fault_agreement"][row], labels, ("C3o-", "C0o-", "k_:")):
        panel.plot(level, style, label=label, markersize=4)
    ticks = np.unique(np.linspace(0, len(dates) - 1, 3).astype(int))
    panel.set_xticks(ticks, [dates[tick] or "the stack" for tick in ticks])
    panel.set(ylim=(-1, 1), ylabel="agreement", title=found["fault_station"][row])
    panel.margins(x=0.2)
    panel.legend(loc="lower right", fontsize=7)
