"""A map, a section, or the two together."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from noiselens.base.drawing.parts import length_unit
from noiselens.base.drawing.planes import across_line, draw, edges
from noiselens.base.files.axes import read_grid
from noiselens.base.projection import unproject
from noiselens.base.wording import place_text, significant
from noiselens.errors import UserError
from noiselens.report.printing import marks
from noiselens.report.printing.field import Field, Style
from noiselens.report.printing.furniture import (
    FONT_PT,
    INK,
    Sheet,
    beside_in,
    degree_ticks,
    for_print,
    resolution_cell,
    scale_bar,
    wrapped,
)
from noiselens.report.printing.marks import Path
from noiselens.report.scaling import anchors

ONE_PANEL_MM, TWO_PANELS_MM = 140.0, 180.0
SIDE_BY_SIDE_IN, TALL_MAP = 5.0, 1.4
SAMPLES = 480  # along a picture's side, or three a voxel if that is more
FLATTEST, TALLEST = 0.3, 1.15  # a section's height over its width; beyond these its depth is stretched
UNDER_IN, LINE_IN, EDGE_IN = 0.4, 0.15, 0.16  # for an axis's labels, a line of text, and the last tick


def pixels(ends_m: np.ndarray, voxels: int) -> np.ndarray:
    bounds_m = np.linspace(ends_m[0], ends_m[1], max(SAMPLES, 3 * voxels) + 1)
    return np.asarray((bounds_m[1:] + bounds_m[:-1]) / 2)


@for_print
def depth_slice(volume: xr.Dataset, depth_m: float, style: Style) -> Figure:
    """A map at the nearest depth."""
    field, width_in = Field(volume, style), (style.width_mm or ONE_PANEL_MM) / 25.4
    bounds_m = edges(volume.depth.values, field.extent_m / 20)
    if not bounds_m[0] <= depth_m <= bounds_m[-1]:
        first, last = volume.depth.values[[0, -1]]
        raise UserError(f"depth: {depth_m:g} m is outside the volume, which spans {first:g} to {last:g} m")
    left, top, right = _map_margins(field)
    size_in = _fitted(width_in - left - right, _map_shape(field), TALLEST)
    sheet = Sheet(width_in, top + size_in[1] + UNDER_IN)
    axes = sheet.panel((width_in + left - right - size_in[0]) / 2, top, *size_in)
    _map(axes, field, int(abs(volume.depth.values - depth_m).argmin()), size_in)
    return sheet.finish(field)


@for_print
def profile(volume: xr.Dataset, points_m: Any, style: Style, tallest: float = TALLEST) -> Figure:
    """A vertical section along straight legs through (x, y) points."""
    field, width_in = Field(volume, style), (style.width_mm or ONE_PANEL_MM) / 25.4
    path, left = _checked(field, np.asarray(points_m, float)), _section_margin(field)
    shape, wide_in = kept_within(_section_shape(field, path), FLATTEST, tallest), width_in - left - EDGE_IN
    title = _title(f"From {' to '.join(_ends(field, path))}", shape / _section_shape(field, path), wide_in)
    top = LINE_IN * (1.9 + title.count("\n"))
    sheet = Sheet(width_in, top + wide_in * shape + UNDER_IN)
    _section(sheet.panel(left, top, wide_in, wide_in * shape), field, path, shape, title)
    return sheet.finish(field)


@for_print
def overview(volume: xr.Dataset, style: Style) -> Figure:
    """A map and a section through what stands out most, or the one of them that the volume has."""
    field = Field(volume, style)
    if volume.sizes["depth"] == 1:
        return depth_slice(volume, float(volume.depth[0]), style)
    if volume.sizes["x"] * volume.sizes["y"] == 1:
        return profile(volume, np.c_[field.ends_m("x"), volume.y.values[[0, 0]]], style)
    if across_line(volume):
        return profile(volume, _along_line(volume), style, 0.75)
    width_in, (index, path) = (style.width_mm or TWO_PANELS_MM) / 25.4, _telling_cuts(field)
    (left, top, right), gap = _map_margins(field), _section_margin(field)
    true_shape, is_stacked = (
        _section_shape(field, path),
        width_in < SIDE_BY_SIDE_IN and _map_shape(field) < TALL_MAP,
    )
    is_stacked |= width_in < 4
    shape = kept_within(true_shape, 0.4 if is_stacked else 0.6, 0.55 if is_stacked else TALLEST)
    if is_stacked:
        wide_in = width_in - gap - EDGE_IN
        size_in = _fitted(width_in - left - right, _map_shape(field), 0.6)
    else:  # and equally high
        framed = float(np.clip(_map_shape(field), 0.6, 2))
        high_in = (width_in - left - right - gap - EDGE_IN) / (1 / framed + 1 / shape)
        size_in, wide_in = _fitted(high_in / framed, _map_shape(field), 2), high_in / shape
    title = _title("(b) Section A\u2013B", shape / true_shape, wide_in)
    over = LINE_IN * (1.9 + title.count("\n"))
    top = top if is_stacked else max(top, over)
    lower = top + (size_in[1] + UNDER_IN + over) * is_stacked
    sheet = Sheet(width_in, lower + wide_in * shape + UNDER_IN)
    left = (width_in + left - right - size_in[0]) / 2 if is_stacked else left
    _map(sheet.panel(left, top, *size_in), field, index, size_in, "(a) ", path)
    _section(
        sheet.panel(width_in - EDGE_IN - wide_in, lower, wide_in, wide_in * shape), field, path, shape, title
    )
    return sheet.finish(field)


def kept_within(shape: float, flattest: float, tallest: float) -> float:
    """A true scale is worth a shape that is a little out of bounds."""
    return shape if flattest / 1.2 < shape < tallest * 1.2 else float(np.clip(shape, flattest, tallest))


def _title(text: str, stretch: float, width_in: float) -> str:
    return wrapped(text + f", vertical scale\u00a0\u00d7{stretch:.2g}" * bool(stretch != 1), width_in)


def _map_margins(field: Field) -> tuple[float, float, float]:
    """In inches: to the left, on top and to the right."""
    north_m = np.r_[read_grid(field.volume).xy_m[:, 1], field.ends_m("y")]
    left = beside_in(np.array([north_m.min(), north_m.max()]) / length_unit(field.extent_m)[1])
    return (
        (left, 2.8 * LINE_IN, 0.24)
        if field.volume.attrs.get("projection")
        else (left, 1.9 * LINE_IN, EDGE_IN)
    )


def _section_margin(field: Field) -> float:
    return beside_in(field.ends_m("depth") / length_unit(field.extent_m)[1])


def _along_line(volume: xr.Dataset) -> np.ndarray:
    """A line's ends. Its image is a function of the axis along it alone."""
    return np.asarray(read_grid(volume).xy_m[[0, -1]])


