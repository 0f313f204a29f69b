"""Slices and cross-sections of the image."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.colors import ListedColormap

from noiselens.base.drawing.colours import INTENSITY
from noiselens.base.drawing.parts import Picture, Section, decibels, length_unit, panels
from noiselens.base.drawing.planes import LABELS, across_line, along_line, draw, extent_of
from noiselens.base.files.axes import read_grid

RANGE_DB = 20
LEVELS = "0 dB is each panel's largest, and the title compares the final one's with the raw one's."


def pulse_s(image: xr.Dataset) -> float:
    """Depths within one pulse of each other show the same thing."""
    return float(1.5 / np.ptp(image.attrs["band_hz"]))


def telling_depths(image: xr.Dataset, count: int) -> list[int]:
    """The depths that stand highest above noise and clutter, kept apart from each other."""
    score = standing_db(image).max(["y", "x"]).values.astype(float)
    chosen: list[int] = []
    apart_s, times_s = pulse_s(image), image.two_way_time.values
    while len(chosen) < count and np.isfinite(score).any():
        chosen.append(int(score.argmax()))
        score[np.abs(times_s - times_s[chosen[-1]]) < apart_s] = -np.inf
    return sorted(chosen)


def _row(
    axes: Any, image: xr.Dataset, truth: xr.DataArray | None, where: dict[str, float], title: str
) -> None:
    """`where` picks the plane. If it is empty, that is the one under a line."""
    plane, extent_m = image.sel(where) if where else along_line(image), extent_of(image)
    raw, final = (float(plane[name].max()) for name in ("intensity_raw", "intensity"))
    change = f", {decibels(final / raw):+z.0f} dB" if raw and final else ""
    views = ("intensity_raw", raw, f"{title}: raw"), ("intensity", final, f"final{change}")
    for panel, (name, top, label) in zip(axes, views):
        draw(panel, decibels(plane[name] / (top or 1)), extent_m, cmap=INTENSITY, vmin=-RANGE_DB, vmax=0)
        panel.set_title(label)
    draw(axes[2], plane.snr_db.where(plane.trusted), extent_m, cmap="viridis", vmin=0, vmax=40)
    axes[2].set(title="above the noise", facecolor="0.93")
    if "coherent" in plane:
        draw(
            axes[2],
            plane.snr_db.where(plane.trusted & ~plane.coherent),
            extent_m,
            cmap=ListedColormap(["0.6"]),
        )
    if "depth" in where:
        places = image.station_x / length_unit(extent_m)[1], image.station_y / length_unit(extent_m)[1]
        axes[2].plot(
            *places,
            "k.",
            markersize=np.clip(100 / image.sizes["station"], 0.3, 2),
            scalex=False,
            scaley=False,
        )
    if truth is not None:
        if "depth" in where:
            heard = abs(image.two_way_time - plane.two_way_time) < pulse_s(image) / 2
            known = truth.sel(depth=image.depth.values[heard], method="nearest").max("depth")
        elif where:
            known = truth.sel(where, method="nearest")
        else:
            along = plane.trusted.dims[1]
            x_m, y_m = (xr.DataArray(own, dims="point") for own in read_grid(image).xy_m.T)
            values = truth.sel(x=x_m, y=y_m, method="nearest").values
            known = xr.DataArray(values, {"depth": truth.depth.values, along: plane[along].values})
        draw(axes[3], known, extent_m, cmap=INTENSITY, vmin=0, vmax=float(truth.max()))
        axes[3].set_title("truth, near this depth" if "depth" in where else "truth")
    for panel in axes[1:]:
        panel.set_ylabel("")
        panel.tick_params(labelleft=False)


def _picture(figure: Any, axes: Any, caption: str) -> Picture:
    for columns, label, aspect in ((axes[:, :2], "intensity (dB)", 40), (axes[:, 2:3], "SNR (dB)", 20)):
        options = {"location": "bottom", "shrink": 0.7, "aspect": aspect, "pad": 0.02, "fraction": 0.03}
        figure.colorbar(columns[0, 0].collections[0], ax=columns, label=label, **options)
    if len({row[0].get_xlabel() for row in axes}) == 1:
        for panel in axes[:-1].flat:
            panel.set_xlabel("")
            panel.tick_params(labelbottom=False)
    return Picture(figure, caption)


def _incoherent(image: xr.Dataset) -> str:
    has_some = "coherent" in image and bool((image.trusted & ~image.coherent).any())
    return " Dark grey repeats, but the station pairs do not agree on it." * has_some


def section(image: xr.Dataset, truth: xr.DataArray | None = None) -> Section:
    unit, metres = length_unit(extent_of(image))
    columns, pictures = 3 if truth is None else 4, []
    if across_line(image) and image.sizes["depth"] > 1:
        figure, axes = panels(1, columns, 6)
        _row(axes[0], image, truth, {}, "section")
        caption = (
            f"The section before and after station delays and correction. {LEVELS} Read the final image only "
            f"where the third panel has colour.{_incoherent(image)} A line cannot tell what lies under it "
            "from what lies beside it."
        )
        return Section("Slices and sections", pictures=[_picture(figure, axes, caption)])
    depths_m = image.depth.values[telling_depths(image, 4)]
    shape = np.ptp(image.y.values) / (np.ptp(image.x.values) or np.inf) if image.sizes["x"] > 1 else 2.0
    figure, axes = panels(
        len(depths_m), columns, 1 + len(depths_m) * (0.35 + np.clip(8 / columns * shape, 0.5, 3))
    )
    for row, depth_m in zip(axes, depths_m):
        _row(row, image, truth, {"depth": depth_m}, f"{depth_m / metres:g} {unit}")
    caption = (
        f"Depth slices, before and after station delays and correction. {LEVELS} Read the final image only "
        f"where the third panel has colour.{_incoherent(image)} Dots are stations."
    )
    pictures.append(_picture(figure, axes, caption))

    best = standing_db(image).argmax(("depth", "y", "x"))
    assert isinstance(best, dict)
    cuts = [name for name, along in (("y", "x"), ("x", "y")) if image.sizes[along] > 1]
    if cuts and image.sizes["depth"] > 1:
        figure, axes = panels(len(cuts), columns, 0.6 + 2.6 * len(cuts))
        for row, name in zip(axes, cuts):
            place_m = float(image[name][best[name]])
            _row(row, image, truth, {name: place_m}, f"{LABELS[name]} {place_m / metres:g} {unit}")
        caption = "Cross-sections through the voxel that stands out most. Depths are not normalised."
        pictures.append(_picture(figure, axes, caption))
    return Section("Slices and sections", pictures=pictures)


def standing_db(image: xr.Dataset) -> xr.DataArray:
    """How far each voxel stands above both noise and clutter. Images of release 0.1 know the noise only."""
    return image.snr_db.clip(max=image.get("coherence_db"))


def pulse_m(image: xr.Dataset) -> np.ndarray:
    """How thick an echo is at each depth, between the points where its intensity is a half."""
    depth_m, time_s = (np.r_[0, image[name].values] for name in ("depth", "two_way_time"))
    return np.asarray(pulse_s(image) * np.diff(depth_m) / np.diff(time_s))
