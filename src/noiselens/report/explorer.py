"""The volume, packed for the page's script (templates/explorer.js)."""

import base64
from typing import Any

import numpy as np
import xarray as xr

from noiselens.base.drawing.colours import FADED, FAULT, FINDING, INTENSITY, QUAKE
from noiselens.base.drawing.parts import Results, Section, decibels, length_unit
from noiselens.base.drawing.planes import AXES, across_line, edges, extent_of
from noiselens.base.files.axes import read_grid
from noiselens.findings.files.table import ERRORS, PLACE, read_rows
from noiselens.report.scaling import anchors, opening_scale

MOST_VOXELS = 800_000  # seven bytes each, so 7.5 MB of text
MOST_MARKS = 20_000


def section(image: xr.Dataset, results: Results | None = None) -> Section:
    """The interactive view of the volume. `image` may hold the variables that `overlays` adds."""
    shown, text = _thinned(image), []
    if across_line(image):
        text.append("The image is one section, under the line. It stands for all that lies beside it too.")
    if shown.intensity.size < image.intensity.size:
        kept, full = (" x ".join(str(data.sizes[name]) for name in AXES) for data in (shown, image))
        text.append(f"To keep the page small it shows {kept} of the {full} voxels. image.nc has them all.")
    if image.sizes.get("hypocentre", 0) > MOST_MARKS:
        shown = shown.isel(hypocentre=slice(-MOST_MARKS, None))
        text.append(f"Only the latest {MOST_MARKS:,} hypocentres are drawn.")
    return Section(
        "Explorer",
        text,
        explorer=_as_line(_pack(shown), shown) | {"findings": _findings(shown, results or Results({}))},
    )


def _as_line(packed: dict[str, Any], image: xr.Dataset) -> dict[str, Any]:
    """For a line's image, `line` has the axis across it, and where on that axis each column lies."""
    if not (across := across_line(image)):
        return packed
    axis, metres = "xy".index(across), length_unit(extent_of(image))[1]
    beside, along = (read_grid(image).xy_m[:, n] / metres for n in (axis, 1 - axis))
    # The script looks for a fault's crossing with a straight axis, so the faults move as the line would.
    for _, trace in packed["faults"]:
        for point in trace:
            point[axis] -= float(np.interp(point[1 - axis], along, beside) - beside.mean())
    everywhere = packed["edges"] | {across: [-1e12, 1e12]}
    return packed | {"edges": everywhere, "line": {"across": across, "places": beside.round(4).tolist()}}


def _thinned(image: xr.Dataset) -> xr.Dataset:
    every = dict.fromkeys(AXES, 1)
    while np.prod(list((left := {n: -(-image.sizes[n] // every[n]) for n in AXES}).values())) > MOST_VOXELS:
        every[max(left, key=left.__getitem__)] += 1
    return image.thin(every)


def _pack(image: xr.Dataset) -> dict[str, Any]:
    """Levels are hundredths of a decibel, intensities counted from `top`. Lengths are in `unit`.

    `belief` is 1 for a trusted voxel, and 2 if it is coherent too.
    """
    extent_m = extent_of(image)
    unit, metres = length_unit(extent_m)
    top = float(max(image.intensity.max(), image.intensity_raw.max())) or 1.0

    def lengths(*names: str) -> list[Any]:
        return (np.column_stack([image[name].values for name in names]) / metres).round(4).tolist()

    def marks(labels: str, *names: str) -> list[Any]:
        return (
            list(zip(image[labels].values.tolist(), lengths(*names))) if names[0] in image.variables else []
        )

    def levels(values_db: np.ndarray) -> str:
        return _text((100 * values_db.clip(-300, 300)).round().astype("<i2"))

    faults = []
    if "fault_name" in image:
        every = 1 + image.sizes["vertex"] // MOST_MARKS
        traces = np.split(lengths("fault_x", "fault_y"), np.flatnonzero(np.diff(image.fault_trace)) + 1)
        lines = ([*trace[:-1:every].tolist(), trace[-1].tolist()] for trace in traces)
        faults = list(zip(image.fault_name.values.tolist(), lines))
    degrees = ("latitude", "longitude") if "latitude" in image.variables else ()
    return {
        "unit": unit,
        "top": top,
        "centres": {name: (image[name].values / metres).tolist() for name in AXES},
        "edges": {name: (edges(image[name].values, extent_m / 20) / metres).tolist() for name in AXES},
        "start": dict(zip(AXES, anchors(image)[0].tolist())),
        "final": levels(decibels(image.intensity.values / top)),
        "raw": levels(decibels(image.intensity_raw.values / top)),
        "snr": levels(image.snr_db.values),
        "belief": _text(
            image.trusted.values.astype("u1") + image.get("coherent", 0 * image.trusted).values.astype("u1")
        ),
        "has_coherent": "coherent" in image,
        "degrees": [_text(image[name].values.astype("<f4")) for name in degrees],
        "colours": INTENSITY(np.arange(256), bytes=True)[:, :3].tolist(),
        "faded": FADED,
        "inks": {"finding": FINDING, "fault": FAULT, "quake": QUAKE},
        "scale": opening_scale(image),
        "stations": marks("station", "station_x", "station_y"),
        "hypocentres": marks("hypocentre_name", "hypocentre_x", "hypocentre_y", "hypocentre_depth"),
        "faults": faults,
    }


def _findings(image: xr.Dataset, results: Results) -> list[dict[str, Any]]:
    """A reflector has `depths` on the grid that is shown, which are NaN where it is not found."""
    metres, surfaces = length_unit(extent_of(image))[1], {}
    for horizons in map(results.read, results.paths("horizons")):
        depths = horizons.horizon_depth.where(horizons.found).sel(x=image.x, y=image.y) / metres
        surfaces = dict(zip(horizons.horizon.values.tolist(), map(_text, depths.values.astype("<f4"))))
    return [
        {
            "name": row["name"],
            "place": [row[name] / metres for name in PLACE],
            "errors": [row[name] / metres for name in ERRORS],
            "depths": surfaces.get(row["name"]),
        }
        for path in results.paths("findings")
        for row in read_rows(path)
    ]


def _text(values: np.ndarray) -> str:
    return base64.b64encode(values.tobytes()).decode()
