"""The report's sections on first-arrival tomography."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.colors import LogNorm
from scipy.interpolate import RegularGridInterpolator

from noiselens.report.parts import Listing, Picture, Section, length_unit, panels, time_unit

SAMPLES = 240  # Along each side of a section.
MASKED = "0.88"


@dataclass(frozen=True)
class _View:
    """The model, the unit of its lengths, and the depth below which nothing is shown."""

    data: xr.Dataset
    unit: str
    metres: float
    bottom_m: float

    @classmethod
    def of(cls, data: xr.Dataset) -> "_View":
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
        return {"cmap": "turbo", "vmin": low, "vmax": high}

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
        values = _resampled(self.along(field, ends), nodes_m, depth_m)
        if masked:
            values[_resampled(self.along(self.trusted, ends), nodes_m, depth_m) < 0.5] = np.nan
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
        """The mask, carried up through the surface so that it interpolates without a rim."""
        top = self.data.in_ground.argmax("depth")
        return self.data.resolved.where(
            self.data.in_ground, self.data.resolved.isel(depth=top).drop_vars("depth")
        )

    def map(self, axis: Any, field: xr.DataArray, title: str, **style: Any) -> Any:
        data, metres = self.data, self.metres
        mesh = axis.pcolormesh(data.x / metres, data.y / metres, field.values, **style)
        receivers = np.unique([data.receiver_x.values, data.receiver_y.values], axis=1) / metres
        axis.plot(*receivers, "k.", markersize=2 if receivers.shape[1] < 200 else 0.5)
        axis.set(xlabel=f"x ({self.unit})", ylabel=f"y ({self.unit})", title=title)
        axis.set(aspect="equal", facecolor=MASKED)
        return mesh

    def map_height_in(self) -> float:
        """Of one of two maps side by side."""
        return float(np.clip(4 * np.ptp(self.data.y.values) / np.ptp(self.data.x.values), 1, 4) + 0.8)


def sections(dataset: xr.Dataset) -> list[Section]:
    view = _View.of(dataset)
    model = [] if view.is_line else [_slices(view)]
    model += [_profile(view, ends) for ends in dataset.section_ends.values]
    tests, rows = [_coverage(view)], []
    for name, pattern, found in _recovery_tests(view):
        tests.append(_recovery(view, name, pattern, found))
        rows.append([name, *_scores(pattern.values, found.values, dataset.resolved.values)])
    if "trade_off_damping" in dataset:
        tests.append(_trade_off(dataset))
    scores = Listing(["Test, over the resolved nodes", "Correlation", "Share of amplitude recovered"], rows)
    return [
        Section("First-arrival tomography", [_summary(view)], [*model, _basement(view), _residuals(view)]),
        Section("Resolution of the tomography", pictures=tests, listings=[scores] if rows else []),
    ]


def _summary(view: _View) -> str:
    data = view.data
    before_s, after_s = np.sqrt(data.data_variance.values[[0, -1]])
    unit, seconds = time_unit(after_s)
    nodes = " x ".join(str(data.sizes[axis]) for axis in ("x", "y", "depth") if data.sizes[axis] > 1)
    return (
        f"{int(data.used.sum())} of {data.used.size} picks were inverted in {2 if view.is_line else 3}-D on "
        f"{nodes} nodes, of which {int(data.resolved.sum())} are resolved. In {data.data_variance.size - 1} "
        f"iterations the rms residual, outliers included, went from {before_s / seconds:.3g} to "
        f"{after_s / seconds:.3g} {unit}. Depths are below an elevation of {data.datum_m:g} m. "
        "Grey is unresolved."
    )


def _resampled(values: np.ndarray, positions: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Columns of values at their own positions, both (node, sample), as (wanted, sample)."""
    return np.array([np.interp(wanted, own, column, right=0) for own, column in zip(positions.T, values.T)]).T


def _slices(view: _View) -> Picture:
    data = view.data
    levels = np.flatnonzero(data.depth.values < view.bottom_m)
    levels = np.unique(levels[(np.array([0.2, 0.4, 0.6, 0.8]) * levels.size).astype(int)])
    figure, axes = panels(2, 2, 2 * view.map_height_in())
    for axis, level in zip(axes.flat, levels):
        title = f"{float(data.depth[level]) / view.metres:.3g} {view.unit} deep"
        mesh = view.map(axis, data.velocity.where(data.resolved)[level], title, **view.speeds)
    for axis in axes.flat[levels.size :]:
        axis.set_axis_off()
    figure.colorbar(mesh, ax=axes, label="velocity (m/s)")
    return Picture(figure, "Velocity at depth. Dots are receivers.")


