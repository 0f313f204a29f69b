"""Crossing sections in a box, seen from above the south-east."""

from itertools import pairwise, product
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from noiselens.base.drawing.colours import FAULT
from noiselens.base.drawing.labels import round_ticks
from noiselens.base.drawing.parts import length_unit
from noiselens.errors import UserError
from noiselens.report.printing import marks
from noiselens.report.printing.field import Field, Style
from noiselens.report.printing.furniture import FONT_PT, INK, Sheet, beside_in, for_print
from noiselens.report.printing.views import ONE_PANEL_MM, kept_within, pixels, telling_points

TURN, TILT = np.radians([30, 24])  # of the eye: from facing the longer side, and above the horizon
GLASS = 0.3  # the opacity of a fence where the image is weakest, so that those behind it show
HEIGHTS = (0.45, 0.9)  # of the box over its longer side


class _Eye:
    """An orthographic view, which keeps a plane's picture undistorted but for a shear."""

    def __init__(self, stretch: float, faces_north: bool) -> None:
        turn = TURN if faces_north else np.pi / 2 - TURN
        across, away = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
        self._matrix = np.array([[*across, 0], [*np.sin(TILT) * away, -np.cos(TILT) * stretch]])

    def __call__(self, *place_m: Any) -> np.ndarray:
        """Where x, y and depth are on the sheet."""
        return np.asarray(np.stack(np.broadcast_arrays(*place_m), axis=-1) @ self._matrix.T)


@for_print
def fence(volume: xr.Dataset, points_m: Any, style: Style) -> Figure:
    """A section from west to east and one from south to north through each (x, y) point.

    Without points, they cross at what stands out most.
    """
    field, width_in = Field(volume, style), (style.width_mm or ONE_PANEL_MM) / 25.4
    if min(len(axis) for axis in field.axes) == 1:
        raise UserError("fence: needs a volume with several depths, rows and columns")
    box = np.array([field.axes[2][[0, -1]], field.axes[1][[0, -1]], field.ends_m("depth")])
    crossings = (
        np.asarray(points_m, float)
        if np.size(points_m)
        else telling_points(field)[:1, :0:-1].clip(*box[:2].T)
    )
    if crossings.shape[1:] != (2,) or not (crossings == crossings.clip(*box[:2].T)).all():
        spans = " and ".join(f"{name} {low:g} to {high:g} m" for name, (low, high) in zip("xy", box))
        raise UserError(f"fence: each point must be an x and a y within the volume, which spans {spans}")
    top_m = min(0.0, box[2, 0])
    height = (box[2, 1] - top_m) / np.ptp(box[:2], axis=1).max()
    stretch = kept_within(height, *HEIGHTS) / height
    eye = _Eye(stretch, np.ptp(box[0]) >= np.ptp(box[1]))
    corners = eye(*np.transpose([*product(box[0], box[1], (top_m, box[2, 1]))]))
    spans = np.ptp(corners, axis=0)
    left = beside_in(np.array([top_m, box[2, 1]]) / length_unit(field.extent_m)[1]) + 0.05
    size_in = spans * (width_in - left - 0.45) / max(spans[0], spans[1] / 1.1)
    sheet = Sheet(width_in, size_in[1] + 0.65)
    axes = sheet.panel((width_in + left - 0.45 - size_in[0]) / 2, 0.3, *size_in)
    _fences(axes, field, eye, box, crossings)
    _box(axes, eye, box, top_m, field.extent_m, size_in[0] * 72 / FONT_PT / spans[0])
    for x, y in crossings:  # where the sections would reach the surface
        for line in (eye(box[0], y, top_m), eye(x, box[1], top_m)):
            axes.plot(*line.T, color="0.55", lw=0.4, zorder=2.5)
    low, high = corners.min(axis=0) - 0.005 * spans, corners.max(axis=0) + 0.005 * spans
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.set_axis_off()
    axes.set_title("Seen from the south-east" + f", vertical scale \u00d7{stretch:.2g}" * bool(stretch != 1))
    _marks(axes, volume, eye, box, top_m)
    return sheet.finish(field)


def _fences(axes: Any, field: Field, eye: _Eye, box: np.ndarray, crossings: np.ndarray) -> None:
    """Cut at the crossings into panes, which are drawn from the back to the front."""
    xs, ys = (np.unique(np.r_[ends, own]) for ends, own in zip(box, crossings.T))
    panes = [((a, y), (b, y)) for y in set(crossings[:, 1]) for a, b in pairwise(xs)]
    panes += [((x, a), (x, b)) for x in set(crossings[:, 0]) for a, b in pairwise(ys)]
    depth_m, share = pixels(box[2], 0), pixels(np.array([0, 1]), 0)

    def steps_back(pane: np.ndarray) -> float:  # counted in cells, since a long pane's middle can mislead
        x, y = (np.interp(own, cuts, range(len(cuts))).mean() for own, cuts in zip(pane.T, (xs, ys)))
        return float(y - x)

    for rank, pane in enumerate(sorted(np.array(panes), key=steps_back, reverse=True)):
        xy_m, order = pane[0] + np.outer(share, pane[1] - pane[0]), 1 + rank / len(panes)
        values, opacity = field.curtain(depth_m, xy_m)
        level = np.nan_to_num((values - field.look["vmin"]) / (field.look["vmax"] - field.look["vmin"] or 1))
        colours = field.look["cmap"](level.clip(0, 1))
        colours[..., 3] = opacity * np.isfinite(values)
        if field.is_intensity:
            colours[..., 3] *= np.interp(level, [0, 0.4], [GLASS, 1])
        outline = eye(*pane[[0, 1, 1, 0]].T, box[2, [0, 0, 1, 1]])
        axes.fill(*outline.T, fc=(0.93, 0.93, 0.95, 0.55), ec="0.45", lw=0.4, zorder=order)
        (origin, end, _, under) = outline
        shear = Affine2D.from_values(*(end - origin), *(under - origin), *origin)
        options = {
            "extent": (0, 1, 0, 1),
            "origin": "lower",
            "interpolation": "bilinear",
            "zorder": order + 1e-4,
        }
        axes.imshow(colours, transform=shear + axes.transData, **options)
        for horizon_m in marks.horizons_under(field, xy_m):
            axes.plot(*eye(*xy_m.T, horizon_m).T, **marks.REFLECTOR | {"zorder": order + 2e-4})


