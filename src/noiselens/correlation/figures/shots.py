"""The shots, the receivers, and a few of the records."""

from pathlib import Path

import numpy as np

from noiselens.base.drawing.parts import Lead, Picture, Section, length_unit, panels, time_unit
from noiselens.base.wording import three_digits
from noiselens.correlation.files.correlations import Layout, read_shot
from noiselens.correlation.method.shots import GAIN_PULSES, gain

SHOTS_SHOWN = 4
CLIP = 3  # times the running rms


def section(path: Path, layout: Layout) -> Section:
    assert layout.roles is not None
    stations, (shot, recorded) = layout.stations, layout.roles
    offset_m = stations.distance_m[layout.source, layout.receiver]
    unit, metres = length_unit(stations.distance_m.max())
    text = (
        f"Shots at {np.count_nonzero(shot)} places were recorded by {np.count_nonzero(recorded)} receivers, "
        f"{three_digits(layout.receivers.spacing_m / metres)} {unit} apart, in {shot.sum():,} traces with "
        f"offsets of up to {three_digits(offset_m.max() / metres)} {unit}."
    )
    figure, axes = panels(
        1, 1, 2.2 if stations.is_line and np.ptp(stations.x_m) > 3 * np.ptp(stations.y_m) else 4.6
    )
    plan, size = axes[0, 0], np.clip(3000 / len(stations), 4, 40)
    plan.scatter(*stations.xy_m[shot > 0].T / metres, 3 * size, "C3", marker="*", lw=0, label="shot")
    plan.scatter(*stations.xy_m[recorded > 0].T / metres, size / 2, "k", marker="v", lw=0, label="receiver")
    plan.set(xlabel=f"east ({unit})", ylabel=f"north ({unit})")
    plan.axis("equal")
    figure.legend(loc="outside right upper")
    caption = "Check the positions and their scale: a wrong unit or scalar in the headers shows here."
    records = _records(path, layout, np.flatnonzero(shot))
    advice = ["Add `section: {}` for a stacked and migrated section."] * stations.is_line
    advice.append("For an image, add `image.depths_m` and `velocity.layers`.")
    lead = Lead(f"Read {shot.sum():,} traces of shots", [text], advice=advice, picture=lambda: records)
    return Section("Data quality", [text], [Picture(figure, caption), records], lead=lead)


def _records(path: Path, layout: Layout, fired: np.ndarray) -> Picture:
    shown = np.unique(fired[np.linspace(0, len(fired) - 1, SHOTS_SHOWN).round().astype(int)])
    figure, axes = panels(1, len(shown), 5, sharey=True)
    (clock, seconds), step_s = time_unit(layout.lag_s[-1]), layout.lag_s[1] - layout.lag_s[0]
    window = round(GAIN_PULSES / np.ptp(layout.band_hz or (0, 0.25 / step_s)) / step_s)
    for panel, station in zip(axes[0], shown):
        traces = read_shot(path, layout, station).astype(float)
        traces *= gain(traces**2, np.ones_like(traces), window)
        extent = (0.5, len(traces) + 0.5, layout.lag_s[-1] / seconds, 0)
        style = {"aspect": "auto", "extent": extent, "interpolation_stage": "data"}
        panel.imshow(traces.T, "gray_r", vmin=-CLIP, vmax=CLIP, **style)
        panel.set(title=f"Shot at {layout.stations.names[station]}", xlabel="trace")
    axes[0, 0].set_ylabel(f"time ({clock})")
    caption = (
        "Some records, band-passed and with an automatic gain. The first breaks should start at time zero "
        "beside the shot; if they do not, its position or its delay is wrong. An echo would be a hyperbola."
    )
    return Picture(figure, caption)
