"""Each station's own echoes: as traces, and under an array as a section or a map."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from noiselens.base.drawing.labels import space_ticks
from noiselens.base.drawing.parts import (
    FONT_PT,
    LEAD_DPI,
    LEAD_MM,
    PAGE_IN,
    Lead,
    Listing,
    Picture,
    Section,
    length_text,
    length_unit,
    panels,
    styled,
    time_unit,
)
from noiselens.base.geometry import forms_line
from noiselens.base.wording import three_digits
from noiselens.errors import UserError
from noiselens.section.method.line import Line

MOST_TRACES = 3  # more stations than this are drawn side by side
MOST_LISTED = 60
NARROW_IN = 6
SIGNS = {1: "harder", -1: "softer", 0: "unknown"}
ERRORS = {
    "noise": "Errors are the scatter between the windows of noise.",
    "events": "Errors are the scatter between the earthquakes. Their waves rise at a slant, so an echo comes "
    "a little earlier than straight down and up, and depths are a little too small.",
    "correlations": "The stacks were imported, so errors are each trace's own median level. Stacks that were "
    "whitened window by window, as for cross-correlation, have lost their echoes: give the recordings then.",
}


def sections(data: xr.Dataset) -> list[Section]:
    text = [
        data.summary,
        "Each trace is what a source at the station would record there, from the whitened autocorrelation of "
        "its recordings. A harder layer below is positive. An echo must repeat beyond chance and be a pulse "
        f"of its own; before {three_digits(data.earliest_s)} s it cannot be told from the source's spectrum. "
        f"Only the strongest is picked, and its multiples follow it. {ERRORS[data.source]}",
    ]
    pictures = []
    for component in (data.sel(component=name) for name in data.component.values):
        pictures.append(_traces(component) if data.sizes["station"] <= MOST_TRACES else _array(component))
    return [Section("Each station's own echoes", text, pictures, _listings(data), lead=_lead(data))]


def _lead(data: xr.Dataset) -> Lead:
    """Of the component on which most stations have an echo."""
    own = data.isel(component=int(data.echo_found.sum("station").values.argmax()))
    echoes, stations = own.isel(station=own.echo_found.values), data.sizes["station"]
    count, component = echoes.sizes["station"], own.component.item()
    is_rare = 0 < 2 * count < stations
    where = (
        f"under {own.station.values[0]}"
        if stations == 1
        else f"under {'only ' * is_rare}{count or 'any'} of {stations} stations"
    )
    limit = f"Echoes before {three_digits(data.earliest_s)} s cannot be told from the source's spectrum."

    def picture() -> Picture:
        return Picture(for_print(data, component, LEAD_MM), _caption(own), LEAD_DPI)

    if not count:
        advice = [
            "Add more recordings: an echo must repeat beyond chance.",
            "For a shallower reflector, raise the top of `band_hz`. For one later than "
            f"{three_digits(float(data.time[-1]))} s, raise `max_lag_s`.",
        ]
        return Lead(f"Found no echo {where}", [data.summary], [limit], advice, picture)
    found = [
        f"It comes on {component} after {_spread(echoes.echo_time.values, lambda s: f'{three_digits(s)} s')} "
        "of two-way time."
    ]
    advice = []
    if "echo_depth" in data and echoes.echo_has_depth.any():
        depths = _spread(echoes.echo_depth.values[echoes.echo_has_depth.values], length_text)
        found.append(f"With the given velocities the reflector is {depths} deep.")
    else:
        advice.append(
            "Give `velocity.layers`, with the speed of this component's wave, to turn times into depths."
        )
    if len(signs := set(echoes.echo_sign.values.tolist())) == 1 and 0 not in signs:
        found.append(f"The layer below it is {SIGNS[signs.pop()]}.")
    sure = [
        f"An echo is {_spread(echoes.echo_snr.values, lambda ratio: f'{ratio:.0f}')} times its standard "
        "error."
    ]
    if is_rare:
        sure.append(
            f"But {stations - count} stations show none, so it may be chance, or one site's resonance."
        )
    advice += [
        "Only the strongest echo is picked. Look for another with `zero_offset.search_s: "
        f"[{three_digits(1.2 * float(echoes.echo_time.median()))}, {three_digits(float(data.time[-1]))}]`."
    ] * bool(1.3 * echoes.echo_time.median() < data.time[-1])
    draw = "Draw it for a paper with `noiselens draw zero_offset.nc figure.pdf`."
    advice.append("Add more recordings, and see whether it stays and spreads." if is_rare else draw)
    return Lead(
        f"Found an echo {where}",
        found,
        sure + [limit] * bool(echoes.echo_time.min() < 1.2 * data.earliest_s),
        advice,
        picture,
    )


def _spread(values: np.ndarray, written: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys(written(float(end)) for end in (values.min(), values.max())))


def _caption(data: xr.Dataset) -> str:
    if data.sizes["station"] <= MOST_TRACES:
        return (
            "What a source at the station would record there. Noise keeps within the blue band for 19 "
            "samples in 20."
        )
    is_mapped = not forms_line(np.column_stack([data.x, data.y]), may_bend=True)
    return (
        "What a source at each station would record there. Red is positive. "
        + ("Dots are the echoes. " if data.echo_found.any() else "No echo was picked. ")
        + "Above the dotted line it is too early to tell."
        + " A cross on the map is a station with no echo." * (is_mapped and not data.echo_found.all())
    )


def _draw_trace(plot: Any, own: xr.Dataset) -> None:
    clock, seconds = time_unit(float(own.time[-1]))
    time, error = own.time.values / seconds, own.reflection_error.values
    plot.axvspan(0, own.earliest_s / seconds, color="0.93", lw=0, label="too early to tell")
    plot.fill_between(time, -2 * error, 2 * error, color="C0", alpha=0.3, lw=0, label="two standard errors")
    plot.plot(time, own.reflection, "k", lw=1)
    if own.echo_found:
        label = f"echo at {three_digits(float(own.echo_time) / seconds)} {clock}"
        if own.get("echo_has_depth", False):
            unit, metres = length_unit(float(own.echo_depth))
            label += f", {three_digits(float(own.echo_depth) / metres)} {unit} deep"
        plot.plot(own.echo_time / seconds, own.echo_amplitude, "C3o", ms=5, label=label)
    plot.set(xlabel=f"two-way time ({clock})", ylabel="reflection response", xlim=(0, time[-1]))
    counted = {"noise": "windows", "events": "events"}.get(own.source)
    held = f", {int(own.windows):,} {counted}" if counted else ""
    plot.set_title(f"{own.station.item()}, {own.component.item()}{held}")
    plot.legend(loc="upper right")


def _traces(data: xr.Dataset) -> Picture:
    figure, axes = panels(data.sizes["station"], 1, 0.4 + 2.4 * data.sizes["station"], sharex=True)
    for n, plot in enumerate(axes[:, 0]):
        _draw_trace(plot, data.isel(station=n))
        plot.label_outer()
    return Picture(figure, _caption(data))


def _array(data: xr.Dataset, width_in: float = PAGE_IN) -> Picture:
    """A narrow figure has the map over the traces."""
    xy_m = np.column_stack([data.x, data.y])
    is_line = forms_line(xy_m, may_bend=True)
    if is_line or width_in > NARROW_IN:
        figure, axes = panels(1, 1 if is_line else 2, min(4.6, 1 + 0.45 * width_in), width_in)
    else:
        figure, axes = panels(2, 1, 1 + 0.85 * width_in, width_in)
    _draw_array(figure, axes.ravel(), data, xy_m, is_line)
    return Picture(figure, _caption(data))


def _draw_array(figure: Figure, plots: Any, data: xr.Dataset, xy_m: np.ndarray, is_line: bool) -> None:
    unit, metres = length_unit(float(np.ptp(xy_m, axis=0).max()) or 1)
    if is_line:
        place = Line.through(xy_m).locate(xy_m)[0] / metres
        return _draw_section(figure, plots[0], data, place, f"distance ({unit})")
    order = np.lexsort((data.echo_time, ~data.echo_found))
    _draw_section(
        figure,
        plots[1],
        data,
        1.0 + order.argsort(),
        "stations" + ", in the order of their echoes" * bool(data.echo_found.any()),
    )
    found, size = data.echo_found.values, np.clip(6000 / len(xy_m), 6, 90)
    plots[0].scatter(*xy_m[~found].T / metres, size / 3, "0.5", marker="x", lw=0.8)
    if found.any():
        deep = "echo_depth" in data and bool(data.echo_has_depth.any())
        values = data["echo_depth" if deep else "echo_time"].values[found]
        name, scale = (length_unit if deep else time_unit)(float(abs(values).max()))
        dots = plots[0].scatter(*xy_m[found].T / metres, size, values / scale, cmap="viridis_r")
        figure.colorbar(dots, label=f"{'depth' if deep else 'two-way time'} of the echo ({name})")
    plots[0].set(
        xlabel=f"east ({unit})",
        ylabel=f"north ({unit})",
        title="Strongest echoes" if found.any() else "Stations",
    )
    plots[0].axis("equal")


def _draw_section(figure: Figure, plot: Any, data: xr.Dataset, place: np.ndarray, label: str) -> None:
    """Each trace is as wide as the usual step between stations, so that a gap in the line stays blank."""
    (clock, seconds), traces, found = (
        time_unit(float(data.time[-1])),
        data.reflection.values,
        data.echo_found.values,
    )
    half = float(np.median(np.diff(np.unique(place)))) / 2 if np.ptp(place) else 0.5
    columns = np.linspace(place.min() - half, place.max() + half, 1200)
    apart = abs(columns[:, None] - place)
    shown = np.where(apart.min(axis=1) < 1.5 * half, traces[apart.argmin(axis=1)].T, np.nan)
    limit = float(np.percentile(abs(traces).max(axis=1), 75)) or float(abs(traces).max()) or 1
    extent = (columns[0], columns[-1], float(data.time[-1]) / seconds, 0)
    image = plot.imshow(shown, "RdBu_r", vmin=-limit, vmax=limit, aspect="auto", extent=extent)
    figure.colorbar(image, label="reflection response")
    times, errors = (data[name].values[found] / seconds for name in ("echo_time", "echo_time_error"))
    plot.errorbar(place[found], times, 2 * errors, fmt="k.", ms=4, lw=0.8)
    plot.axhline(data.earliest_s / seconds, color="0.3", ls=":", lw=0.9)
    plot.set(xlabel=label, ylabel=f"two-way time ({clock})", title=data.component.item())


def _listings(data: xr.Dataset) -> list[Listing]:
    """The echoes, unless they are too many to read."""
    found = np.argwhere(data.echo_found.values)
    if not 0 < len(found) <= MOST_LISTED:
        return []
    header = ["station", "component", "time (s)", "error (s)", "over its error", "layer below"]
    rows = []
    for own in (data.isel(component=c, station=n) for c, n in found):
        row = [own.station.item(), own.component.item(), f"{float(own.echo_time):.4g}"]
        row += [f"{float(own.echo_time_error):.1g}", f"{float(own.echo_snr):.0f}", SIGNS[int(own.echo_sign)]]
        if "echo_depth" in data:
            row.append(three_digits(float(own.echo_depth)) if own.echo_has_depth else "")
        rows.append(row)
    return [Listing(header + ["depth (m)"] * ("echo_depth" in data), rows)]


@styled
def for_print(data: xr.Dataset, component: str | None, width_mm: float) -> Figure:
    """One component, as the report draws it."""
    if (component := component or data.component.values[0]) not in data.component.values:
        raise UserError(f"variable: the components are {', '.join(data.component.values)}, not {component}")
    data, count, width_in = data.sel(component=component), data.sizes["station"], width_mm / 25.4
    if count > MOST_TRACES:
        figure = _array(data, width_in).figure
    else:
        figure = _traces(data).figure
        figure.set_size_inches(width_in, 0.7 + 0.27 * width_in * max(count, 1.5))
    return space_ticks(figure, FONT_PT)
