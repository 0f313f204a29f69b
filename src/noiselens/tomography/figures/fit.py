"""What the inversion did: the change from the starting model, and the picks beside the predicted times."""

import numpy as np

from noiselens.base.drawing.parts import Picture, panels, time_unit
from noiselens.tomography.figures.view import View

GATHERS = 6


def change(view: View) -> Picture:
    """As Bayrakci et al. (2013), figures 3e, 6a and S2."""
    data = view.data
    percent = 100 * (data.ground_velocity / data.start_velocity - 1)
    shown = percent.values[data.resolved.values]
    limit = max(float(np.quantile(abs(shown), 0.98)), 0.1) if shown.size else 1.0
    style = {"cmap": "RdBu", "vmin": -limit, "vmax": limit}
    heights = [2.8] + ([] if view.is_line else [view.map_height_in()] * 2)
    figure, axes = panels(len(heights), 2, sum(heights), height_ratios=heights)
    for axis in axes[0]:
        axis.remove()
    section = figure.add_subplot(axes[0, 0].get_gridspec()[0, :])
    mesh = view.section(section, percent, data.section_ends.values[0], True, **style)
    view.slices(axes[1:].ravel(), percent, **style)
    figure.colorbar(mesh, ax=figure.axes, label="change from the start (%)")
    where = "on the first section" + ("" if view.is_line else " and at the depths of the velocity maps")
    return Picture(figure, f"What the picks changed in the starting model, {where}. Blue became faster.")


def gathers(view: View) -> Picture:
    """By shot, or by receiver where those are fewer, as on the sea floor (the paper's figure 2)."""
    data = view.data
    ends = {end: np.c_[data[f"{end}_x"], data[f"{end}_y"]] for end in ("source", "receiver")}
    name, other = sorted(ends, key=lambda end: len(np.unique(ends[end], axis=0)))
    places, number = np.unique(ends[name], axis=0, return_inverse=True)
    across = int(np.ptp(ends[other], axis=0).argmax())
    offset = data.offset.values * np.where((ends[other] - ends[name])[:, across] < 0, -1, 1) / view.metres
    unit, seconds = time_unit(float(data.observed.max()))
    observed, predicted = data.observed.values / seconds, data.predicted.values / seconds
    number, order = number.ravel(), places[:, across].argsort()
    rms = np.sqrt(np.bincount(number, (observed - predicted) ** 2) / np.bincount(number))
    spread = order[np.linspace(0, len(order) - 1, GATHERS - 1).round().astype(int)]
    chosen = order[np.isin(order, [*spread, rms.argmax()])]
    figure, axes = panels(2, GATHERS // 2, 5.5, sharey=True)
    for axis, n in zip(axes.flat, chosen):
        own = np.flatnonzero(number == n)
        own = own[offset[own].argsort()]
        axis.errorbar(
            offset[own],
            observed[own],
            data.error.values[own] / seconds,
            fmt="k.",
            ms=3,
            lw=0.5,
            label="picked",
        )
        axis.plot(
            offset[own],
            predicted[own],
            "C3-" if view.is_line else "C3.",
            ms=1.5,
            lw=1,
            zorder=3,
            label="predicted",
        )
        x, y = places[n] / view.metres
        axis.set_title(f"({x:.5g}, {y:.5g}) {view.unit}: {rms[n]:.2g} {unit} rms", fontsize=8)
        axis.set_xlabel(f"offset, {('east', 'north')[across]}ward positive ({view.unit})")
    for axis in axes.flat[len(chosen) :]:
        axis.set_axis_off()
    for axis in axes[:, 0]:
        axis.set_ylabel(f"time ({unit})")
    axes[0, 0].legend()
    return Picture(
        figure,
        f"Picks with their errors, and the model's times, for {len(chosen)} of the {len(places)} {name}s, "
        f"the worst fitted among them. If a whole gather is early or late, check that {name}'s clock "
        "or position.",
    )
