"""zero_offset.nc: each station's reflection response, its strongest echo, and what that says in words."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from noiselens.base.files.axes import echo_time_axis, station_variables
from noiselens.base.files.netcdf import Contents, Variable, variable
from noiselens.base.geometry import Stations
from noiselens.base.layers import Layer, depth_after_m
from noiselens.base.wording import listed, three_digits
from noiselens.medium.files.velocity_model import read_model
from noiselens.medium.method.volume import mean_layers
from noiselens.medium.settings import VelocitySettings
from noiselens.section.files.autocorrelations import Autocorrelations
from noiselens.section.files.line import line_layers
from noiselens.section.method.echoes import Echo, Response

SIGN = (
    "The reflection response, which is minus the whitened autocorrelation without its spike at zero lag "
    "(Claerbout 1968). A step up in impedance, to a harder layer below, is positive"
)
BELOW = {1: "a harder layer", -1: "a softer layer"}
ON = "component station"


@dataclass(frozen=True, eq=False)
class Depths:
    """Of the echoes (component, station), below `datum_m`."""

    known: np.ndarray
    depth_m: np.ndarray
    error_m: np.ndarray
    datum_m: float


def echo_depths(
    own: Autocorrelations,
    stations: Stations,
    echoes: Sequence[Sequence[Echo]],
    velocity: VelocitySettings,
    model: Path | None,
) -> Depths:
    """Along vertical rays. The velocities are of the first component's wave: P for ZZ, and else S."""
    datum_m = float(stations.elevation_m.mean()) if velocity.datum_m is None else velocity.datum_m
    layers_at = _layers_at(velocity, model, stations, datum_m, own.notes)
    known, depth_m, error_m = np.zeros((3, len(own.components), len(stations)))
    others = [name for name in own.components if (name == "ZZ") != (own.components[0] == "ZZ")]
    for c, n in np.ndindex(known.shape):
        if (echo := echoes[c][n]).found and own.components[c] not in others:
            start_m = datum_m - stations.elevation_m[n]
            depth_m[c, n], speed_m_s = depth_after_m(layers_at(n), start_m, echo.time_s / 2)
            known[c, n], error_m[c, n] = 1, speed_m_s * echo.time_error_s / 2
    if others:
        own.notes.append(
            f"zero_offset: velocity is taken for the waves of {own.components[0]}, so the echoes of "
            f"{', '.join(others)} have no depth"
        )
    return Depths(known > 0, depth_m, error_m, datum_m)


def _layers_at(
    velocity: VelocitySettings, model: Path | None, stations: Stations, datum_m: float, notes: list[str]
) -> Callable[[int], Sequence[Layer]]:
    """From a station's index to the layers under it."""
    if not model or velocity.shallow:
        layers = line_layers(velocity, model, stations, datum_m, notes)
        return lambda n: layers
    part = read_model(model).above(np.inf, datum_m)
    volume = part.as_volume(stations, velocity.model_ratio, velocity.layers)
    notes += part.notes
    bottom_m = max(part.grid.depth_m[-1], *(layer.top_m for layer in velocity.layers), 0)
    return lambda n: mean_layers(volume, stations.xy_m[[n]], 1.01 * bottom_m)


