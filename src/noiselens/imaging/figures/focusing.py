"""How well the image is focused, and from which directions its energy comes."""

from typing import Any

import numpy as np
import xarray as xr

from noiselens.base.drawing.parts import Picture, Section, decibels, length_unit, panels
from noiselens.base.drawing.planes import LABELS, across_line, along_line, draw, extent_of
from noiselens.imaging.figures.image import telling_depths


def section(image: xr.Dataset) -> Section:
    plane = image.isel(depth=telling_depths(image, 1)[0])
    if across := across_line(image):
        return Section("Focusing", pictures=[_by_depth(image), _under_line(plane, across, extent_of(image))])
    return Section(
        "Focusing", pictures=[_by_depth(image), _spread(plane, extent_of(image)), _slowness(plane)]
    )


def _by_depth(image: xr.Dataset) -> Picture:
    unit, metres = length_unit(extent_of(image))
    figure, axes = panels(1, 3, sharey=True)
    mean = image[["intensity_raw", "intensity", "noise_floor"]].mean(["y", "x"]).to_dataarray().values
    levels = decibels(mean / (mean.max() or 1)).clip(-60)
    widths = (
        image[f"{name}_m"] / metres
        for name in ("rpsf_width_raw", "rpsf_width", "rpsf_width_ideal", "diffraction_limit")
    )
    groups: list[tuple[str, Any, tuple[str, ...]]] = [
        ("mean intensity (dB)", levels, ("raw", "final", "noise floor")),
        (
            "gain of correction (dB)",
            (image.gain_db, image.gain_heldout_db, image.gain_null_db),
            ("on the fitted data", "on other data", "on pure noise"),
        ),
        (f"width of the focal spot ({unit})", widths, ("raw", "final", "ideal", "diffraction limit")),
    ]
    for panel, (label, curves, names) in zip(axes[0], groups):
        for curve, name, style in zip(curves, names, (".-", ".-", ".--", ".:")):
            panel.plot(curve, image.depth / metres, style, label=name)
        panel.set_xlabel(label)
        panel.legend()
        panel.locator_params("x", nbins=6)
    low_db, high_db = axes[0, 1].get_xlim()
    axes[0, 1].set_xlim(min(low_db, -1), max(high_db, 1))
    axes[0, 0].set_ylabel(f"depth ({unit})")
    axes[0, 0].invert_yaxis()
    caption = (
        "Left: the image's level over that of its noise. Middle: how much each depth's own correction "
        "brightens it. Only the gain on data that it was not fitted to is evidence. Right: the width of the "
        "focal spot, or reflection point spread function (RPSF). A correction can narrow that even for noise."
    )
    return Picture(figure, caption)


def _under_line(plane: xr.Dataset, across: str, extent_m: float) -> Picture:
    """What `_spread` and `_slowness` show as maps, as curves along the line."""
    (unit, metres), along = length_unit(extent_m), "xy".replace(across, "")
    figure, axes = panels(1, 3, 3.4)
    spot, width, slowness = axes[0]
    for name, label, style in (
        ("rpsf_raw", "raw", "-"),
        ("rpsf", "final", "-"),
        ("rpsf_ideal", "ideal", "k:"),
    ):
        spot.plot(plane[f"offset_{along}"] / metres, plane[name].values.ravel(), style, label=label)
    spot.set(xlabel=f"offset ({unit})", ylabel="intensity over that at zero offset", title="focal spot")
    local_m = along_line(plane).rpsf_width_local_m
    width.plot(local_m[local_m.dims[0]] / metres, local_m / metres, label="final")
    width.axhline(float(plane.diffraction_limit_m) / metres, color="k", ls=":", label="diffraction limit")
    width.set(xlabel=f"{LABELS[str(local_m.dims[0])]} ({unit})", ylabel=f"width ({unit})", ylim=0)
    width.set_title("local width of the spot")
    per_km = 1e3 * plane[f"wavenumber_{along}"].values / np.mean(plane.attrs["band_hz"])
    for name, label in (("focused_power", "output"), ("regime_power", "input plus output")):
        slowness.plot(per_km, decibels(plane[name].values.ravel()).clip(-40), label=label)
    slowness.set(xlabel="slowness along the line (s/km)", ylabel="power (dB)", title="after focusing")
    for panel in axes[0]:
        panel.legend()
    caption = (
        f"The focus at {float(plane.depth) / metres:g} {unit}. A halo about the focal spot would be "
        "aberration, multiple scattering or noise. Right: in the sum of the two slownesses, a flat "
        "reflector would keep to zero, and small scatterers would spread evenly."
    )
    return Picture(figure, caption)


def _spread(plane: xr.Dataset, extent_m: float) -> Picture:
    unit, metres = length_unit(extent_m)
    figure, axes = panels(1, 4, 3.2)
    for panel, name, title in zip(axes[0], ("rpsf_raw", "rpsf", "rpsf_ideal"), ("raw", "final", "ideal")):
        mesh = draw(panel, plane[name], extent_m, cmap="magma", vmin=0, vmax=1)
        panel.set_title(f"focal spot: {title}")
    figure.colorbar(
        mesh, ax=axes[0, :3], label="intensity over that at zero offset", location="bottom", shrink=0.4
    )
    limit = float(plane.diffraction_limit_m) / metres
    mesh = draw(
        axes[0, 3], plane.rpsf_width_local_m / metres, extent_m, cmap="viridis", vmin=limit, vmax=4 * limit
    )
    axes[0, 3].set_title("local width of the spot")
    figure.colorbar(mesh, label=f"width ({unit})", location="bottom", extend="both")
    caption = (
        f"The focal spot at {float(plane.depth) / metres:g} {unit}. A halo about it would be aberration, "
        "multiple scattering or noise. On the map, yellow is a poor focus."
    )
    return Picture(figure, caption)


def _slowness(plane: xr.Dataset) -> Picture:
    figure, axes = panels(1, 3, 4.2)
    centre_hz, reach = np.mean(plane.attrs["band_hz"]), 1e3 * float(plane.slowness_east.max())
    views = [
        ("array_power", 1e3, "at the surface"),
        ("focused_power", 1e3 / centre_hz, "after focusing"),
        ("regime_power", 1e3 / centre_hz, "input plus output slowness"),
    ]
    for panel, (name, factor, title) in zip(axes[0], views):
        north, east = (plane[axis].values * factor for axis in plane[name].dims)
        extent = [
            end
            for axis in (east, north)
            for end in ((axis[0], axis[-1]) if len(axis) > 1 else (-reach, reach))
        ]
        power_db = decibels(plane[name].values)
        # Under a sparse array the ring stands only a little above its aliases.
        least_db = float(np.clip(power_db.min(), -20, -1))
        mesh = panel.imshow(power_db, "magma", vmin=least_db, vmax=0, origin="lower", extent=extent)
        figure.colorbar(mesh, ax=panel, label="power (dB)", location="bottom", shrink=0.8)
        panel.set(xlim=(-reach, reach), ylim=(-reach, reach), title=title, facecolor="0.85")
        panel.set(xlabel="east slowness (s/km)", ylabel="north slowness (s/km)")
    caption = (
        "The directions that the energy comes from. Left: surface waves would form a ring unless they are "
        "aliased, and echoes from below would lie near the centre. Middle: muting and focusing should leave "
        "the centre only. Right: a flat reflector would keep to zero, and small scatterers would spread "
        "evenly. The last two are at the focal spot's depth and the band's centre."
    )
    return Picture(figure, caption)