def _box(axes: Any, eye: _Eye, box: np.ndarray, top_m: float, extent_m: float, fonts_a_metre: float) -> None:
    (west, east), (south, north), bottom_m = box[0], box[1], box[2, 1]
    ring = np.array([[west, east, east, west, west], [south, south, north, north, south]])
    for depth_m in (top_m, bottom_m):
        axes.plot(*eye(*ring, depth_m).T, color="0.55", lw=0.5, zorder=0.5 if depth_m == bottom_m else 2.5)
    for x, y in ring.T[:4]:
        axes.plot(*eye(x, y, [top_m, bottom_m]).T, color="0.75", lw=0.4, zorder=0.5)
    unit, metres = length_unit(extent_m)
    rulers = {
        "east": ((west, south, bottom_m), (east, south, bottom_m), 0, (-0.5, -1)),
        "north": ((east, south, bottom_m), (east, north, bottom_m), 1, (1, -0.6)),
        "depth": ((west, south, top_m), (west, south, bottom_m), 2, (-1, 0)),
    }
    for name, (start, end, axis, outward) in rulers.items():
        ends, span = eye(*np.transpose([start, end])), np.array([start[axis], end[axis]]) / metres
        axes.plot(*ends.T, color=INK, lw=0.7, zorder=2.6)
        room = 0.85 * np.hypot(*(ends[1] - ends[0])) * fonts_a_metre
        words = {"textcoords": "offset points", "annotation_clip": False}
        align = {"ha": "right" if outward[0] < 0 else "left", "va": "center" if name == "depth" else "top"}
        inset = 0.03 * np.ptp(span) * (name != "depth")  # two rulers meet at a corner
        ticks = round_ticks(span[0] + inset, span[1] - inset, room, 0)
        for tick in ticks:
            place = ends[0] + (tick - span[0]) / np.ptp(span) * (ends[1] - ends[0])
            line = {"arrowstyle": "-", "lw": 0.6, "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", place, 3 * np.array(outward), arrowprops=line, **words)
            axes.annotate(f"{tick:z.8g}", place, 4 * np.array(outward), **align, **words)
        digits = max((len(f"{tick:z.8g}") for tick in ticks), default=1)
        slope = np.arctan2(*(ends[1] - ends[0])[::-1])
        normal = np.array([np.sin(slope), -np.cos(slope)])
        away_pt = normal * (14 + FONT_PT * (0.62 * digits * abs(normal[0]) + 0.8 * abs(normal[1])))
        turn = 90 if name == "depth" else np.degrees(slope)
        axes.annotate(
            f"{name} ({unit})", ends.mean(axis=0), away_pt, ha="center", va="center", rotation=turn, **words
        )


def _marks(axes: Any, volume: xr.Dataset, eye: _Eye, box: np.ndarray, top_m: float) -> None:
    def inside(xy_m: np.ndarray) -> np.ndarray:
        return np.where((xy_m == xy_m.clip(*box[:2].T)).all(axis=1, keepdims=True), xy_m, np.nan).T

    marks.mark(axes, "station", eye(*inside(marks.places_of(volume, "station")), top_m))
    for trace in marks.fault_traces(volume):
        path = marks.Path(trace)
        fine = path.at(np.linspace(0, path.corners_m[-1], 2000))
        axes.plot(*eye(*inside(fine), top_m).T, color=FAULT, lw=1, label="fault", zorder=3)
    if "hypocentre_x" in volume:
        depth_m = volume.hypocentre_depth.where(volume.hypocentre_depth <= box[2, 1]).values
        marks.mark(axes, "hypocentre", eye(*inside(marks.places_of(volume, "hypocentre")), depth_m))
    if "finding_x" in volume:
        for x, y, depth in np.c_[marks.places_of(volume, "finding"), volume.finding_depth][
            volume.finding_is_point.values
        ]:
            axes.plot(
                *eye(x, y, [top_m, depth]).T,
                ":",
                color=INK,
                lw=0.6,
                marker="x",
                ms=3,
                markevery=[0],
                zorder=3,
            )
        marks.mark_points(
            axes, volume, eye(*marks.places_of(volume, "finding").T, volume.finding_depth.values), []
        )
