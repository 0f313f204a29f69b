"""The report's section on shear velocity."""

import numpy as np
import xarray as xr

from noiselens.base.drawing.parts import Picture, Section, length_unit, panels
from noiselens.base.wording import three_digits
from noiselens.surface_waves.figures.maps import draw_map, draw_section, few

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
    if data.shear_resolved.any():
        poor = int((data.location_misfit > POOR_MISFIT).sum())
        text += f" Of {data.sizes['location']} inverted locations, {poor} miss by more than {POOR_MISFIT:g}."
        pictures.append(_local_profiles(data, unit, metres))
    return [Section("Shear velocity", [text], pictures)]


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