def telling_points(field: Field) -> np.ndarray:
    """(depth, y, x) of what a figure should pass through: first scatterers, which a cut easily misses."""
    volume = field.volume
    if "finding_sure" in volume and (sure := volume.finding_sure.values).any():
        order = np.argsort(~volume.finding_is_point.values[sure], kind="stable")
        return np.column_stack(
            [volume[f"finding_{axis}"].values[sure][order] for axis in ("depth", "y", "x")]
        )
    if "intensity" in volume:
        return np.column_stack([axis[n] for axis, n in zip(field.axes, anchors(volume).T)])
    seen = volume[field.mask].sum(["y", "x"]).values.argmax() if field.mask else len(field.axes[0]) // 2
    return np.array([[field.axes[0][seen], field.axes[1].mean(), field.axes[2].mean()]])


def _telling_cuts(field: Field) -> tuple[int, Path]:
    """A depth, and a straight line across the map: through two findings, or else along the longer side."""
    points, ends_m = telling_points(field), np.array([field.axes[2][[0, -1]], field.axes[1][[0, -1]]])
    through, spans_m = points[0, :0:-1].clip(*ends_m.T), np.ptp(ends_m, axis=1)
    ways = [own for own in points[1:, :0:-1] - through if np.hypot(*own / spans_m) > 0.15]
    for way in (*ways, np.eye(2)[spans_m.argmax()]):
        way = way * np.sign(way[abs(way).argmax()]) / np.hypot(*way)
        reach_m = np.sort((ends_m - through[:, None])[way != 0] / way[way != 0, None], axis=1)
        if reach_m[:, 1].min() - reach_m[:, 0].max() > 0.7 * spans_m.min():  # not across a corner
            break
    ends = through + np.outer([reach_m[:, 0].max(), reach_m[:, 1].min()], way)
    return int(abs(field.axes[0] - points[0, 0]).argmin()), Path(ends)


