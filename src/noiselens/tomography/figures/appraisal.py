"""The report's section on how well the tomography resolves its model."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.colors import LogNorm

from noiselens.base.drawing.labels import name_points
from noiselens.base.drawing.parts import Listing, Picture, Section, panels, time_unit
from noiselens.tomography.figures.view import View
from noiselens.tomography.method.recovery import RECOVERED, agreement


def resolution_section(view: View) -> Section:
    data, pictures, rows = view.data, [_coverage(view)], []
    for name, pattern, found in _recovery_tests(view):
        pictures.append(_recovery(view, name, pattern, found))
        correlation, share = agreement(pattern.values, found.values, data.resolved.values)
        rows.append([name, f"{correlation:.2f}", f"{share:.2f}"])
    if "trade_off_damping" in data:
        pictures.append(_trade_off(data))
    scores = Listing(["Test, over the resolved nodes", "Correlation", "Share of amplitude recovered"], rows)
    return Section(
        "Resolution of the tomography", recovery_verdicts(view), pictures, [scores] if rows else []
    )


def recovery_verdicts(view: View) -> list[str]:
    text = []
    for name, pattern, found in _recovery_tests(view):
        correlation = agreement(pattern.values, found.values, view.data.resolved.values)[0]
        text.append(
            f"{name} is not recovered, so doubt anomalies as small and as weak as its own. "
            "Larger or stronger ones may still be real."
            if correlation < RECOVERED
            else f"{name} is recovered (correlation {correlation:.2f}), so such anomalies would show."
        )
    return text


def _coverage(view: View) -> Picture:
    data, ends = view.data, view.data.section_ends.values[0]
    figure, axes = panels(3, 1, 6.5, sharex=True)
    dws, spread = data.dws / view.metres, data.spread / view.metres
    widest = float(spread.where(data.resolution > 0).median().fillna(spread.max())) * 2
    shown: dict[str, tuple[xr.DataArray, dict[str, Any]]] = {
        f"derivative weight sum ({view.unit})": (dws, {"norm": LogNorm(dws.max() / 1e3, dws.max())}),
        "resolution diagonal": (data.resolution, {"norm": LogNorm(1e-3, 1)}),
        f"spread ({view.unit})": (spread, {"cmap": "viridis_r", "vmin": 0, "vmax": widest}),
    }
    for axis, (label, (field, style)) in zip(axes.flat, shown.items()):
        figure.colorbar(view.section(axis, field, ends, False, **style), label=label, format="%g")
        axis.label_outer()
    return Picture(
        figure,
        "On the first section: the ray length at each node, the share of a node's own anomaly that it "
        "recovers, and the distance over which it is averaged.",
    )


def _recovery_tests(view: View) -> list[tuple[str, xr.DataArray, xr.DataArray]]:
    data, tests = view.data, []
    for n in range(data.sizes.get("checkerboard", 0)):
        sides_m = data.checkerboard_size.values[n][[data.x.size > 1, data.y.size > 1, True]]
        size = " x ".join(f"{side / view.metres:.3g}" for side in sides_m)
        name = f"Checkerboard of {size} {view.unit}"
        tests.append((name, data.checkerboard_input[n], data.checkerboard_recovered[n]))
    if "characteristic_input" in data:
        tests.append(("Characteristic model", data.characteristic_input, data.characteristic_recovered))
    return tests


def _recovery(view: View, name: str, pattern: xr.DataArray, found: xr.DataArray) -> Picture:
    data = view.data
    limit = 100 * float(np.quantile(np.abs(pattern.values), 0.995)) or 1.0
    style = {"cmap": "RdBu", "vmin": -limit, "vmax": limit}
    figure, axes = panels(1 if view.is_line else 2, 2, 2.6 + (0 if view.is_line else view.map_height_in()))
    level = int((abs(pattern) * data.resolution).sum(("y", "x")).values.argmax())
    for column, (title, field) in enumerate((("put in", 100 * pattern), ("recovered", 100 * found))):
        mesh = view.section(axes[0, column], field, data.section_ends.values[0], bool(column), **style)
        axes[0, column].set_title(title)
        if not view.is_line:
            depth = f"{float(data.depth[level]) / view.metres:.3g} {view.unit} deep"
            view.map(
                axes[1, column], (field.where(data.resolved) if column else field)[level], depth, **style
            )
    figure.colorbar(mesh, ax=axes, label="anomaly (%)")
    where = "" if view.is_line else " The maps are at its best resolved depth."
    return Picture(figure, f"{name}, inverted with the survey's rays, noise and damping.{where}")


def _trade_off(data: xr.Dataset) -> Picture:
    figure, ((left, right),) = panels(1, 2, 3.2)
    model, misfit = data.trade_off_model_variance.values, data.trade_off_data_variance.values
    left.plot(model, misfit, "o-")
    left.plot(data.model_variance[-1], data.data_variance[-1], "C3o")
    left.margins(0.1)
    name_points(left, [f"{damping:.3g}" for damping in data.trade_off_damping.values], np.c_[model, misfit])
    left.set(xlabel="model variance (m²/s²)", ylabel="data variance (s²)")
    left.ticklabel_format(scilimits=(-2, 3))
    unit, seconds = time_unit(float(np.sqrt(misfit.max())))
    right.plot(np.sqrt(data.data_variance) / seconds, "o-")
    right.set(xlabel="iteration", ylabel=f"rms residual ({unit})", ylim=(0, None))
    return Picture(
        figure, "Misfit against model size for each damping, with the one used in red, and its history."
    )
