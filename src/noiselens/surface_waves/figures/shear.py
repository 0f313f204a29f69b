"""The report's section on shear velocity."""

import numpy as np
import xarray as xr

from noiselens.base.drawing.parts import Picture, Section, length_text, length_unit, panels
from noiselens.base.wording import three_digits
from noiselens.surface_waves.figures.maps import draw_map, draw_section, few, unit_of

POOR_MISFIT = 2.0


def sections(data: xr.Dataset) -> list[Section]:
    if "shear_velocity" not in data:
        return []
    deepest_m = float(data.depth[data.mean_shear_resolved].max())
    unit, metres = length_unit(deepest_m)
    text = (
        f"The mean profile is resolved to {three_digits(deepest_m / metres)} {unit}. Its best model misses "
        f"the curves by {float(data.mean_misfit):.2f} standard errors rms."
    )
    pictures = [_mean_profile(data, unit, metres)]
    if "mean_density" in data:
        pictures.append(_density(data, unit, metres))
    if data.shear_resolved.any():
        poor = int((data.location_misfit > POOR_MISFIT).sum())
        text += f" Of {data.sizes['location']} inverted locations, {poor} miss by more than {POOR_MISFIT:g}."
        pictures.append(_local_profiles(data, unit, metres))
    return [Section("Shear velocity", [text], pictures)]


def outcome(data: xr.Dataset) -> str:
    profile = data.mean_shear_velocity[data.mean_shear_resolved]
    top, bottom = (three_digits(float(profile[n])) for n in (0, -1))
    deepest = length_text(float(profile.depth[-1]))
    return (
        f"The mean shear velocity is {top} m/s at the top and {bottom} m/s at {deepest}, the deepest that is "
        "resolved."
    )


def _mean_profile(data: xr.Dataset, unit: str, metres: float) -> Picture:
    figure, axes = panels(1, 3, 4.0)
    profile, fit, kernels = axes[0]
    depth, mean, spread = data.depth.values / metres, data.mean_shear_velocity, data.mean_shear_spread
    profile.fill_betweenx(depth, data.mean_shear_lowest, data.mean_shear_highest, color="0.88", label="range")
    profile.fill_betweenx(depth, mean - spread, mean + spread, color="0.7", label="standard deviation")
    profile.plot(mean, depth, "k", label="mean of the best models")
    profile.plot(data.mean_shear_linearised, depth, "C3--", label="linearised")
    profile.set(xlabel="shear velocity (m/s)", ylabel=f"depth ({unit})", ylim=(depth[-1], 0))
    for number, name in enumerate(data.curve.values):
        curve = data.sel(curve=name)
        curve = curve.isel(curve_frequency=curve.mean_curve_used.values)
        frequency, label = curve.curve_frequency.values, name.replace("_", " ").capitalize()
        fit.errorbar(frequency, curve.mean_curve_observed, curve.mean_curve_error, fmt=".", label=label)
        fit.plot(frequency, curve.mean_curve_best, "k", frequency, curve.mean_curve_linearised, "C3--")
        for index in [0, len(frequency) // 2, -1][: len(frequency)]:
            # The last layer is the half-space, which has no thickness to divide by.
            per_depth = (curve.mean_kernel.values[index] / np.gradient(depth))[:-1]
            per_depth[0] *= 2
            style = ("-", "--", ":", "-.")[number]
            kernels.plot(per_depth, depth[:-1], style, label=f"{label}, {frequency[index]:.3g} Hz")
    fit.set(xlabel="frequency (Hz)", ylabel="velocity (m/s)")
    kernels.set(xlabel=f"sensitivity (1/{unit})", ylabel=f"depth ({unit})", ylim=(depth[-1], 0))
    for axis in axes[0]:
        axis.legend(fontsize=7)
    caption = (
        "The array's mean curve inverted. Left: the ensemble and the linearised profile. Middle: the data, "
        "the best model's curve (black) and the linearised one (red). Right: sensitivity kernels."
    )
    return Picture(figure, caption)


def _density(data: xr.Dataset, unit: str, metres: float) -> Picture:
    """As Hillers and Campillo (2018), figure 8."""
    data = data.transpose(..., "density_velocity")
    speed, shown = data.density_velocity.values, {"The array's mean": data.mean_density}
    across, across_m = unit_of(data)
    located = "location_density" in data
    if located:
        order = data.location_density.mean("depth").dot(data.density_velocity).values.argsort()
        for word, n in (("Slowest", order[0]), ("Fastest", order[-1])):
            x, y = (float(data[f"location_{axis}"][n]) / across_m for axis in "xy")
            shown[f"{word}, at ({x:.5g}, {y:.5g}) {across}"] = data.location_density[n]
    rows = 2 if located and "distance" in data.dims and data.sizes["location"] > 1 else 1
    figure, axes = panels(rows, len(shown), 3.3 * rows)
    limits = speed[np.flatnonzero(np.max([*shown.values()], axis=(0, 1)) > 0.01)[[0, -1]]] * [0.9, 1.1]
    style, depth = {"cmap": "hot_r", "vmin": 0, "vmax": 0.25}, data.depth.values / metres
    for axis, (title, share) in zip(axes[0], shown.items()):
        mesh = axis.pcolormesh(speed, depth, share, **style)
        axis.set(
            xlabel="shear velocity (m/s)",
            ylabel=f"depth ({unit})",
            title=title,
            xlim=limits,
            ylim=(depth[-1], 0),
        )
    if rows > 1:
        along = (np.c_[data.location_x, data.location_y] - data.distance.origin_m) @ data.distance.direction
        for axis, part in zip(axes[1], (0.15, 0.35, 0.6)):
            level = int(abs(depth - part * depth[data.mean_shear_resolved.values].max()).argmin())
            axis.pcolormesh(along / across_m, speed, data.location_density[:, level].T, **style)
            title = f"{three_digits(depth[level])} {unit} deep"
            axis.set(xlabel=f"distance ({across})", ylabel="shear velocity (m/s)", title=title, ylim=limits)
    figure.colorbar(mesh, ax=axes, label="share of the best models", extend="max")
    caption = (
        "Where the best models lie. A narrow, dark band is well constrained, and two bands are rival "
        "solutions that the mean would blend. It is the density of the search, not a probability."
    )
    return Picture(figure, caption)


def _local_profiles(data: xr.Dataset, unit: str, metres: float) -> Picture:
    names = {"shear_velocity": "Ensemble mean", "shear_linearised": "Linearised", "shear_spread": "Spread"}
    fields = {title: data[name].where(data.shear_resolved) for name, title in names.items()}
    depth = data.depth.values / metres
    if "distance" in data.dims:
        figure, axes = panels(3, 2, 7.5, sharex=True, sharey=True)
        for row, (title, field) in zip(axes, fields.items()):
            draw_section(row[:1] if title == "Spread" else row, data, field, depth, title)
            row[0].set(ylabel=f"depth ({unit})", ylim=(depth[-1], 0))
        axes[-1, -1].set_visible(False)
    else:
        figure, axes = panels(3, 4, 9.0)
        for row, (title, field) in zip(axes, fields.items()):
            for axis, index in few(row, data.shear_resolved.any(["y", "x"]).values):
                draw_map(axis, data, field[index], f"{title}\n{three_digits(depth[index])} {unit}")
    caption = (
        "Shear velocity under the array: the mean of each location's best models, the linearised "
        "inversion, and the best models' standard deviation. Blank is unresolved."
    )
    return Picture(figure, caption)
