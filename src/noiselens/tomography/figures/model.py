"""The report's section on the tomography's model and its fit."""

import numpy as np
import xarray as xr

from noiselens.base.drawing.parts import Picture, Section, panels, time_unit
from noiselens.tomography.figures.appraisal import resolution_section
from noiselens.tomography.figures.fit import change, gathers
from noiselens.tomography.figures.view import MASKED, SAMPLES, View, resampled
from noiselens.tomography.method.inversion import OUTLIER_WEIGHT


def sections(dataset: xr.Dataset) -> list[Section]:
    view = View.of(dataset)
    model = [] if view.is_line else [_slices(view)]
    model += [_profile(view, ends) for ends in dataset.section_ends.values]
    pictures = [*model, change(view), _basement(view), _residuals(view), gathers(view)]
    return [Section("First-arrival tomography", [_summary(view)], pictures), resolution_section(view)]


def _summary(view: View) -> str:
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


def _slices(view: View) -> Picture:
    figure, axes = panels(2, 2, 2 * view.map_height_in())
    mesh = view.slices(axes.ravel(), view.data.velocity, **view.speeds)
    figure.colorbar(mesh, ax=axes, label="velocity (m/s)")
    return Picture(figure, "Velocity at depth. Dots are receivers.")


def _profile(view: View, ends: np.ndarray) -> Picture:
    data, distance = view.data, view.distance(ends)
    figure, ((upper,), (lower,)) = panels(2, 1, 5.5, sharex=True)
    mesh = view.section(upper, data.ground_velocity, ends, True, **view.speeds)
    basement_m = view.along(data.basement_depth.where(data.basement_resolved), ends)
    upper.plot(distance, basement_m / view.metres, "C3--", linewidth=1)

    node_s = np.nan_to_num(view.along(data.two_way_time, ends))
    last_s = node_s[data.depth.values <= view.bottom_m].max() or float(data.echo_time[-1])
    time_s = np.linspace(0, last_s, SAMPLES)
    axis_s = np.broadcast_to(data.echo_time.values[:, None], (data.echo_time.size, SAMPLES))
    values = resampled(view.along(data.velocity_in_time, ends), axis_s, time_s)
    values[~(resampled(view.along(view.trusted, ends), node_s, time_s) >= 0.5)] = np.nan
    unit, seconds = time_unit(last_s)
    lower.pcolormesh(distance, time_s / seconds, values, **view.speeds)
    basement_s = [np.interp(z, data.depth.values, own) for z, own in zip(basement_m, node_s.T)]
    lower.plot(distance, np.array(basement_s) / seconds, "C3--", linewidth=1)
    lower.set(ylim=(last_s / seconds, 0), ylabel=f"two-way time ({unit})", xlabel=upper.get_xlabel())
    lower.set_facecolor(MASKED)
    upper.set_xlabel("")
    figure.colorbar(mesh, ax=[upper, lower], label="velocity (m/s)")
    start, end = (f"({x:.6g}, {y:.6g})" for x, y in ends.round(6) / view.metres)
    return Picture(
        figure, f"From {start} to {end} {view.unit}, in depth and in time. The dashed line is the basement."
    )


def _basement(view: View) -> Picture:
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


def _residuals(view: View) -> Picture:
    data = view.data
    figure, ((left, right),) = panels(1, 2, 3.2)
    unit, seconds = time_unit(float(data.observed.max()))
    offset, residual = data.offset / view.metres, (data.observed - data.predicted) / seconds
    groups = {
        "inverted": (data.used & (data.weight >= OUTLIER_WEIGHT), "C0"),
        "outlier": (data.used & (data.weight < OUTLIER_WEIGHT), "C3"),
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
