"""The report's sections on surface waves: mean curves, local velocities and focal spots."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import AutoLocator, LogLocator, NullFormatter, StrMethodFormatter

from noiselens.base.drawing.parts import LEAD_DPI, LEAD_MM, Lead, Listing, Picture, Section, panels
from noiselens.base.wording import three_digits
from noiselens.surface_waves.figures import shear, wavefield
from noiselens.surface_waves.figures.maps import along_line, draw_map, draw_section, few, unit_of


def sections(data: xr.Dataset) -> list[Section]:
    waves = {p: data[f"{p}phase_velocity"].wave for p in ("", "love_") if f"{p}phase_velocity" in data}
    local = [
        picture
        for prefix, wave in waves.items()
        for picture in (_between_stations(data, prefix, wave), _local(data, prefix, wave))
        if picture
    ]
    spots = [*wavefield.spot_shapes(data), *filter(None, [_focal_spots(data)])]
    examples = wavefield.frequency_time(data, waves) + wavefield.particle_motion(data)
    return [
        Section(
            "Surface-wave dispersion",
            [_summary(data, prefix, wave) for prefix, wave in waves.items()],
            [_mean_curves(data, prefix, wave) for prefix, wave in waves.items()] + examples,
            [_table(data, waves)],
            lead=_lead(data, waves),
        ),
        *([Section("Local surface-wave velocities", pictures=local)] if local else []),
        *([Section("Focal spots", pictures=spots)] if spots else []),
        *shear.sections(data),
    ]


def _lead(data: xr.Dataset, waves: dict[str, str]) -> Lead:
    found, errors = [], []
    for prefix, wave in waves.items():
        if (good := data[f"{prefix}resolved"].values).any():
            speed, error = (data[f"{prefix}phase_velocity{end}"].values[good] for end in ("", "_error"))
            ends = (
                f"{three_digits(speed[n])} m/s at {data.frequency.values[good][n]:.3g} Hz" for n in (0, -1)
            )
            found.append(f"The {wave} wave's phase velocity is {' and '.join(dict.fromkeys(ends))}.")
            errors += [*(100 * error / speed)]
    best = max(waves, key=lambda prefix: int(data[f"{prefix}resolved"].sum()))
    sure = [_summary(data, prefix, wave) for prefix, wave in waves.items()]
    sure += [f"A velocity's error is typically {np.median(errors or 0):.2g} %."] * bool(errors)
    low, high = (three_digits(float(end)) for end in data.image_velocity[[0, -1]])
    advice = [
        f"If the ridge leaves the picture, widen `dispersion.velocity_range_m_s: [{low}, {high}]`.",
        "Choose `dispersion.frequencies_hz` where the picture has one clear ridge.",
    ] * (not data[f"{best}resolved"].all())
    if "shear_velocity" in data:
        found.append(shear.outcome(data))
        advice.append(
            "Image through these velocities with `velocity.shallow: dispersion` and `image.depths_m`."
        )
    headline = "Measured the surface waves' dispersion" if errors else "Resolved no surface wave"
    return Lead(headline, found, sure, advice, lambda: _ridge(data, best, waves[best]))


def _ridge(data: xr.Dataset, prefix: str, wave: str) -> Picture:
    figure, ((image,),) = panels(1, 1, 4, LEAD_MM / 25.4)
    _dispersion_image(image, data, prefix, wave)
    _log_frequency(image)
    return Picture(figure, _ridge_caption(data, prefix), LEAD_DPI)


def _ridge_caption(data: xr.Dataset, prefix: str) -> str:
    sure = data[f"{prefix}ridge_resolved"]
    line = (
        ""
        if sure.all()
        else ", dotted where it is not resolved"
        if sure.any()
        else ", which is nowhere resolved"
    )
    return f"How well a wave of each speed fits all pairs; red is well. The line follows the best{line}."


def _summary(data: xr.Dataset, prefix: str, wave: str) -> str:
    good = data.frequency.values[data[f"{prefix}resolved"].values]
    if not len(good):
        return f"The array resolves the {wave} wave at none of the frequencies."
    return (
        f"The array resolves the {wave} wave at {len(good)} of {data.sizes['frequency']} frequencies, "
        f"from {good[0]:g} to {good[-1]:g} Hz."
    )


def _table(data: xr.Dataset, waves: dict[str, str]) -> Listing:
    header, columns = ["frequency (Hz)"], [[f"{value:g}" for value in data.frequency.values]]
    for prefix, wave in waves.items():
        for measure in ("phase", "group"):
            header.append(f"{wave} {measure} velocity (m/s)")
            names = f"{measure}_velocity", f"{measure}_velocity_error", "resolved"
            rows = zip(*(data[prefix + name].values for name in names))
            columns.append([f"{v:.0f} \u00b1 {e:.0f}" if good else "not resolved" for v, e, good in rows])
    return Listing(header, list(zip(*columns)))


def _log_frequency(axis: Axes) -> None:
    axis.set(xscale="log", xlabel="frequency (Hz)")
    low, high = axis.get_xlim()
    subs = (
        (1,) if high > 300 * low else (1, 2, 5) if high > 15 * low else (1, 2, 3, 5) if high > 4 * low else ()
    )
    axis.xaxis.set_major_locator(LogLocator(subs=subs) if subs else AutoLocator())
    axis.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.xaxis.set_minor_formatter(NullFormatter())


def _dispersion_image(image: Axes, data: xr.Dataset, prefix: str, wave: str) -> None:
    values = data[f"{prefix}dispersion_image"].values.T
    limit = max(float(np.abs(values).max()), 1e-6)
    mesh = image.pcolormesh(
        data.image_frequency, data.image_velocity, values, cmap="RdBu_r", vmin=-limit, vmax=limit
    )
    image.figure.colorbar(mesh, label="coherence")
    ridge = data[f"{prefix}ridge_velocity"]
    image.plot(data.image_frequency, ridge, "k:", linewidth=0.8)
    image.plot(data.image_frequency, ridge.where(data[f"{prefix}ridge_resolved"]), "k")
    image.set(ylabel="phase velocity (m/s)", title=f"Dispersion image, {wave} wave")


def _mean_curves(data: xr.Dataset, prefix: str, wave: str) -> Picture:
    figure, ((image, curves),) = panels(1, 2)
    _dispersion_image(image, data, prefix, wave)
    good = data[f"{prefix}resolved"].values
    for measure, marker in (("phase", "o"), ("group", "s")):
        velocity, error = (data[f"{prefix}{measure}_velocity{end}"].values for end in ("", "_error"))
        curves.errorbar(
            data.frequency[good], velocity[good], error[good], fmt=marker, markersize=3.5, label=measure
        )
    curves.set(ylabel="velocity (m/s)", title="The array's mean", xlim=image.get_xlim())
    curves.legend()
    if not good.any():
        curves.set(ylim=image.get_ylim())
        curves.text(0.5, 0.5, "not resolved", ha="center", transform=curves.transAxes)
    _log_frequency(image)
    _log_frequency(curves)
    right = " Right: the resolved velocities, with one standard deviation." * bool(good.any())
    return Picture(figure, _ridge_caption(data, prefix) + right)


def _between_stations(data: xr.Dataset, prefix: str, wave: str) -> Picture | None:
    kinds = {
        "pair_group": ("group", "Frequency-time analysis of each pair"),
        "segment_phase": ("phase", "Three-station method between neighbours"),
    }
    if not any(data[f"{prefix}{name}_resolved"].any() for name in kinds):
        return None
    figure, axes = panels(1, 2, 3.0, sharex=True)
    for axis, (name, (measure, title)) in zip(axes[0], kinds.items()):
        values = data[f"{prefix}{name}_velocity"].where(data[f"{prefix}{name}_resolved"]).values
        shown = values[:, :: values.shape[1] // 400 + 1]
        axis.plot(data.frequency, shown, ".-", color="C0", alpha=0.2, linewidth=0.6, markersize=2)
        mean = data[f"{prefix}{measure}_velocity"].where(data[f"{prefix}resolved"])
        axis.plot(data.frequency, mean, "k.-")
        axis.set(ylabel=f"{measure} velocity (m/s)", title=title)
        _log_frequency(axis)
    return Picture(figure, f"Measurements of the {wave} wave that pass the quality rules; the mean in black.")


def _local(data: xr.Dataset, prefix: str, wave: str) -> Picture | None:
    fields = {
        measure: data[f"{prefix}local_{measure}_velocity"].where(resolved)
        for measure in ("phase", "group")
        if (resolved := data[f"{prefix}local_{measure}_resolved"]).any()
    }
    if not fields:
        return None
    if "distance" in data.dims:
        figure, axes = panels(len(fields), 2, 2.8 * len(fields), sharex=True)
        for row, (measure, field) in zip(axes, fields.items()):
            draw_section(row, data, field, data.frequency.values, f"{measure.capitalize()} velocity")
            row[0].set_ylabel("frequency (Hz)")
    else:
        figure, axes = panels(len(fields), 4, 3.3 * len(fields))
        for row, (measure, field) in zip(axes, fields.items()):
            mapped = field.notnull().any(["y", "x"]).values
            sound = mapped & data[f"{prefix}resolved"].values
            for axis, index in few(row, sound if sound.any() else mapped):
                draw_map(axis, data, field[index], f"{measure.capitalize()}, {field.frequency[index]:g} Hz")
    return Picture(
        figure, f"Local velocities of the {wave} wave by damped least squares; blank is unresolved."
    )


def _focal_spots(data: xr.Dataset) -> Picture | None:
    shown = [name for name in data.component.values if data.focal_resolved.sel(component=name).any()]
    if not shown:
        return None
    figure, axes = panels(len(shown), 2, 3.2 * len(shown))
    unit, metres = unit_of(data)
    for row, name in zip(axes, shown):
        spots = data.sel(component=name)
        best = int(spots.focal_resolved.sum("station").values.argmax())
        fields = {
            "velocity (m/s)": spots.focal_velocity.where(spots.focal_resolved),
            "asymmetry": spots.focal_asymmetry.where(spots.focal_two_sided),
        }
        for axis, (label, field), colours in zip(row, fields.items(), ("viridis", "magma")):
            if "distance" in data.dims:
                x, y = np.meshgrid(along_line(data) / metres, data.frequency)
                values, title, labels = field.values, name, (f"distance ({unit})", "frequency (Hz)")
            else:
                x, y, values = data.station_x / metres, data.station_y / metres, field.values[best]
                title, labels = f"{name}, {data.frequency[best]:g} Hz", (f"east ({unit})", f"north ({unit})")
                axis.set_aspect("equal")
            axis.plot(np.ravel(x), np.ravel(y), ".", color="0.75", markersize=3, zorder=0)
            dots = axis.scatter(x, y, 22, values, marker="s", cmap=colours, edgecolor="0.4", lw=0.3)
            figure.colorbar(dots, label=label)
            axis.set(title=title, xlabel=labels[0], ylabel=labels[1])
    caption = (
        "Phase velocity from each station's focal spot (its correlations at zero lag), and the spot's "
        "asymmetry, which is zero in a diffuse field over uniform ground. Grey dots are unresolved."
    )
    return Picture(figure, caption)
