"""horizons.nc: each reflector as a surface, and a record of the echoes that are no findings."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from noiselens.base.files.axes import grid_axes
from noiselens.base.files.netcdf import Contents, variable
from noiselens.findings.method.echoes import Echo
from noiselens.findings.method.frame import Frame
from noiselens.findings.method.search import Search


def horizons_contents(
    found: Search, frame: Frame, projection: str | None, datum_m: float, velocity_error: float
) -> Contents:
    surfaces = {finding.name: finding.surface for finding in found.findings if finding.surface}
    depth_m, error_m, is_found = np.reshape([*surfaces.values()], (-1, 3, *frame.grid.shape)).swapaxes(0, 1)
    axes = "horizon y x"
    variables = grid_axes(frame.grid, projection) | {
        "horizon": variable(
            "horizon", np.array([*surfaces], str), "1", "the reflector's name in findings.csv"
        ),
        "horizon_depth": variable(axes, depth_m, "m", "depth below datum_m, where it is found"),
        "horizon_depth_error": variable(axes, error_m, "m", "standard error, with that of the velocities"),
        "found": variable(axes, is_found > 0, "1", "the reflector is picked here"),
    }
    attrs = {
        "datum_m": datum_m,
        "projection": projection,
        "velocity_error": velocity_error,
        "left_out": json.dumps([*_left_out(found, frame)]),
    }
    notes = [f"the image has too many peaks: the {found.untested} faintest were not tested as findings"]
    return Contents("Reflectors", variables, attrs, notes * bool(found.untested))


def _left_out(found: Search, frame: Frame) -> Iterator[dict[str, Any]]:
    names = {finding.echo.place_m.tobytes(): finding.name for finding in found.findings}

    def entry(echo: Echo, why: str) -> dict[str, Any]:
        return {"kind": echo.kind, "place_m": frame.place_m(echo.place_m).tolist(), "why": why}

    for echo, cause, is_multiple in found.explained:
        name = names.get(cause.place_m.tobytes(), f"a brighter {cause.kind}")
        yield entry(echo, f"may be a {'surface multiple' if is_multiple else 'side lobe or alias'} of {name}")
    for echo in found.outside:
        yield entry(echo, "is brightest at the image's edge: extend the image to place it")
