"""When an earthquake's P and S reach the stations, and the windows that follow from that."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from noiselens.base.layers import Layer, path_lengths_m

DEGREE_M = 111_195.0
S_MARGIN = 0.1  # of the time from P to S
TAUP_PHASES = ("p", "P", "Pn", "Pdiff", "PKIKP"), ("s", "S", "Sn", "Sdiff", "SKIKS")
WHOLE_EARTH = "ak135"
MANTLE_M_S = 7500.0
# Distance and depth up to which flat layers serve. Without a mantle, until waves through it arrive first.
# With one, until the Earth's curvature and the rise of speed with depth amount to about a second.
CRUST_REACH_M, MANTLE_REACH_M = (150e3, 50e3), (1000e3, 200e3)


def layers_reach(layers: Sequence[Layer], depth_m: float, distance_m: float, insisted: bool) -> bool:
    """Whether flat layers of P speed can time an earthquake. Those that are `insisted` on need no mantle."""
    has_mantle = insisted or max(layer.velocity_m_s for layer in layers) >= MANTLE_M_S
    farthest_m, deepest_m = MANTLE_REACH_M if has_mantle else CRUST_REACH_M
    return distance_m <= farthest_m and depth_m <= max(deepest_m, layers[-1].top_m)


def layered_time_s(layers: Sequence[Layer], depth_m: float, distance_m: np.ndarray) -> np.ndarray:
    """First arrival at the datum through flat layers: the direct wave, or a head wave.

    Each takes p x + sum(h sqrt(1 / v^2 - p^2)). The direct wave's ray parameter p makes that largest.
    """
    slowness = np.array([1 / layer.velocity_m_s for layer in layers])
    up_m = path_lengths_m(layers, 0.0, depth_m)
    crossed = (up_m > 0) | (np.arange(len(layers)) == 0)
    ray = slowness[crossed].min() * np.sin(np.linspace(0, np.pi / 2, 400))
    delay_s = np.sqrt(slowness[crossed] ** 2 - ray[:, None] ** 2) @ up_m[crossed]
    time_s = (distance_m[:, None] * ray + delay_s).max(axis=1)
    for n, layer in enumerate(layers):
        if n and layer.top_m >= depth_m and slowness[n] < slowness[:n].min():
            both_m = (2 * path_lengths_m(layers, 0.0, layer.top_m) - up_m)[:n]
            vertical = np.sqrt(slowness[:n] ** 2 - slowness[n] ** 2)
            head_s = distance_m * slowness[n] + both_m @ vertical
            emerged = distance_m >= both_m @ (slowness[n] / vertical)
            time_s = np.where(emerged, np.minimum(time_s, head_s), time_s)
    return time_s


@cache
def _earth(name: str) -> Any:
    from obspy.taup.tau_model import TauModel

    return TauModel.from_file(name)


def earth_times_s(name: str, depth_m: float, distance_m: np.ndarray) -> np.ndarray:
    """First P and S (2, station) in one of TauP's models.

    TauP samples each branch as distance, time and slope. A cubic between its samples gives all stations
    at once, where asking it for each would take longer than the correlations.
    """
    from obspy.taup.seismic_phase import SeismicPhase

    model = _earth(name).depth_correct(max(depth_m, 0) / 1e3)
    angle = np.radians(distance_m / DEGREE_M)[:, None]
    times_s = np.full((2, len(distance_m)), np.inf)
    for first_s, names in zip(times_s, TAUP_PHASES):
        for phase in (SeismicPhase(name, model) for name in names):
            if phase.dist is None or len(phase.dist) < 2:
                continue
            step, rise, slope = np.diff(phase.dist), np.diff(phase.time), phase.ray_param
            u = (angle - phase.dist[:-1]) / np.where(step == 0, np.nan, step)
            bend = (1 - u) * (slope[:-1] * step - rise) - u * (slope[1:] * step - rise)
            time_s = phase.time[:-1] + u * rise + u * (1 - u) * bend
            np.minimum(first_s, np.where((u >= 0) & (u <= 1), time_s, np.inf).min(axis=1), out=first_s)
    return times_s


def with_picks(model_s: np.ndarray | None, picked_s: np.ndarray, vp_vs: float) -> np.ndarray:
    """Travel times (P and S, station) from picks, which are NaN where there is none.

    A station without a pick takes the model's time, moved by the median misfit of the picks. A phase
    without any takes the other's times, scaled by the model's ratio or else by `vp_vs`.
    """
    times_s = np.zeros_like(picked_s) if model_s is None else model_s.copy()
    has = np.isfinite(picked_s)
    for own_s, picks_s, known in zip(times_s, picked_s, has):
        if known.any():
            own_s += np.median((picks_s - own_s)[known])
            own_s[known] = picks_s[known]
    ratio = vp_vs if model_s is None else model_s[1].sum() / max(model_s[0].sum(), 1e-300)
    if not has[1].any() and has[0].any():
        times_s[1] = times_s[0] * ratio
    elif not has[0].any() and has[1].any():
        times_s[0] = times_s[1] / ratio
    return times_s


def source_duration_s(magnitude: float) -> float:
    """Grows as the cube root of the moment, from 0.5 s at magnitude 4."""
    return 0.5 * 10 ** ((magnitude - 4) / 2)


def coda_window_s(times_s: np.ndarray, after_p_s: float, before_s_s: float | None) -> np.ndarray:
    """Start and end (2, station) of the coda between P and S (Nishitsuji et al. 2016, fig. 5)."""
    p_s, s_s = times_s
    return np.array([p_s + after_p_s, s_s - (S_MARGIN * (s_s - p_s) if before_s_s is None else before_s_s)])