def _profile(view: _View, ends: np.ndarray) -> Picture:
    data, distance = view.data, view.distance(ends)
    figure, ((upper,), (lower,)) = panels(2, 1, 5.5, sharex=True)
    mesh = view.section(upper, data.ground_velocity, ends, True, **view.speeds)
    basement_m = view.along(data.basement_depth.where(data.basement_resolved), ends)
    upper.plot(distance, basement_m / view.metres, "k--", linewidth=1)

    node_s = np.nan_to_num(view.along(data.two_way_time, ends))
    last_s = node_s[data.depth.values <= view.bottom_m].max() or float(data.echo_time[-1])
    time_s = np.linspace(0, last_s, SAMPLES)
    axis_s = np.broadcast_to(data.echo_time.values[:, None], (data.echo_time.size, SAMPLES))
    values = _resampled(view.along(data.velocity_in_time, ends), axis_s, time_s)
    values[~(_resampled(view.along(view.trusted, ends), node_s, time_s) >= 0.5)] = np.nan
    unit, seconds = time_unit(last_s)
    lower.pcolormesh(distance, time_s / seconds, values, **view.speeds)
    basement_s = [np.interp(z, data.depth.values, own) for z, own in zip(basement_m, node_s.T)]
    lower.plot(distance, np.array(basement_s) / seconds, "k--", linewidth=1)
    lower.set(ylim=(last_s / seconds, 0), ylabel=f"two-way time ({unit})", xlabel=upper.get_xlabel())
    lower.set_facecolor(MASKED)
    upper.set_xlabel("")
    figure.colorbar(mesh, ax=[upper, lower], label="velocity (m/s)")
    start, end = (f"({x:.6g}, {y:.6g})" for x, y in ends.round(6) / view.metres)
    return Picture(
        figure, f"From {start} to {end} {view.unit}, in depth and in time. The dashed line is the basement."
    )


def _basement(view: _View) -> Picture:
    data = view.data
    figure, axes = panels(1, 2, 2.6 if view.is_line else view.map_height_in())
    for axis, name in zip(axes.flat, ("basement_depth", "sediment_thickness")):
        field = data[name].where(data.basement_resolved) / view.metres
        label = f"{name.replace('_', ' ')} ({view.unit})"
        if view.is_line:
            ends = np.array([data.node_x.values.ravel(), data.node_y.values.ravel()]).T[[0, -1]]
            axis.plot(view.distance(ends), view.along(field, ends))
            axis.set(xlabel=f"distance ({view.unit})", ylabel=label)
            axis.invert_yaxis()
        else:
            figure.colorbar(view.map(axis, field, label, cmap="viridis_r"), shrink=0.8)
    return Picture(
        figure,
        f"The basement, taken as the first depth with {data.basement_velocity_m_s:.0f} m/s, where resolved.",
    )


def _residuals(view: _View) -> Picture:
    data = view.data
    figure, ((left, right),) = panels(1, 2, 3.2)
    unit, seconds = time_unit(float(data.observed.max()))
    offset, residual = data.offset / view.metres, (data.observed - data.predicted) / seconds
    groups = {
        "inverted": (data.used & (data.weight >= 0.25), "C0"),
        "outlier": (data.used & (data.weight < 0.25), "C3"),
        "not inverted": (~data.used, "0.6"),
    }
    for label, (own, colour) in groups.items():
        if own.any():
            style = {"color": colour, "markersize": 3 if own.sum() < 2000 else 1, "label": label}
            left.plot(offset[own], data.observed[own] / seconds, ".", **style)
            right.plot(offset[own], residual[own], ".", **style)
    right.axhline(0, color="k", linewidth=0.6)
    left.set(xlabel=f"offset ({view.unit})", ylabel=f"picked time ({unit})")
    right.set(xlabel=f"offset ({view.unit})", ylabel=f"picked less predicted ({unit})")
    left.legend()
    return Picture(
        figure, "Picks and residuals against offset. A trend in the residuals is structure left out."
    )


def _coverage(view: _View) -> Picture:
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


def _recovery_tests(view: _View) -> list[tuple[str, xr.DataArray, xr.DataArray]]:
    data, tests = view.data, []
    for n in range(data.sizes.get("checkerboard", 0)):
        sides_m = data.checkerboard_size.values[n][[data.x.size > 1, data.y.size > 1, True]]
        size = " x ".join(f"{side / view.metres:g}" for side in sides_m)
        name = f"Checkerboard of {size} {view.unit}"
        tests.append((name, data.checkerboard_input[n], data.checkerboard_recovered[n]))
    if "characteristic_input" in data:
        tests.append(("Characteristic model", data.characteristic_input, data.characteristic_recovered))
    return tests


def _scores(pattern: np.ndarray, found: np.ndarray, resolved: np.ndarray) -> list[str]:
    put, got = (values[resolved & (pattern != 0)] for values in (pattern, found))
    if not got.any():
        return ["none resolved"] * 2
    return [f"{put @ got / np.sqrt((put @ put) * (got @ got)):.2f}", f"{put @ got / (put @ put):.2f}"]


def _recovery(view: _View, name: str, pattern: xr.DataArray, found: xr.DataArray) -> Picture:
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
    for damping, *point in zip(data.trade_off_damping.values, model, misfit):
        left.annotate(f"{damping:.3g}", point, xytext=(4, 4), textcoords="offset points")
    left.set(xlabel="model variance (m²/s²)", ylabel="data variance (s²)")
    unit, seconds = time_unit(float(np.sqrt(misfit.max())))
    right.plot(np.sqrt(data.data_variance) / seconds, "o-")
    right.set(xlabel="iteration", ylabel=f"rms residual ({unit})", ylim=(0, None))
    return Picture(
        figure, "Misfit against model size for each damping, with the one used in red, and its history."
    )
