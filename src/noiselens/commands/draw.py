"""`noiselens draw`: a map, a section or a fence of a volume, as a file."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from noiselens import __version__
from noiselens.base.files import netcdf
from noiselens.base.files.atomic import atomic
from noiselens.base.log import warn
from noiselens.base.projection import project
from noiselens.errors import UserError
from noiselens.report.exports import origin_of
from noiselens.report.overlays import add_findings, add_overlays
from noiselens.report.printing import views
from noiselens.report.printing.fence import fence
from noiselens.report.printing.field import Style, field_of
from noiselens.section import figures as section

DPI = 300
# The metadata key that holds a description, and those that would make two runs differ.
FORMATS = {
    ".png": ("Description", {}),
    ".pdf": ("Subject", {"CreationDate": None}),
    ".svg": ("Description", {"Date": None}),
}
# Text stays text, in a font that journals take.
SAVING: Any = {"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "noiselens"}


@dataclass(frozen=True)
class Cut:
    """At most one of a depth, a profile and a fence. The last two hold coordinates in pairs."""

    depth_m: float | None = None
    profile: Sequence[float] | None = None
    fence: Sequence[float] | None = None
    in_degrees: bool = False


def draw(
    source: Path,
    target: Path,
    cut: Cut,
    style: Style,
    faults: Path | None,
    hypocentres: Path | None,
    findings: Path | bool = True,
) -> None:
    """Save one figure of a result. `findings` is a table, or whether to draw that of the image's own run."""
    if target.suffix.lower() not in FORMATS:
        raise UserError(f"{target}: must end in {' or '.join(FORMATS)}")
    volume, width_mm = netcdf.load(source), style.width_mm or views.ONE_PANEL_MM
    is_cut = replace(cut, in_degrees=False) != Cut() or faults or hypocentres
    if "migrated_depth" in volume:
        if is_cut:
            raise UserError(f"{source}: is one line's section, and takes no depth, profile or overlay")
        figure = section.for_print(volume, style.variable, width_mm, style.grey)
    elif "echo_found" in volume:
        if is_cut:
            raise UserError(f"{source}: holds stations' own echoes, and takes no depth, profile or overlay")
        figure = section.own_echoes.for_print(volume, style.variable, width_mm)
    else:
        try:
            field_of(volume, style.variable)
        except UserError as error:
            raise UserError(f"{source}: {error}") from None
        volume, notes = add_overlays(volume, faults, hypocentres)
        warn(notes)
        if findings is True and source.name == "image.nc" and source.with_name("findings.csv").exists():
            findings = source.with_name("findings.csv")
        if isinstance(findings, Path):
            volume = add_findings(volume, findings)
        figure = _of_volume(source, volume, cut, style)

    key, fixed = FORMATS[target.suffix.lower()]
    made = {"drawn_by": f"noiselens {__version__}", "from": [source, faults, hypocentres, findings]}
    metadata = {key: json.dumps(made | vars(cut) | vars(style) | origin_of(volume), default=str), **fixed}
    with atomic(target) as scratch, matplotlib.rc_context(SAVING):
        figure.savefig(scratch, format=target.suffix[1:].lower(), dpi=DPI, metadata=metadata)


def _of_volume(source: Path, volume: xr.Dataset, cut: Cut, style: Style) -> Figure:
    if cut.depth_m is not None:
        return views.depth_slice(volume, cut.depth_m, style)
    flag, view, numbers = (
        ("profile", views.profile, cut.profile) if cut.profile else ("fence", fence, cut.fence)
    )
    if numbers is None:
        return views.overview(volume, style)
    if len(numbers) % 2:
        raise UserError(f"--{flag}: takes coordinates in pairs, not {len(numbers)} numbers")
    points = np.reshape(numbers, (-1, 2))
    if cut.in_degrees:
        if "projection" not in volume.attrs:
            raise UserError(f"--degrees: the stations of {source} were given in metres")
        points = np.column_stack(project(volume.attrs["projection"], *points.T[::-1]))
    return view(volume, points, style)
