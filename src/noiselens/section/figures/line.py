"""A line's gathers, its velocity analysis, and its section before and after migration."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from noiselens.base.drawing.colours import FADED
from noiselens.base.drawing.labels import space_ticks
from noiselens.base.drawing.parts import (
    FONT_PT,
    LEAD_DPI,
    LEAD_MM,
    Lead,
    Picture,
    Section,
    length_unit,
    panels,
    styled,
    time_unit,
)
from noiselens.base.wording import counted, three_digits
from noiselens.errors import UserError

CLIP_PERCENT = 99
TITLES = {
    "stack": "Stack",
    "deconvolved": "Deconvolved",
    "migrated": "Migrated",
    "migrated_depth": "Migrated, in depth",
}


def sections(data: xr.Dataset) -> list[Section]:
    unit, metres = length_unit(float(data.distance[-1]))
    length = three_digits(float(data.distance[-1]) / metres)
    used = "both sides of the correlations are" if data.sides == "both" else f"only the {data.sides} side is"
    sides = (
        "Each shot's traces count once, after an automatic gain unless that is turned off."
        if data.attrs.get("of_shots")
        else f"Of the early energy, {data.forward_share:.0%} travels forward along the line, and {used} used."
    )
    text = [
        f"{data.sizes['station']} stations along {length} {unit} give "
        f"{data.sizes['distance']} midpoints with a fold of up to {int(data.fold.max())}; "
        f"{int(data.low_fold.sum())} have too few traces. {sides} "
        f"The {data.sizes['analysis']} velocity analyses have {int(data.picked.sum())} picks.",
        "A stack makes flat events of anything that the stations share, such as a source's own echoes or "
        "surface waves that outlast the mute. Check an event in the gathers before calling it a reflector.",
    ]
    title = "Reflection section" + (f": {data.attrs['line']}" if "line" in data.attrs else "")
    compared = [_methods(data)] if "migrated_by_correlation" in data else []
    pictures = [_sections(data), *compared, _gathers(data), _velocities(data)]
    return [Section(title, text, pictures, lead=_lead(data, f"{length} {unit}", text[1]))]


def _lead(data: xr.Dataset, length: str, caution: str) -> Lead:
    picks, thin = int(data.picked.sum()), float(data.low_fold.mean())
    found = [f"{data.sizes['distance']} midpoints, each a stack of up to {int(data.fold.max())} traces."]
    advice = []
    if picks:
        times_s, speeds = (
            data.time.values[data.picked.any("analysis").values],
            data.picked_velocity.where(data.picked),
        )
        found.append(
            f"The velocity analysis made {counted(picks, 'pick')} of events that curve as reflections do, "
            f"from {three_digits(times_s[0])} to {three_digits(times_s[-1])} s and "
            f"{three_digits(float(speeds.min()))} to {three_digits(float(speeds.max()))} m/s."
        )
    else:
        found.append("The velocity analysis found no event that curves as a reflection does.")
        advice.append(
            "Depths rest on the starting velocities alone. Give the best that you know in `velocity.layers`."
        )
    if thin > 0.3 and data.sizes["distance"] > 1:
        wider = three_digits(2 * float(data.distance[1] - data.distance[0]))
        advice.append(f"Stack more traces at each midpoint with `section.bin_m: {wider}`.")
    advice += [
        "If events slant from the top, mute more with `section.mute_velocity_m_s: "
        f"{three_digits(0.8 * data.mute_velocity_m_s)}`.",
        "Draw it for a paper with `noiselens draw "
        f"section{'-' * ('line' in data.attrs)}{data.attrs.get('line', '')}.nc figure.pdf`.",
    ]
    sure = [f"{100 * thin:.0f} % of the midpoints have too few traces to interpret."] * bool(thin)
    caption = f"The migrated section, under the number of traces at each midpoint. {_key(data)}"
    return Lead(
        f"Made a reflection section {length} long"
        + (f" ({data.attrs['line']})" if "line" in data.attrs else ""),
        found,
        [*sure, caution],
        advice,
        lambda: Picture(for_print(data, None, LEAD_MM, True), caption, LEAD_DPI),
    )


def _key(data: xr.Dataset) -> str:
    sign = (
        ", as recorded"
        if data.attrs.get("of_shots")
        else "; in a correlation, a harder layer below is negative"
    )
    return f"Red is positive{sign}." + " Do not interpret the faded midpoints." * bool(data.low_fold.any())


def _show(plot: Any, across: np.ndarray, down: np.ndarray, values: np.ndarray) -> None:
    """(down, across), with a symmetric scale that clips the largest values."""
    limit = np.percentile(abs(values[values != 0]), CLIP_PERCENT) if values.any() else 1
    half = (across[-1] - across[0]) / max(2 * len(across) - 2, 1) or 0.5
    extent = (across[0] - half, across[-1] + half, down[-1], down[0])
    options = {"aspect": "auto", "extent": extent, "interpolation_stage": "data"}
    plot.imshow(values, "RdBu_r", vmin=-limit, vmax=limit, **options)


def _show_traces(plot: Any, place: np.ndarray, down: np.ndarray, traces: np.ndarray) -> None:
    """Unevenly placed (trace, down): each column shows the nearest trace, scaled to its own peak."""
    columns = np.linspace(place.min(), place.max(), 400)
    scaled = traces / abs(traces).max(axis=1, keepdims=True).clip(1e-30)
    _show(plot, columns, down, scaled[abs(columns[:, None] - place).argmin(axis=1)].T)


def _sections(data: xr.Dataset) -> Picture:
    figure, axes = panels(2, 3, 7, height_ratios=[1, 8], sharex=True)
    for (top, plot), name in zip(axes.T, ("stack", "migrated", "migrated_depth")):
        _draw_section(top, plot, data, name, shade=True)
    return Picture(
        figure, f"The section before and after deconvolution, migration and smoothing. {_key(data)}"
    )


def _methods(data: xr.Dataset) -> Picture:
    """As Nishitsuji et al. (2016), figures 13 and 14."""
    figure, axes = panels(2, 3, 7, height_ratios=[1, 8], sharex=True)
    names = {
        "Correlation": "migrated_by_correlation",
        "Coherence": "migrated_by_coherence",
        "MDD": "migrated",
    }
    for (top, plot), (title, name) in zip(axes.T, names.items()):
        _draw_section(top, plot, data.assign(migrated=data[name]), "migrated", shade=True)
        top.set_title(title)
    caption = (
        "The same events by the three methods, each migrated and on its own scale. Doubt what only one of "
        "them shows. They share their recordings, so agreement is no proof."
    )
    return Picture(figure, caption)


@styled
def for_print(data: xr.Dataset, name: str | None, width_mm: float, shade: bool) -> Figure:
    """A figure of one of the sections, under a plot of its fold."""
    if (name := name or "migrated_depth") not in TITLES:
        raise UserError(f"variable: a line's sections are {', '.join(TITLES)}, not {name}")
    figure = Figure(figsize=(width_mm / 25.4, 1 + 0.6 * width_mm / 25.4), layout="constrained")
    top, plot = figure.subplots(2, height_ratios=[1, 8], sharex=True)
    _draw_section(top, plot, data, name, shade)
    figure.colorbar(plot.images[0], ax=plot, label="amplitude, clipped")
    return space_ticks(figure, FONT_PT)


def _draw_section(top: Any, plot: Any, data: xr.Dataset, name: str, shade: bool) -> None:
    (unit, metres), (clock, seconds) = length_unit(float(data.distance[-1])), time_unit(float(data.time[-1]))
    distance = data.distance.values / metres
    top.fill_between(distance, data.fold, step="mid", color="0.55")
    top.plot(data.station_distance / metres, np.zeros(data.sizes["station"]), "k^", ms=3, clip_on=False)
    top.set(title=TITLES[name], ylabel="fold", ylim=0)
    in_depth = "depth" in data[name].dims
    _show(
        plot,
        distance,
        data.depth.values / metres if in_depth else data.time.values / seconds,
        data[name].values,
    )
    veil = np.where(data.low_fold.values & shade, 1.0, np.nan)[None]
    plot.imshow(
        veil, "gray", vmin=0, vmax=1, alpha=1 - FADED, aspect="auto", extent=plot.images[0].get_extent()
    )
    plot.set(xlabel=f"distance ({unit})", ylabel=f"depth ({unit})" if in_depth else f"two-way time ({clock})")


def _gathers(data: xr.Dataset) -> Picture:
    (unit, metres), (clock, seconds) = length_unit(float(data.distance[-1])), time_unit(float(data.time[-1]))
    place, time = data.station_distance.values / metres, data.time.values / seconds
    figure, axes = panels(1, 2, 4.6)
    both = np.hstack([data.gather_acausal.values[:, :0:-1], data.gather_causal.values])
    if of_shots := bool(data.attrs.get("of_shots")):
        heard = data.gather_causal.values.any(axis=1)
        _show_traces(axes[0, 0], place[heard], time, data.gather_causal.values[heard])
        _show_traces(axes[0, 1], place[heard], time, data.gather.values[heard])
    else:
        _show_traces(axes[0, 0], place, np.r_[-time[:0:-1], time], both)
        _show_traces(axes[0, 1], place, time, data.gather.values)
    source = data.sel(station=data.gather_source)
    apart_m = np.hypot(data.station_x - source.station_x, data.station_y - source.station_y).values
    order = np.argsort(place)
    first_breaks = apart_m[order] / data.mute_velocity_m_s / seconds
    for plot, sign in ((axes[0, 0], -1), (axes[0, 0], 1), (axes[0, 1], 1)):
        plot.plot(place[order], sign * first_breaks, "k:", lw=0.9, scalex=False, scaley=False)
    axes[0, 0].set(
        xlabel=f"distance ({unit})", ylabel=f"lag ({clock})", title=f"Source at {data.gather_source}"
    )
    axes[0, 1].set(xlabel=f"distance ({unit})", ylabel=f"time ({clock})", title="As it is stacked")
    caption = "One virtual source, traces scaled to their peaks. First breaks should lie inside the dots."
    if of_shots:
        caption = "One shot, traces scaled to their peaks. The first breaks should lie at or above the dots."
    return Picture(figure, caption)


def _velocities(data: xr.Dataset) -> Picture:
    (unit, metres), (clock, seconds) = length_unit(float(data.distance[-1])), time_unit(float(data.time[-1]))
    middle, time = data.isel(analysis=data.sizes["analysis"] // 2), data.time.values / seconds
    figure, axes = panels(1, 3, 4.6, sharey=True)
    before, scan, after = axes[0]
    for plot, name, title in (
        (before, "midpoint_gather", "Midpoint gather"),
        (after, "flattened_gather", "After moveout"),
    ):
        _show_traces(plot, data.offset.values / metres, time, data[name].values)
        plot.set(xlabel=f"offset ({unit})", title=title)
    trial_m_s = np.outer(data.guide_velocity, data.factor)
    speed_m_s = np.linspace(trial_m_s.min(), trial_m_s.max(), 200)
    rows = [
        np.interp(speed_m_s, *row, np.nan, np.nan)
        for row in zip(trial_m_s, middle.semblance.transpose("time", "factor").values)
    ]
    extent = (speed_m_s[0], speed_m_s[-1], time[-1], 0)
    figure.colorbar(
        scan.imshow(rows, "Greys", vmin=0, vmax=1, aspect="auto", extent=extent), label="semblance"
    )
    scan.plot(data.guide_velocity, time, "m--", lw=1, label="starting velocity")
    scan.plot(data.stack_velocity.sel(distance=middle.analysis), time, "C1", lw=1, label="stacked with")
    scan.plot(middle.picked_velocity[middle.picked], time[middle.picked.values], "C0o", ms=4, label="picks")
    scan.set(xlabel="rms velocity (m/s)", title=f"At {three_digits(float(middle.analysis) / metres)} {unit}")
    scan.legend(loc="lower left")
    before.set_ylabel(f"time ({clock})")
    caption = (
        "A reflection would be a hyperbola on the left, a dark spot in the middle, and flat on the right. "
        "Where the mute leaves few traces the semblance is high by chance, and nothing is picked."
    )
    return Picture(figure, caption)
