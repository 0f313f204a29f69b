"""The report's section on the tomography's model and its fit."""

import numpy as np
import xarray as xr

from noiselens.base.drawing.parts import (
    LEAD_DPI,
    LEAD_MM,
    Lead,
    Picture,
    Section,
    length_text,
    panels,
    time_unit,
)
from noiselens.base.wording import counted, three_digits
from noiselens.tomography.figures.appraisal import recovery_verdicts, resolution_section
from noiselens.tomography.figures.fit import change, gathers
from noiselens.tomography.figures.view import MASKED, SAMPLES, View, resampled
from noiselens.tomography.method.inversion import OUTLIER_WEIGHT


def sections(dataset: xr.Dataset) -> list[Section]:
    view = View.of(dataset)
    model = [] if view.is_line else [_slices(view)]
    model += [_profile(view, ends) for ends in dataset.section_ends.values]
    basement = [_basement(view)] if dataset.basement_resolved.any() else []
    pictures = [*model, change(view), *basement, _residuals(view), gathers(view)]
    section = Section("First-arrival tomography", [_summary(view)], pictures, lead=_lead(view))
    return [section, resolution_section(view)]


def _lead(view: View) -> Lead:
    data, found, advice = view.data, [], []
    if data.resolved.any():
        low, high = map(three_digits, np.quantile(data.velocity.values[data.resolved.values], [0.02, 0.98]))
        deepest = length_text(float(data.depth[data.resolved.any(["y", "x"])].max()))
        found.append(f"Velocities run from {low} to {high} m/s, and are resolved down to {deepest} depth.")
    else:
        found.append("No part of the model is resolved.")
    if data.basement_resolved.any():
        low, high = map(
            length_text, np.quantile(data.basement_depth.values[data.basement_resolved.values], [0, 1])
        )
        found.append(
            f"The basement, taken as {data.basement_velocity_m_s:.0f} m/s, lies {low} to {high} deep."
        )
    rms_s, error_s = float(np.sqrt(data.data_variance[-1])), float(data.error.median())
    unit, seconds = time_unit(rms_s)
    sure = (
        f"The model misses the picks by {rms_s / seconds:.2g} {unit} rms, and their errors are about "
        f"{error_s / seconds:.2g} {unit}."
    )
    if outliers := int((data.used & (data.weight < OUTLIER_WEIGHT)).sum()):
        advice.append(
            f"Check the {counted(outliers, 'pick')} with a large residual, shown red in the report."
        )
    if rms_s > 1.5 * error_s:
        advice.append(
            "To fit the picks more closely, lower `tomography.damping`, or check `tomography.error_s`."
        )
    advice += [
        "Test a feature by giving its size to `tomography.checkerboards`.",
        "Draw it for a paper with `noiselens draw tomography.nc figure.pdf`.",
    ]
    headline = f"Made a velocity model from {int(data.used.sum()):,} first arrivals"
    return Lead(headline, found, [sure, *recovery_verdicts(view)[:1]], advice, lambda: _first_section(view))


def _first_section(view: View) -> Picture:
    figure, ((axis,),) = panels(1, 1, 3.6, LEAD_MM / 25.4)
    ends = view.data.section_ends.values[0]
    mesh = view.section(axis, view.data.ground_velocity, ends, True, **view.speeds)
    figure.colorbar(mesh, label="velocity (m/s)", location="bottom", aspect=35)
    return Picture(figure, f"Velocity {_between(view, ends)}. Grey is not resolved.", LEAD_DPI)


def _between(view: View, ends: np.ndarray) -> str:
    start, end = (f"({x:z.6g}, {y:z.6g})" for x, y in ends.round(6) / view.metres)
    return f"from {start} to {end} {view.unit}"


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
    basement = " The dashed line is the basement." * bool(np.isfinite(basement_m).any())
    return Picture(figure, f"Velocity {_between(view, ends)}, in depth and in time.{basement}")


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
        figure,
        "Picks and residuals against offset. A trend in the residuals would be structure that the model "
        "lacks.",
    )
