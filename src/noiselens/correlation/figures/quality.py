"""The array and its correlations."""

import numpy as np

from noiselens.base.drawing.labels import name_points
from noiselens.base.drawing.parts import (
    LEAD_DPI,
    LEAD_MM,
    Lead,
    Picture,
    Section,
    length_text,
    length_unit,
    panels,
    time_unit,
)
from noiselens.base.geometry import Stations
from noiselens.base.wording import three_digits
from noiselens.correlation.method.gathers import SECTORS, BinnedGather

FASTEST_SURFACE_WAVE_M_S = 5000  # no shear wave in the crust or the upper mantle is faster
CONVERGED = 0.5  # where what repeats in half of the data has as much power as the noise
MOST_NAMED = 30
CROWDED = 0.15  # of the array's width: names have no room in a group as small as this


def section(stations: Stations, component: str, lag_s: np.ndarray, gather: BinnedGather) -> Section:
    if len(stations) == 1:
        alone = f"The survey has one station, {stations.names[0]}, and so no pairs to correlate."
        step = "Add `zero_offset: {}` to look for the station's own echoes."
        lead = Lead("Correlated one station with itself", [alone], advice=[step])
        return Section("Data quality", [f"{alone} Only its own echoes can be looked for."], lead=lead)
    pairs, speed_m_s = int(gather.partners.sum()) // 2, gather.apparent_speed_m_s(lag_s)
    found = [
        f"{len(stations)} stations, {length_text(stations.spacing_m)} apart and up to "
        f"{length_text(stations.distance_m.max())} across. {pairs:,} of their "
        f"{len(stations) * (len(stations) - 1) // 2:,} pairs have {component} data.",
        strongest_wave(speed_m_s),
    ]
    sure = [] if gather.agreement is None else [_convergence(gather.agreement)]
    record = _record(component, lag_s, gather, speed_m_s)
    pictures = [_plan(stations, gather, np.arange(len(stations))), record]
    if len(crowd := _crowd(stations)):
        pictures.append(_plan(stations, gather, crowd))
    pictures += [] if stations.is_line else [_by_azimuth(gather, component, lag_s)]
    lead = Lead(
        f"Correlated {pairs:,} pairs of {len(stations)} stations",
        found,
        sure or ["The stacks came without their time windows, so nothing tells how well they repeat."],
        _advice(speed_m_s, gather.agreement),
        lambda: record,
    )
    return Section("Data quality", found + sure, pictures, lead=lead)


def strongest_wave(speed_m_s: float | None) -> str:
    if not speed_m_s:
        return "No wave stands out that crosses the array at one speed."
    text = f"The strongest wave crosses the array at about {three_digits(speed_m_s)} m/s."
    if speed_m_s > FASTEST_SURFACE_WAVE_M_S:
        text += (
            " That is too fast for a surface wave: it rises steeply from below, passes the array broadside, "
            "or is a signal that the instruments share."
        )
    return text


def _convergence(agreement: float) -> str:
    return (
        f"The stacks {'repeat well' if agreement >= CONVERGED else 'are still noisy'}: a typical pair's "
        f"stacks of two independent parts of the data correlate at {agreement:z.2f}, where 0 is all noise "
        "and 1 is none."
    )


def _advice(speed_m_s: float | None, agreement: float | None) -> list[str]:
    steps = ["Stack more recordings: each doubling gains 3 dB."] * (
        agreement is not None and agreement < CONVERGED
    )
    if not speed_m_s or speed_m_s > FASTEST_SURFACE_WAVE_M_S:
        return [
            *steps,
            "Try another `band_hz`, and check the stations' positions and clocks.",
            "Add `zero_offset: {}` to look for echoes under each station by itself.",
        ]
    return [
        *steps,
        "Add `dispersion: {}` to measure the surface waves' speeds and the shear velocity.",
        f"For an image, add `image.depths_m` and `velocity.layers`. If that wave is a surface wave, shear "
        f"waves near the top move at about {three_digits(float(f'{1.1 * speed_m_s:.2g}'))} m/s.",
    ]


