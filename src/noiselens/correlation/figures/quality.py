"""The array and its correlations."""

import numpy as np

from noiselens.base.drawing.parts import Picture, Section, length_unit, panels, time_unit
from noiselens.base.geometry import Stations
from noiselens.base.wording import three_digits
from noiselens.correlation.method.gathers import SECTORS, BinnedGather


def section(stations: Stations, component: str, lag_s: np.ndarray, gather: BinnedGather) -> Section:
    if len(stations) == 1:
        alone = f"The survey has one station, {stations.names[0]}, and so no pairs to correlate."
        return Section("Data quality", [f"{alone} Only `zero_offset`, its own echoes, can be made of it."])
    unit, metres = length_unit(stations.distance_m.max())
    clock, seconds = time_unit(lag_s[-1])
    figure, axes = panels(1, 2, 4.6, width_ratios=[1, 1.4])
    plan, record = axes[0]
    dots = plan.scatter(
        *stations.xy_m.T / metres,
        c=gather.partners,
        s=np.clip(3000 / len(stations), 4, 40),
        marker="^",
        edgecolor="0.3",
        lw=0.4,
    )
    dots.set_clim(0, len(stations) - 1)
    figure.colorbar(dots, label="pairs with data", location="bottom", shrink=0.8)
    plan.set(xlabel=f"east ({unit})", ylabel=f"north ({unit})", title="Stations")
    plan.axis("equal")
    plan.set_box_aspect(1)
    for name, position in zip(stations.names if len(stations) <= 25 else (), stations.xy_m / metres):
        plan.annotate(name, position, (3, 3), textcoords="offset points", fontsize=7)

    traces = _by_row(gather.traces)
    extent = (lag_s[0] / seconds, lag_s[-1] / seconds, 0, gather.edges_m[-1] / metres)
    shown = record.imshow(traces, "RdBu_r", vmin=-1, vmax=1, aspect="auto", origin="lower", extent=extent)
    figure.colorbar(shown, label="amplitude over each row's largest")
    record.set(xlabel=f"lag ({clock})", ylabel=f"distance ({unit})", title=f"{component} correlations")
    text = [
        f"{len(stations)} stations, {three_digits(stations.spacing_m / metres)} {unit} apart and up to "
        f"{three_digits(stations.distance_m.max() / metres)} {unit} across. "
        f"{gather.partners.sum() // 2:,} of their "
        f"{len(stations) * (len(stations) - 1) // 2:,} pairs have {component} data."
    ]
    if speed_m_s := gather.apparent_speed_m_s(lag_s):
        for sign in (-1, 1):
            record.plot(
                [0, sign * gather.edges_m[-1] / speed_m_s / seconds], extent[2:], "k:", lw=0.8, scalex=False
            )
        text.append(
            f"The strongest wave that crosses the array moves at about {three_digits(speed_m_s)} m/s."
        )
    if gather.agreement is not None:
        text.append(
            f"The two half stacks of a pair correlate at {gather.agreement:.2f} (median), "
            "where 0 is all noise and 1 is fully converged."
        )
    caption = (
        "Left: the array; a dark station lacks pairs. Right: the pairs averaged by distance. Surface waves "
        f"should form a V{', dotted here' if speed_m_s else ''}. One weak arm means that the noise comes "
        "mostly from one side."
    )
    pictures = [Picture(figure, caption), *([] if stations.is_line else [_by_azimuth(gather, lag_s)])]
    return Section("Data quality", text, pictures)


def _by_row(traces: np.ndarray) -> np.ndarray:
    traces = traces / np.abs(traces).max(axis=1, keepdims=True).clip(1e-300)
    # An even array has few distinct distances, and would leave every other row blank.
    traces[1:] += traces[:-1] * ~traces[1:].any(axis=1, keepdims=True)
    return traces


def _by_azimuth(gather: BinnedGather, lag_s: np.ndarray) -> Picture:
    """As in Touma et al. (2023, fig. 1c), who show the pairs that lie across the component."""
    (unit, metres), (clock, seconds) = length_unit(gather.edges_m[-1]), time_unit(lag_s[-1])
    figure, axes = panels(1, len(SECTORS), 3.4, sharey=True)
    zero, extent = len(lag_s) // 2, (0, lag_s[-1] / seconds, 0, gather.edges_m[-1] / metres)
    for panel, traces, title in zip(axes[0], gather.by_azimuth, SECTORS):
        folded = _by_row(traces[:, zero:] + traces[:, zero::-1])
        shown = panel.imshow(folded, "RdBu_r", vmin=-1, vmax=1, aspect="auto", origin="lower", extent=extent)
        panel.set(title=title, xlabel=f"lag ({clock})")
    axes[0, 0].set_ylabel(f"distance ({unit})")
    figure.colorbar(shown, ax=axes, label="amplitude over each row's largest")
    caption = (
        "The same by the direction of the pair, with both signs of lag added. A horizontal component shows "
        "Love waves on the pairs that lie across it, and Rayleigh waves on those along it. An echo from a "
        "flat reflector is a nearly upright stripe, later than the surface wave."
    )
    return Picture(figure, caption)