def _fitted(width_in: float, shape: float, tallest: float) -> tuple[float, float]:
    height_in = width_in * min(shape, tallest)
    return height_in / shape, height_in


def _map_shape(field: Field) -> float:
    if "line_x" in field.volume.variables:
        width_m, height_m = np.ptp(read_grid(field.volume).xy_m, axis=0) + field.extent_m / 20
        return float(height_m / width_m)
    return float(np.ptp(field.ends_m("y")) / np.ptp(field.ends_m("x")))


def _section_shape(field: Field, path: Path) -> float:
    return float(np.ptp(field.ends_m("depth")) / path.corners_m[-1])


def _show(axes: Any, field: Field, shown: tuple[np.ndarray, np.ndarray], extent: Sequence[float]) -> None:
    """The first row is at the bottom of `extent`."""
    values, opacity = shown
    options = {"origin": "lower", "interpolation": "nearest", "extent": tuple(extent)}
    axes.imshow(values, alpha=opacity, **options, **field.look)


def _map(
    axes: Any,
    field: Field,
    index: int,
    size_in: tuple[float, float],
    letter: str = "",
    cut: Path | None = None,
) -> None:
    volume, (unit, metres) = field.volume, length_unit(field.extent_m)
    if "line_x" in volume.variables:  # a strip that follows the line
        values, opacity = field.map(index, *field.axes[1:])
        plane = xr.DataArray(
            values, {name: volume[name].variable for name in ("y", "x", "line_x", "line_y")}, ("y", "x")
        )
        draw(axes, plane, field.extent_m, alpha=opacity, **field.look)
    else:
        y_m, x_m = (pixels(field.ends_m(axis), volume.sizes[axis]) for axis in "yx")
        values, opacity = field.map(index, y_m, x_m)
        if "in_ground" in volume:
            rows, columns = (
                abs(own[:, None] - axis).argmin(axis=1) for own, axis in zip((y_m, x_m), field.axes[1:])
            )
            values[~volume.in_ground.values[index][np.ix_(rows, columns)]] = np.nan
        _show(axes, field, (values, opacity), np.r_[field.ends_m("x"), field.ends_m("y")] / metres)
    axes.set(xlabel=f"east ({unit})", ylabel=f"north ({unit})", aspect="equal")
    axes.autoscale(False)
    projection, depth_m = volume.attrs.get("projection"), field.axes[0][index]
    axes.set_title(f"{letter}Depth {significant(depth_m / metres, 4):g} {unit}", pad=17 if projection else 7)
    if projection:
        degree_ticks(axes, projection, metres, size_in)
    # Each keeps to the corner that the section's line is not in.
    is_low = [False] * 2
    if cut:
        ends = cut.points_m[cut.points_m[:, 0].argsort()]
        is_low = (ends[:, 1] < field.axes[1][0] + 0.25 * np.ptp(field.axes[1])).tolist()
    avoid = scale_bar(axes, unit, is_low[0]) if size_in[0] > 0.8 and size_in[1] > 0.4 else []
    if (cell_m := field.cell_m(depth_m)) is not None:
        avoid += resolution_cell(axes, cell_m[[0, 0]] / metres, is_low[1])
    if cut:
        axes.plot(*cut.points_m.T / metres, color=INK, lw=0.6, zorder=2)
        plate = {"boxstyle": "circle,pad=0.15", "fc": "white", "ec": INK, "lw": 0.5}
        for name, end in zip("AB", cut.at(cut.corners_m[-1] * np.array([0.02, 0.98])) / metres):
            avoid.append(
                axes.text(*end, name, ha="center", va="center", size=FONT_PT - 1, bbox=plate, zorder=7)
            )
    marks.on_map(axes, field, index, metres, avoid)


