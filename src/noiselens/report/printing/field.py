"""A variable of a volume as it is shown: scaled, coloured, and faded where it is in doubt."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
import xarray as xr

from noiselens.base.drawing.colours import FADED, INTENSITY
from noiselens.base.drawing.parts import decibels
from noiselens.base.drawing.planes import AXES, carried_up, edges, extent_of
from noiselens.errors import UserError
from noiselens.imaging.figures.image import pulse_m, standing_db
from noiselens.report.printing.sampling import on_curtain, on_map
from noiselens.report.scaling import opening_scale, tops

MASKS = {
    "intensity": ("coherent", "trusted"),
    "velocity": ("resolved",),
    "shear_velocity": ("shear_resolved",),
}
# What the full and the faded colours mean.
MEANINGS = {"coherent": ("echo", "in doubt"), "trusted": ("over noise", "noise")}
UNITS = {"1": "", "m s-1": " (m/s)", "0.1 lg(re 1)": " (dB)"}
FADE = 0.7  # of the threshold's amplitude: colours fade over the 3 dB under it


@dataclass(frozen=True)
class Style:
    """How a figure for print is scaled and masked. What is None follows from the volume.

    `linear`, `range_db` and `normalise` apply to intensities. `grey` fades what `mask` doubts.
    """

    variable: str | None = None
    linear: bool = False
    range_db: float | None = None
    normalise: bool | None = None
    grey: bool = True
    width_mm: float | None = None
    mask: str | None = None
    smooth: bool = True
    colours: str | None = None

    def __post_init__(self) -> None:
        is_range = self.range_db is None or 0 < self.range_db < np.inf
        if not is_range or not (self.width_mm is None or 50 <= self.width_mm <= 1000):
            raise UserError("the range in dB must be positive, and the width 50 to 1000 mm")
        if self.colours is not None and self.colours not in matplotlib.colormaps:
            raise UserError(
                f"colours: {self.colours} is not a colour map of Matplotlib, such as magma or gray_r"
            )


def field_of(volume: xr.Dataset, name: str | None) -> xr.DataArray:
    """A variable on (depth, y, x); by default the volume's main one."""
    if not isinstance(volume, xr.Dataset):
        raise UserError("volume: must be a dataset, as `gather` or `load` returns it")
    known = [str(key) for key, item in volume.data_vars.items() if item.dims == AXES]
    name = name or next((key for key in MASKS if key in known), next(iter(known), None))
    if not known and "shear_velocity" in volume:
        raise UserError(
            "a line's velocities are no volume. `noiselens run CONFIG shear_velocity.nc` makes one"
        )
    if name not in known:
        others = f". It has {', '.join(known)}" if known else ""
        raise UserError(f"the volume has no variable {f'{name} ' if name else ''}on (depth, y, x){others}")
    return volume[name]


