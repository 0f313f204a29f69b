"""`noiselens draw`: a slice or a section of a volume, as a file."""

import json
from collections.abc import Sequence
from pathlib import Path

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from noiselens import __version__
from noiselens.base.drawing.planes import across_line
from noiselens.base.files import netcdf
from noiselens.base.files.atomic import atomic
from noiselens.base.files.axes import read_grid
from noiselens.base.log import warn
from noiselens.base.projection import project
from noiselens.errors import UserError
from noiselens.report import publication
from noiselens.report.exports import origin_of
from noiselens.report.overlays import add_overlays
from noiselens.section import figures as section

DPI = 300
# The metadata key that holds a description, and those that would make two runs differ.
FORMATS = {".png": ("Description", {}), ".pdf": ("Subject", {"CreationDate": None})}


def draw(
    source: Path,
    target: Path,
    where: float | Sequence[float] | None,
    in_degrees: bool,
    style: publication.Style,
    faults: Path | None,
    hypocentres: Path | None,
) -> None:
    """Save one figure of a result.

    `where` is a depth, or a profile's coordinates in pairs. A line's image or section and zero_offset.nc need
    neither.
    """
    if target.suffix.lower() not in FORMATS:
        raise UserError(f"{target}: must end in {' or '.join(FORMATS)}")
    volume = netcdf.load(source)
    if "migrated_depth" in volume:
        if where is not None or faults or hypocentres:
            raise UserError(f"{source}: is one line's section, and takes no depth, profile or overlay")
        figure = section.for_print(volume, style.variable, style.width_mm, style.grey)
    elif "echo_found" in volume:
        if where is not None or faults or hypocentres:
            raise UserError(f"{source}: holds stations' own echoes, and takes no depth, profile or overlay")
        figure = section.own_echoes.for_print(volume, style.variable, style.width_mm)
    else:
        try:
            publication.field_of(volume, style.variable)
        except UserError as error:
            raise UserError(f"{source}: {error}") from None
        if where is None and across_line(volume):
            where, in_degrees = read_grid(volume).xy_m[[0, -1]].ravel().tolist(), False
        if where is None:
            raise UserError(f"{source}: is a volume. Give --depth or --profile")
        volume, notes = add_overlays(volume, faults, hypocentres)
        warn(notes)
        if isinstance(where, Sequence):
            figure = _profile(source, volume, where, in_degrees, style)
        else:
            figure = publication.depth_slice(volume, where, style)

    key, fixed = FORMATS[target.suffix.lower()]
    made = {"drawn_by": f"noiselens {__version__}", "from": [source, faults, hypocentres], "where": where}
    metadata = {key: json.dumps(made | vars(style) | origin_of(volume), default=str), **fixed}
    with atomic(target) as scratch, matplotlib.rc_context({"pdf.fonttype": 42}):  # journals refuse Type 3
        figure.savefig(scratch, format=target.suffix[1:].lower(), dpi=DPI, metadata=metadata)


def _profile(
    source: Path, volume: xr.Dataset, numbers: Sequence[float], in_degrees: bool, style: publication.Style
) -> Figure:
    if len(numbers) % 2:
        raise UserError(f"--profile: takes coordinates in pairs, not {len(numbers)} numbers")
    points = np.reshape(numbers, (-1, 2))
    if not in_degrees:
        return publication.profile(volume, points, style)
    if "projection" not in volume.attrs:
        raise UserError(f"--degrees: the stations of {source} were given in metres")
    ends = [
        f"{abs(east):.7g}°{'EW'[int(east < 0)]} {abs(north):.6g}°{'NS'[int(north < 0)]}"
        for east, north in points[[0, -1]]
    ]
    points_m = np.column_stack(project(volume.attrs["projection"], *points.T[::-1]))
    return publication.profile(volume, points_m, style, ends)