def _step_m(field: Field) -> float:
    return float(min(np.diff(edges(axis, field.extent_m / 20)).min() for axis in field.axes[1:]))


def _checked(field: Field, points_m: np.ndarray) -> Path:
    if points_m.shape[1:] != (2,) or len(points_m) < 2 or not np.isfinite(points_m).all():
        raise UserError("profile: needs two or more points, each an x and a y")
    path = Path(points_m)
    if not np.diff(path.corners_m).all():
        raise UserError("profile: has the same point twice in a row")
    if np.isnan(
        field.curtain(field.axes[0][:1], path.at(np.linspace(0, path.corners_m[-1], SAMPLES)))[0]
    ).all():
        spans = " and ".join(
            f"{n} {field.volume[n].values[0]:g} to {field.volume[n].values[-1]:g} m" for n in "xy"
        )
        raise UserError(f"profile: misses the volume, which spans {spans}")
    if path.corners_m[-1] < _step_m(field) / 2:
        raise UserError(
            f"profile: is {path.corners_m[-1]:.3g} m long, and the grid's step is {_step_m(field):g} m. Are "
            "its points in kilometres or degrees? Give metres, or add --degrees"
        )
    return path


def _ends(field: Field, path: Path) -> list[str]:
    """To about a thousandth of the length."""
    ends_m, digits = path.points_m[[0, -1]], 3 - int(np.log10(path.corners_m[-1]))
    if projection := field.volume.attrs.get("projection"):
        places = zip(*unproject(projection, *ends_m.T))
        return [place_text(*place, max(2, digits + 4)).replace(" ", "\u00a0") for place in places]
    unit, metres = length_unit(field.extent_m)
    return [f"({x:z.8g},\u00a0{y:z.8g})\u00a0{unit}" for x, y in ends_m.round(digits - 1) / metres]


def _section(axes: Any, field: Field, path: Path, shape: float, title: str) -> None:
    volume, (unit, metres) = field.volume, length_unit(field.extent_m)
    length_m, ends_m, step_m = path.corners_m[-1], field.ends_m("depth"), _step_m(field)
    distance_m = pixels(np.array([0, length_m]), min(int(length_m / step_m), 1000))
    depth_m, xy_m = pixels(ends_m, volume.sizes["depth"]), path.at(distance_m)
    _show(axes, field, field.curtain(depth_m, xy_m), np.r_[0, length_m, ends_m] / metres)
    stretch = shape / _section_shape(field, path)
    axes.set(
        xlabel=f"distance ({unit})", ylabel=f"depth ({unit})", ylim=ends_m[::-1] / metres, aspect=stretch
    )
    axes.autoscale(False)
    axes.set_title(title, pad=7)
    if (unseen := field.unseen(depth_m)).any():
        hatching = {"fc": "none", "ec": "0.8", "hatch": "////", "lw": 0, "label": "not imaged"}
        axes.fill_betweenx(depth_m / metres, 0, length_m / metres, unseen, **hatching)
    if "surface_depth" in volume:
        surface = field.level(volume.surface_depth.values, xy_m)
        along = np.r_[0, distance_m[1:-1], length_m] / metres
        axes.fill_between(along, ends_m[0] / metres, surface / metres, color="white", lw=0, zorder=1.5)
        axes.plot(along, surface / metres, color=INK, lw=0.8)
    for corner_m in path.corners_m[1:-1]:
        axes.axvline(corner_m / metres, color=INK, lw=0.5, ls="--")
    cell_m = field.cell_m(ends_m[1])
    avoid = [] if cell_m is None else resolution_cell(axes, cell_m / metres)
    marks.on_section(axes, field, path, step_m, metres, avoid)