class Field:
    """`map` and `curtain` give the values as the colour bar has them, and their opacity."""

    look: dict[str, Any]

    def __init__(self, volume: xr.Dataset, style: Style) -> None:
        field = field_of(volume, style.variable)
        self.volume, self.style, self.extent_m = volume, style, extent_of(volume)
        self.axes = [volume[name].values for name in AXES]
        self.is_intensity = str(field.name).startswith("intensity") and "intensity" in volume
        self.thick_m = (
            pulse_m(volume) if "two_way_time" in volume and "diffraction_limit_m" in volume else None
        )
        self.mask = self._mask("intensity" if self.is_intensity else str(field.name))
        self._margin = self._margin_of_mask() if self.mask else None
        self._values = field.values.astype(float)
        if self.is_intensity:
            self._scale_intensity(str(field.name))
        else:
            units = field.attrs.get("units", "1")
            self.label = field.attrs.get("long_name", str(field.name)) + UNITS.get(units, f" ({units})")
            shown = (
                self._values[volume[self.mask].values]
                if self.mask and volume[self.mask].any()
                else self._values
            )
            self.look = {"cmap": "viridis", "vmin": np.nanmin(shown), "vmax": np.nanmax(shown)}
        self.look["cmap"] = matplotlib.colormaps.get_cmap(style.colours or self.look["cmap"])

    def _scale_intensity(self, name: str) -> None:
        normalise, range_db = opening_scale(self.volume, self.style.normalise)
        self._values = np.sqrt(self._values.clip(0) / tops(self.volume, name, normalise)[:, None, None])
        whose = "each depth" if normalise else "the volume"
        self.label = f"intensity over {whose}'s largest" + " (dB)" * (not self.style.linear)
        low, high = (0, 1) if self.style.linear else (-(self.style.range_db or range_db), 0)
        self.look = {"cmap": INTENSITY, "vmin": low, "vmax": high}

    def _mask(self, name: str) -> str | None:
        masks = [
            str(key) for key, own in self.volume.data_vars.items() if own.dims == AXES and own.dtype == bool
        ]
        if self.style.mask and self.style.mask not in masks:
            raise UserError(
                f"mask: the volume has no mask {self.style.mask}. It has {', '.join(masks) or 'none'}"
            )
        mask = self.style.mask or next((own for own in MASKS.get(name, ()) if own in masks), None)
        return mask if self.style.grey else None

    def _margin_of_mask(self) -> np.ndarray:
        """One or more inside the mask. An image's own levels say where between the voxels it ends."""
        volume, inside = self.volume, self.volume[self.mask]
        if self.mask in MEANINGS and "trust_threshold_db" in volume:
            level_db = standing_db(volume) if self.mask == "coherent" else volume.snr_db
            margin = 10 ** ((level_db - volume.trust_threshold_db).values.clip(-20, 20) / 20)
            return np.where(inside, margin.clip(1), margin.clip(max=0.99))
        inside = carried_up(inside, volume.in_ground) if "in_ground" in volume else inside
        return np.where(inside, 1.05, 0.65)

    @property
    def meanings(self) -> tuple[str, str] | None:
        if not self.mask or self.volume[self.mask].all():
            return None
        word = self.mask.removeprefix("shear_").replace("_", " ")
        return MEANINGS.get(self.mask, (word, f"not {word}"))

    def ends_m(self, axis: str) -> np.ndarray:
        """To the outer edges, but no further than an echo reaches, nor far under what is resolved."""
        centres = self.volume[axis].values
        ends = edges(centres, self.extent_m / 20)[[0, -1]]
        if axis == "depth" and self.thick_m is not None:
            reach = centres[[0, -1]] + self.thick_m[[0, -1]] * [-0.5, 0.5]
            ends = (reach if len(centres) == 1 else ends.clip(*reach)).clip(0)
        elif axis == "depth" and self.mask and not self.is_intensity and self.volume[self.mask].any():
            deepest = centres[self.volume[self.mask].any(["y", "x"]).values][-1]
            ends[1] = min(ends[1], max(deepest + 0.2 * (deepest - ends[0]), centres[:2][-1]))
        return np.asarray(ends)

    def cell_m(self, depth_m: float) -> np.ndarray | None:
        """The width and the height of the smallest thing that the image resolves."""
        if self.thick_m is None:
            return None
        sizes = self.volume.diffraction_limit_m.values, self.thick_m
        return np.array([np.interp(depth_m, self.axes[0], size) for size in sizes])

    def unseen(self, depth_m: np.ndarray) -> np.ndarray:
        """The depths whose echoes no imaged depth would hold. Nothing is drawn there."""
        if self.thick_m is None or not self.style.smooth:
            return np.zeros(len(depth_m), bool)
        return np.asarray((abs(depth_m[:, None] - self.axes[0]) > 0.51 * self.thick_m).all(axis=1))

    def map(self, index: int, y_m: np.ndarray, x_m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._shown(lambda values, kernel: on_map(values[index], self.axes[1:], (y_m, x_m), kernel))

    def curtain(self, depth_m: np.ndarray, xy_m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """NaN off the volume. A line's image stands for all that lies beside it."""
        at_m = depth_m
        if self.unseen(depth_m).any():  # then neighbouring depths hold different echoes, and must not blend
            at_m = self.axes[0][abs(depth_m[:, None] - self.axes[0]).argmin(axis=1)]
        values, opacity = self._shown(lambda own, kernel: on_curtain(own, self.axes, at_m, xy_m, kernel))
        values[self.unseen(depth_m)] = np.nan
        for axis, along in zip("xy", xy_m.T):
            if self.volume.sizes[axis] > 1:
                values[:, (along < self.ends_m(axis)[0] - 1e-9) | (along > self.ends_m(axis)[1] + 1e-9)] = (
                    np.nan
                )
        return values, opacity

    def level(self, surface_m: np.ndarray, xy_m: np.ndarray) -> np.ndarray:
        """A surface (y, x) at some points."""
        return np.asarray(
            on_curtain(surface_m[None], [np.zeros(1), *self.axes[1:]], np.zeros(1), xy_m, "linear")[0]
        )

    def _shown(self, sample: Callable[[np.ndarray, str], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        kernel = "nearest" if not self.style.smooth else "band" if self.is_intensity else "linear"
        values = sample(self._values, kernel)
        if self.is_intensity:
            values = values**2 if self.style.linear else decibels(values**2)
        if self._margin is None:
            return values, np.ones_like(values)
        return values, np.interp(sample(self._margin, kernel), [FADE, 1], [FADED, 1])
