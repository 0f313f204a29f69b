"""Drawing a field of dispersion.nc: as a section under a line, or as maps."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from noiselens.base.drawing.parts import length_unit


def unit_of(data: xr.Dataset) -> tuple[str, float]:
    return length_unit(float(np.hypot(np.ptp(data.station_x.values), np.ptp(data.station_y.values))))


def along_line(data: xr.Dataset) -> np.ndarray:
    """The stations' places on the axis `distance`."""
    xy_m = np.column_stack([data.station_x, data.station_y])
    return np.asarray((xy_m - data.distance.origin_m) @ data.distance.direction)


def few(axes: Sequence[Axes], available: np.ndarray) -> list[tuple[Axes, int]]:
    """Spread the axes over the available indices, and hide those that are left over."""
    indices = np.flatnonzero(available)
    chosen = np.unique(indices[((np.arange(len(axes)) + 0.5) / len(axes) * len(indices)).astype(int)])
    for axis in axes[len(chosen) :]:
        axis.set_visible(False)
    return list(zip(axes, chosen))


def draw_section(
    axes: Sequence[Axes], data: xr.Dataset, field: xr.DataArray, rows: np.ndarray, name: str
) -> None:
    """A field (row, distance) on the first axes, and its departure from each row's mean on the second."""
    unit, metres = unit_of(data)
    change = 100 * (field / field.mean("distance") - 1)
    limit = max(float(abs(change).quantile(0.99)), 1.0)
    styles = (field, "viridis", None, None, "velocity (m/s)"), (change, "RdBu", -limit, limit, "change (%)")
    titles = name, "Less the mean along the line"
    for axis, (values, colours, low, high, label), title in zip(axes, styles, titles):
        mesh = axis.pcolormesh(data.distance / metres, rows, values, cmap=colours, vmin=low, vmax=high)
        axis.figure.colorbar(mesh, label=label)
        stations = along_line(data) / metres
        axis.plot(stations, np.ones_like(stations), "kv", markersize=4, transform=axis.get_xaxis_transform())
        axis.set(title=title, xlabel=f"distance ({unit})")
        axis.tick_params(labelbottom=True)


def draw_map(axis: Axes, data: xr.Dataset, field: xr.DataArray, title: str) -> None:
    unit, metres = unit_of(data)
    mesh = axis.pcolormesh(data.x / metres, data.y / metres, field, cmap="viridis")
    axis.figure.colorbar(mesh, label="velocity (m/s)", shrink=0.8)
    axis.plot(data.station_x / metres, data.station_y / metres, "k.", markersize=2)
    axis.set(title=title, xlabel=f"east ({unit})", ylabel=f"north ({unit})", aspect="equal")
