"""Draw a field of tomography.nc: as a map, or as a section under the surface."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from scipy.interpolate import RegularGridInterpolator

from noiselens.base.drawing.parts import length_unit
from noiselens.base.drawing.planes import carried_up

SAMPLES = 240  # Along each side of a section.
MASKED = "0.88"


@dataclass(frozen=True)
class View:
    """The model, the unit of its lengths, and the depth below which nothing is shown."""

    data: xr.Dataset
    unit: str
    metres: float
    bottom_m: float

    @classmethod
    def of(cls, data: xr.Dataset) -> "View":
        extent_m = np.hypot(np.ptp(data.node_x.values), np.ptp(data.node_y.values))
        shown = data.resolved if data.resolved.any() else data.dws > 0
        deepest = np.flatnonzero(shown.any(("y", "x")).values).max(initial=0)
        return cls(data, *length_unit(extent_m), float(data.depth[min(deepest + 1, data.depth.size - 1)]))

    @property
    def is_line(self) -> bool:
        return "line_azimuth_deg" in self.data.attrs

    @property
    def speeds(self) -> dict[str, Any]:
        low, high = np.quantile(self.data.velocity.values[self.data.dws.values > 0], [0.01, 0.99])
        return {"cmap": "viridis", "vmin": low, "vmax": high}

    def along(self, field: xr.DataArray, ends: np.ndarray) -> np.ndarray:
        """A field (..., y, x) as (..., sample) on a straight line; NaN off the grid."""
        points = np.linspace(ends[0], ends[1], SAMPLES)
        values = np.moveaxis(field.values.astype(float), (-2, -1), (0, 1))
        if self.is_line:
            columns = np.column_stack([self.data.node_x.values.ravel(), self.data.node_y.values.ravel()])
            span = columns[-1] - columns[0]
            axes = [np.linspace(0, 1, len(columns))]
            values = values.reshape(len(columns), *values.shape[2:])
            wanted = ((points - columns[0]) @ span / (span @ span)).round(9)[:, None]
        else:
            axes, wanted = (
                [self.data.y.values.round(6), self.data.x.values.round(6)],
                points[:, ::-1].round(6),
            )
        return np.asarray(RegularGridInterpolator(axes, values, bounds_error=False)(wanted).T)

    def distance(self, ends: np.ndarray) -> np.ndarray:
        return np.linspace(0, np.linalg.norm(ends[1] - ends[0]), SAMPLES) / self.metres

    def section(self, axis: Any, field: xr.DataArray, ends: np.ndarray, masked: bool, **style: Any) -> Any:
        """Draw a field in depth, blank above the surface."""
        depth_m = np.linspace(float(self.data.depth[0]), self.bottom_m, SAMPLES)
        nodes_m = np.broadcast_to(self.data.depth.values[:, None], (self.data.depth.size, SAMPLES))
        surface_m = self.along(self.data.surface_depth, ends)
        values = resampled(self.along(field, ends), nodes_m, depth_m)
        if masked:
            values[resampled(self.along(self.trusted, ends), nodes_m, depth_m) < 0.5] = np.nan
        values[depth_m[:, None] < surface_m] = np.nan
        distance = self.distance(ends)
        mesh = axis.pcolormesh(distance, depth_m / self.metres, values, **style)
        axis.fill_between(distance, depth_m[0] / self.metres, surface_m / self.metres, color="w")
        axis.plot(distance, surface_m / self.metres, "k", linewidth=0.8)
        axis.set(ylim=(self.bottom_m / self.metres, depth_m[0] / self.metres), facecolor=MASKED)
        axis.set(xlabel=f"distance ({self.unit})", ylabel=f"depth ({self.unit})")
        return mesh

    @property
    def trusted(self) -> xr.DataArray:
        return carried_up(self.data.resolved, self.data.in_ground)

    def map(self, axis: Any, field: xr.DataArray, title: str, **style: Any) -> Any:
        data, metres = self.data, self.metres
        mesh = axis.pcolormesh(data.x / metres, data.y / metres, field.values, **style)
        receivers = np.unique([data.receiver_x.values, data.receiver_y.values], axis=1) / metres
        axis.plot(*receivers, "k.", markersize=2 if receivers.shape[1] < 200 else 0.5)
        axis.set(xlabel=f"east ({self.unit})", ylabel=f"north ({self.unit})", title=title)
        axis.set(aspect="equal", facecolor=MASKED)
        return mesh

    def slices(self, axes: np.ndarray, field: xr.DataArray, **style: Any) -> Any:
        """Maps of the resolved part of a field, at up to four depths."""
        levels, mesh = np.flatnonzero(self.data.depth.values < self.bottom_m), None
        levels = np.unique(levels[(np.array([0.2, 0.4, 0.6, 0.8]) * levels.size).astype(int)])
        for axis, level in zip(axes, levels):
            title = f"{float(self.data.depth[level]) / self.metres:.3g} {self.unit} deep"
            mesh = self.map(axis, field.where(self.data.resolved)[level], title, **style)
        for axis in axes[levels.size :]:
            axis.set_axis_off()
        return mesh

    def map_height_in(self) -> float:
        """Of one of two maps side by side."""
        return float(np.clip(4 * np.ptp(self.data.y.values) / np.ptp(self.data.x.values), 1, 4) + 0.8)


def resampled(values: np.ndarray, positions: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Columns of values at their own positions, both (node, sample), as (wanted, sample)."""
    return np.array([np.interp(wanted, own, column, right=0) for own, column in zip(positions.T, values.T)]).T