def _crowd(stations: Stations) -> np.ndarray:
    """The largest group of a small array that stands too close for its names, if there is one."""
    near = stations.distance_m <= CROWDED * stations.distance_m.max() / 2
    crowd = np.flatnonzero(near[near.sum(axis=1).argmax()])
    is_crowded = len(stations) <= MOST_NAMED and len(crowd) >= max(4, len(stations) / 3)
    return crowd if is_crowded and np.ptp(stations.xy_m[crowd], axis=0).any() else crowd[:0]


def _plan(stations: Stations, gather: BinnedGather, shown: np.ndarray) -> Picture:
    unit, metres = length_unit(stations.distance_m.max())
    figure, ((plan,),) = panels(1, 1, 4.4, 4.6)
    places, is_whole = stations.xy_m[shown] / metres, len(shown) == len(stations)
    lacking = gather.partners.min() < len(stations) - 1
    dots = plan.scatter(
        *places.T,
        c=gather.partners[shown] if lacking else "0.35",
        s=np.clip(3000 / len(stations), 4, 40),
        marker="^",
        edgecolor="0.2",
        lw=0.4,
    )
    caption = "The array." if is_whole else f"The {len(shown)} stations that stand closest, enlarged."
    if lacking:
        dots.set_clim(0, len(stations) - 1)
        figure.colorbar(dots, label="pairs with data", location="bottom", shrink=0.8)
        caption += " The darker a station, the more of its pairs have no data."
    plan.set(xlabel=f"east ({unit})", ylabel=f"north ({unit})", title="Stations")
    plan.margins(0.12)
    plan.set_aspect("equal", "datalim")
    if len(stations) <= MOST_NAMED:
        skipped = _crowd(stations) if is_whole else ()
        order = sorted(range(len(shown)), key=lambda n: n in skipped)
        names = [stations.names[shown[n]] for n in order if n not in skipped]
        name_points(plan, names, places[order], fontsize=7)
    return Picture(figure, caption)


def _record(component: str, lag_s: np.ndarray, gather: BinnedGather, speed_m_s: float | None) -> Picture:
    (unit, metres), (clock, seconds) = length_unit(gather.edges_m[-1]), time_unit(lag_s[-1])
    figure, ((record,),) = panels(1, 1, 4.4, LEAD_MM / 25.4)
    extent = (lag_s[0] / seconds, lag_s[-1] / seconds, 0, gather.edges_m[-1] / metres)
    style = {"vmin": -1, "vmax": 1, "aspect": "auto", "origin": "lower", "interpolation_stage": "data"}
    shown = record.imshow(_by_row(gather.traces), "RdBu_r", extent=extent, **style)
    figure.colorbar(shown, label="amplitude over each row's largest")
    record.set(xlabel=f"lag ({clock})", ylabel=f"distance ({unit})", title=f"{component} correlations")
    caption = "The correlations, averaged by the distance between their stations. "
    if not speed_m_s:
        return Picture(figure, caption + "No wave that crosses the array stands out.", LEAD_DPI)
    far = gather.edges_m[-1] / speed_m_s / seconds
    record.plot([-far, 0, far], [extent[3], 0, extent[3]], "k:", lw=0.8, scalex=False, scaley=False)
    caption += f"The dots follow the strongest wave, at {three_digits(speed_m_s)} m/s. "
    if speed_m_s > FASTEST_SURFACE_WAVE_M_S:
        return Picture(figure, caption + "That is too fast for a surface wave.", LEAD_DPI)
    return Picture(figure, caption + "If one arm of that V is weak, it comes mostly from one side.", LEAD_DPI)


def _by_row(traces: np.ndarray) -> np.ndarray:
    traces = traces / np.abs(traces).max(axis=1, keepdims=True).clip(1e-300)
    # An even array has few distinct distances, and would leave every other row blank.
    traces[1:] += traces[:-1] * ~traces[1:].any(axis=1, keepdims=True)
    return traces


def _by_azimuth(gather: BinnedGather, component: str, lag_s: np.ndarray) -> Picture:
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
    caption = "The correlations by the direction of the pair, with both signs of lag added. "
    if component in ("EE", "NN"):
        caption += (
            "Love waves would show on pairs across the component, and Rayleigh waves on those along it. "
        )
    return Picture(figure, caption + "A flat reflector's echo would be a late, nearly upright stripe.")
