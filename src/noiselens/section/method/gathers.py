"""From the two sides of each correlation to one trace, and the traces' common-midpoint gathers."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

ONE_SIDED = 4.0  # in energy: with the weaker side at under half the amplitude, adding it gains nothing


def forward_share(forward: np.ndarray, backward: np.ndarray, first_breaks: np.ndarray) -> float:
    """The share of the first breaks' energy that travels forward, averaged over (pair, time)."""
    ahead, behind = (((side * first_breaks).astype(float) ** 2).sum(axis=1) for side in (forward, backward))
    live = ahead + behind > 0
    return float(np.mean(ahead[live] / (ahead + behind)[live]))


def lit_side(share: float) -> Literal["both", "forward", "backward"]:
    """Reflections lie on the side that the illumination travels to (Nishitsuji et al. 2016, fig. 9)."""
    return (
        "forward"
        if share > ONE_SIDED * (1 - share)
        else "backward"
        if 1 - share > ONE_SIDED * share
        else "both"
    )


def balanced(traces: np.ndarray, live: np.ndarray) -> np.ndarray:
    """Traces louder than the median are brought down to it, so that no pair rules a stack."""
    rms = np.sqrt((traces.astype(float) ** 2).sum(axis=1) / (live**2).sum(axis=1).clip(1))
    usual = np.median(rms[rms > 0])
    return traces * (usual / np.maximum(rms, usual)).astype("f4")[:, None]


@dataclass(frozen=True, eq=False)
class Gather:
    """Muted traces (trace, time). `live` is the mute's weight, and `static_s` the topography's delay."""

    traces: np.ndarray
    live: np.ndarray
    time_s: np.ndarray
    offset_m: np.ndarray
    static_s: np.ndarray

    def take(self, rows: np.ndarray) -> "Gather":
        return Gather(
            self.traces[rows], self.live[rows], self.time_s, self.offset_m[rows], self.static_s[rows]
        )

    def flattened(self, velocity_m_s: np.ndarray, max_stretch: float) -> tuple[np.ndarray, np.ndarray]:
        """Normal moveout, t = sqrt(t0^2 + x^2 / v(t0)^2). Returns the traces and their weights.

        The weight fades over the last fifth of the stretch that is allowed, t / t0 - 1.
        """
        moved_s = np.hypot(self.time_s, self.offset_m[:, None] / velocity_m_s)
        stretch = (moved_s - self.time_s) / self.time_s.clip(self.time_s[1] / 2)
        place = (moved_s + self.static_s[:, None]) / self.time_s[1]
        keep = (5 * (1 - stretch / max_stretch)).clip(0, 1) * ((place >= 0) & (place <= len(self.time_s) - 1))
        before = place.astype(int).clip(0, len(self.time_s) - 2)
        part = place - before
        before += len(self.time_s) * np.arange(len(place))[:, None]
        traces, live = (
            keep * ((1 - part) * values.take(before) + part * values.take(before + 1))
            for values in (self.traces, self.live)
        )
        return traces, live

    def stacked(
        self, velocity_m_s: np.ndarray, max_stretch: float, fewest: int = 1
    ) -> tuple[np.ndarray, np.ndarray]:
        """The mean of the flattened traces, and how many are live at each time. Under `fewest`, it fades."""
        traces, live = self.flattened(velocity_m_s, max_stretch)
        return traces.sum(axis=0) / live.sum(axis=0).clip(fewest), live.sum(axis=0)
