"""One depth's correction, in the figures of Touma et al. (2021, 2023)."""

import json
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.colors import Normalize

from noiselens.base.drawing.parts import Picture, Section, decibels, length_unit, panels
from noiselens.base.drawing.planes import draw, edges, extent_of

MATRIX_RANGE_DB, IMAGE_RANGE_DB = 40, 20
MODES_SHOWN = 40
LIT = 0.03  # of the strongest wave's strength
MOST_COLUMNS = 5


def sections(image: xr.Dataset) -> list[Section]:
    """Of the corrected depth that gained most on held-out data. There is none without a correction."""
    if "detail_depth" not in image:
        return []
    plane, extent_m = image.sel(depth=float(image.detail_depth)), extent_of(image)
    unit, metres = length_unit(extent_m)
    pictures = [_steps(plane, extent_m)]
    if "detail_law_phase" in plane:
        pictures += [_laws(plane, extent_m), _patches(plane, extent_m)]
    text = (
        f"This is the depth of {float(plane.depth) / metres:g} {unit}, where the correction gained most on "
        "data that it was not fitted to. A correction is a set of phase shifts, one for each direction of "
        "the waves or for each station."
    )
    return [Section("The correction, step by step", [text], pictures)]


def _steps(plane: xr.Dataset, extent_m: float) -> Picture:
    unit, metres = length_unit(extent_m)
    figure, axes = panels(2, 2, 7, height_ratios=[2, 1])
    points = plane.sizes["x"] * plane.sizes["y"]
    for panel, matrix, title in zip(axes[0], plane.detail_matrix.values, ("before", "after")):
        mesh = panel.imshow(
            decibels(matrix), "magma", vmin=-MATRIX_RANGE_DB, vmax=0, extent=(0, points, points, 0)
        )
        panel.set(title=f"focused matrix {title}", xlabel="input point")
    axes[0, 0].set_ylabel("output point")
    figure.colorbar(mesh, ax=axes[0], label="intensity (dB)", shrink=0.8)

    kept = [trial for trial in json.loads(plane.steps.item()) if not trial["objection"]]
    steps, (gain, width) = np.arange(len(kept) + 1), axes[1]
    gain.plot(steps, plane.detail_step_gain_db, "o-", label="on the fitted data")
    gain.plot(steps, np.cumsum([0, *(trial["heldout_db"] for trial in kept)]), "s-", label="on other data")
    gain.plot(steps[-1], plane.gain_null_db, "kx", label="on pure noise")
    width.plot(steps, plane.detail_step_width_m / metres, "o-", label="focal spot")
    width.axhline(float(plane.rpsf_width_ideal_m) / metres, color="k", linestyle=":", label="ideal")
    width.set_ylim(0)
    for panel, title in ((gain, "gain (dB)"), (width, f"focus width ({unit})")):
        panel.set_xticks(steps, ["start", *(trial["name"] for trial in kept)], rotation=20, ha="right")
        panel.set_title(title)
        panel.legend()
    caption = (
        "Above: the responses between all image points, counted row by row. A good focus draws them onto the "
        "diagonal, which is the image. Below: the gain and the focus after each step that was kept. Only the "
        "gain on other data is evidence."
    )
    return Picture(figure, caption)


def _law(panel: Any, plane: xr.Dataset, index: int) -> Any:
    """The phase against slowness, paler where a wave adds little to the image."""
    (east, column), (north, row) = (
        np.unique(1e3 * plane[f"detail_slowness_{axis}"].values, return_inverse=True)
        for axis in ("east", "north")
    )
    strength, grids = plane.detail_law_strength.values[index], np.zeros((2, len(north), len(east)))
    grids[:, row, column] = plane.detail_law_phase.values[index], np.sqrt(strength / LIT / 4).clip(0, 1)
    lit = strength >= min(LIT, strength.max())
    reach = 1.2 * np.abs(np.r_[east[column[lit]], north[row[lit]]]).max() or 1.0
    mesh = panel.pcolormesh(
        edges(east, reach),
        edges(north, reach),
        grids[0],
        alpha=grids[1],
        cmap="twilight_shifted",
        norm=Normalize(-np.pi, np.pi),
    )
    panel.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel="east slowness (s/km)")
    return mesh


def _laws(plane: xr.Dataset, extent_m: float) -> Picture:
    unit, metres = length_unit(extent_m)
    count = min(plane.sizes["law"], MOST_COLUMNS)
    figure, axes = panels(1, count, 3.4 if count < 4 else 2.7)
    fields, strength = np.exp(1j * plane.detail_law_phase.values), plane.detail_law_strength.values
    for index, panel in enumerate(axes[0]):
        mesh = _law(panel, plane, index)
        shared = strength[0] * strength[index] + 1e-30
        likeness = abs(np.average(fields[index] * fields[0].conj(), weights=shared))
        x, y = (float(plane[f"detail_law_{axis}"][index]) / metres for axis in "xy")
        panel.set_title(f"({x:z.4g}, {y:z.4g}) {unit}" + f"\nlikeness {likeness:.2f}" * (count > 1))
    axes[0, 0].set_ylabel("north slowness (s/km)")
    figure.colorbar(mesh, ax=axes, label="phase (rad)", shrink=0.8)
    caption = (
        "The correction that was fitted: the phase of each rising wave at the band's centre, less that "
        "through the layers. Pale waves add little to the image."
    )
    if count > 1:
        caption += " The likeness is each one's correlation with the first, and is 1 if equal."
    return Picture(figure, caption)


def _patches(plane: xr.Dataset, extent_m: float) -> Picture:
    metres, count = length_unit(extent_m)[1], plane.sizes["patch"]
    figure, axes = panels(1, 1 + min(count, MOST_COLUMNS - 1), 3.4)
    values = plane.detail_singular_value.values[:MODES_SHOWN]
    axes[0, 0].plot(np.arange(1, len(values) + 1), values, ".")
    axes[0, 0].set(
        xlabel="rank", ylabel="singular value", title=f"entropy {float(plane.detail_entropy):.1f} bits"
    )
    axes[0, 0].set_ylim(0)
    images_db = decibels(plane.detail_patch_intensity / (float(plane.detail_patch_intensity.max()) or 1))
    for index, panel in enumerate(axes[0, 1:]):
        mesh = draw(panel, images_db[index], extent_m, cmap="magma", vmin=-IMAGE_RANGE_DB, vmax=0)
        area = plane.detail_patch_area.values[index]
        if min(area.shape) > 1 and area.min() < 0.5 < area.max():
            panel.contour(plane.x / metres, plane.y / metres, area, [0.5], colors="c", linewidths=1)
        panel.set_title(f"patch {index + 1} of {count}")
    figure.colorbar(mesh, ax=axes[0, 1:], label="intensity (dB)", shrink=0.8)
    caption = (
        "Left: the singular values of the distortion matrix, which holds each point's wavefront less its "
        "geometric part. A sharp focus would have one large value for each patch, the area that one "
        "correction serves; blur and noise spread them. Right: the whole image under each patch's correction."
    )
    return Picture(figure, caption + " A line bounds the area where it is used." * (count > 1))
