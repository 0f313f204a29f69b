"""The wavefield behind the curves: a pair's frequency-time panel, particle motion, and the focal spots."""

import numpy as np
import xarray as xr

from noiselens.base.drawing.parts import Picture, panels
from noiselens.surface_waves.figures.maps import unit_of


def frequency_time(data: xr.Dataset, waves: dict[str, str]) -> list[Picture]:
    """As Hillers and Campillo (2018), figure 4."""
    if not any(f"{prefix}envelope" in data for prefix in waves):
        return []
    (figure, axes), (unit, metres) = panels(1, len(waves)), unit_of(data)
    for axis, (prefix, wave) in zip(axes[0], waves.items()):
        pair, panel = data.isel(pair=int(data[f"{prefix}envelope_pair"])), data[f"{prefix}envelope"].values.T
        mesh = axis.pcolormesh(data.image_frequency, data.image_velocity, panel, vmin=0, vmax=1)
        axis.contour(data.image_frequency, data.image_velocity, panel, [0.5], colors="k", linewidths=0.7)
        picks = pair[f"{prefix}pair_group_velocity"].where(pair[f"{prefix}pair_group_resolved"])
        axis.plot(data.frequency, picks, "wo", ms=3.5, mec="k", mew=0.4, scalex=False)
        ends = " to ".join(data.station.values[[int(pair.pair_source), int(pair.pair_receiver)]])
        title = f"{wave} wave\n{ends}, {float(pair.pair_distance) / metres:.3g} {unit}"
        axis.set(xlabel="frequency (Hz)", ylabel="group velocity (m/s)", title=title)
    figure.colorbar(mesh, ax=axes, label="stacked envelopes")
    caption = (
        "Frequency-time analysis of the pair with most picks, so the best case. The stack nears one where "
        "all components and both lag sides agree; the contour is at 0.5. Dots are the picks that are "
        "used."
    )
    return [Picture(figure, caption)]


def particle_motion(data: xr.Dataset) -> list[Picture]:
    """As the paper's figure 3d."""
    if "motion_pair" not in data:
        return []
    (figure, axes), (unit, metres) = (
        panels(1, data.sizes["orbit"], 2.3, sharex=True, sharey=True),
        unit_of(data),
    )
    for axis, pair, r, z in zip(
        axes[0], data.motion_pair.values, data.motion_radial.values, data.motion_vertical.values
    ):
        axis.plot(r, z, "0.6", lw=0.6)
        axis.scatter(r, z, 6, np.arange(len(r)), zorder=3)
        title = f"{float(data.pair_distance[pair]) / metres:.3g} {unit}"
        axis.set(aspect="equal", xlim=(-1.1, 1.1), ylim=(-1.1, 1.1), xlabel="ZR, away", title=title)
    axes[0, 0].set_ylabel("ZZ, up")
    caption = (
        f"Particle motion of the direct wave near {float(data.example_frequency):.3g} Hz, over two periods "
        "from dark to light. A Rayleigh wave would draw an ellipse, anticlockwise if it is retrograde; a "
        "body wave, a line. Whitening each direction on its own changes the ellipse's width."
    )
    return [Picture(figure, caption)]


def spot_shapes(data: xr.Dataset) -> list[Picture]:
    """As the paper's figures 11 and 12."""
    if "spot_shape" not in data:
        return []
    reach_m = max(2 * float(data.example_wavelength), float(data.pair_distance.min()))
    near = data.isel(pair=data.pair_distance.values <= reach_m).sortby("pair_distance")
    unit, metres = unit_of(data)
    figure, axes = panels(1, data.sizes["component"], 2.8, sharex=True, sharey=True)
    for axis, name in zip(axes[0], data.component.values):
        spot, distance = near.sel(component=name), near.pair_distance / metres
        axis.axhline(0, color="0.8", lw=0.6)
        axis.plot(distance, spot.spot_amplitude, ".", ms=3, alpha=0.5)
        axis.plot(distance, spot.spot_shape, "k", lw=1)
        axis.set(title=name, xlabel=f"distance ({unit})", xlim=0)
    axes[0, 0].set_ylabel("amplitude at zero lag")
    caption = (
        f"The focal spots at {float(data.example_frequency):.3g} Hz, which are the correlations at zero lag: "
        "each pair, and the Bessel shape of the mean curves. Scatter about it is lateral change or waves "
        "that come mostly from one side. ZR and RZ start from zero for Rayleigh waves, and not for body "
        "waves."
    )
    return [Picture(figure, caption)]