def zero_offset_contents(
    own: Autocorrelations,
    stations: Stations,
    responses: Sequence[Sequence[Response]],
    echoes: Sequence[Sequence[Echo]],
    search_s: tuple[float, float],
    depths: Depths | None,
) -> Contents:
    traces = np.array([[(one.trace.real, one.error) for one in row] for row in responses], "f4")
    found, time_s, error_s, amplitude, snr, sign = np.moveaxis(np.array(echoes, float), -1, 0)
    masked = {"comment": "zero where echo_found is not set"}
    variables = {
        "component": variable("component", own.components, "1", "direction, twice"),
        **station_variables(stations),
        "time": echo_time_axis(own.recipe.time_s, "two-way time"),
        "reflection": variable(f"{ON} time", traces[:, :, 0], "1", "reflection response", comment=SIGN),
        "reflection_error": variable(f"{ON} time", traces[:, :, 1], "1", "its standard error"),
        "windows": variable(ON, own.sums.windows, "1", "windows, events or imported stacks in the mean"),
        "echo_found": variable(ON, found > 0, "1", "an echo stands above the noise and the ringing"),
        "echo_time": variable(ON, time_s, "s", "two-way time of the strongest echo", **masked),
        "echo_time_error": variable(ON, error_s, "s", "its standard error", **masked),
        "echo_amplitude": variable(ON, amplitude, "1", "reflection response at that time", **masked),
        "echo_snr": variable(ON, snr, "1", "size of that over its standard error", **masked),
        "echo_sign": variable(
            ON,
            sign.astype("i1"),
            "1",
            "the layer below the reflector",
            flag_values=np.array([-1, 0, 1], "i1"),
            flag_meanings="softer unknown harder",
        ),
    } | (_depth_variables(depths) if depths else {})
    attrs = {
        "source": own.source,
        "sign_convention": SIGN,
        "edges_hz": own.recipe.edges_hz,
        "smoothing_hz": own.recipe.smoothing_hz,
        "earliest_s": own.recipe.earliest_s,
        "search_s": search_s,
        "datum_m": depths.datum_m if depths else None,
        "projection": stations.projection,
        "summary": " ".join(_summary(own, c, row, search_s, depths) for c, row in enumerate(echoes)),
    }
    chosen = {**own.chosen, "zero_offset.search_s": [float(three_digits(s)) for s in search_s]}
    notes = own.notes + _thin_data(own)
    return Contents("Each station's own echoes", variables, attrs, notes, chosen, ("x", "y", "elevation"))


def _depth_variables(depths: Depths) -> dict[str, Variable]:
    return {
        "echo_has_depth": variable(ON, depths.known, "1", "an echo is found, and its wave has velocities"),
        "echo_depth": variable(ON, depths.depth_m, "m", "depth of the reflector below datum_m"),
        "echo_depth_error": variable(ON, depths.error_m, "m", "its standard error, from the time's alone"),
    }


def _thin_data(own: Autocorrelations) -> list[str]:
    causes = {0: "no usable autocorrelation, so their traces are zero"}
    if own.source != "correlations":
        causes[1] = "a single window, in which an echo may be the source's own, so none is sought"
    return [
        f"zero_offset: on {component}, these stations have {cause}: {listed(names)}"
        for component, windows in zip(own.components, own.sums.windows)
        for count, cause in causes.items()
        if (names := [name for name, held in zip(own.names, windows) if held == count])
    ]


def _summary(
    own: Autocorrelations,
    c: int,
    echoes: Sequence[Echo],
    search_s: tuple[float, float],
    depths: Depths | None,
) -> str:
    """What one component shows."""
    name, found = own.components[c], [echo for echo in echoes if echo.found]
    if not found:
        where = own.names[0] if len(echoes) == 1 else "any station"
        return f"On {name}, no echo is found at {where} from {_span(search_s)} s."
    depth = ""
    if depths and depths.known[c].any():
        depth = f" With the given velocities, that is {_span(depths.depth_m[c, depths.known[c]])} m deep."
    if len(echoes) == 1:
        echo = found[0]
        digits = max(0, -int(np.floor(np.log10(echo.time_error_s))))
        kind = f"It comes from {BELOW[echo.sign]} below." if echo.sign else "Its sign cannot be told."
        return (
            f"On {name}, {own.names[0]} has an echo at {echo.time_s:.{digits}f} \u00b1 "
            f"{echo.time_error_s:.{digits}f} s, {echo.snr:.0f} times its standard error. {kind}{depth}"
        )
    signs = [echo.sign for echo in found]
    kinds = [f"{what} below at {signs.count(sign)}" for sign, what in BELOW.items() if sign in signs]
    return (
        f"On {name}, {len(found)} of {len(echoes)} stations have an echo, at "
        f"{_span([echo.time_s for echo in found])} s.{depth}"
        + (f" Its sign shows {' and '.join(kinds)} of them." if kinds else "")
    )


def _span(values: Sequence[float] | np.ndarray) -> str:
    return " to ".join(dict.fromkeys(three_digits(value) for value in (min(values), max(values))))
