"""Find the faults of every station, day by day."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from noiselens.base.numerics.statistics import robust_deviation
from noiselens.base.numerics.waves import power
from noiselens.correlation.method.faults.explaining import Limits, Suspect, snapped
from noiselens.correlation.method.faults.mending import Faults, mend
from noiselens.correlation.method.faults.neighbours import Neighbours

LEAST_VIEWS = 5
LEAST_AGREEMENT = 0.3  # of a typical station: under it, too little is known of what to expect
ORDINARY = 0.6  # a share of the typical agreement
GROUND_SHARE = 0.7  # of a near pair's travel time: the most by which the ground may delay it
ONE_SIDED = 0.1  # the weaker sign of lag's power over the stronger one's
LEAST_PERIODS, LEAST_DEG = 0.1, 15.0  # smaller errors cost the stack under 1 dB
SPREADS = 4.0  # a fault stands this many standard deviations from what the ground does to the other stations
ROUNDS, FOLDS, MOST_DAYS_COMPARED = 3, 5, 25


@dataclass(frozen=True, eq=False)
class Search:
    """`read(day)` gives the compared traces (component, pair, lag) of the near pairs.

    The `sound` stations are not suspected.
    """

    near: Neighbours
    read: Callable[[int], np.ndarray]
    days: int
    step_s: float
    sound: np.ndarray

    def views(self, day: int, faults: Faults) -> np.ndarray:
        traces = self.read(day).copy()
        mend(traces, self.near.compared, self.near.ends, faults, self.step_s)
        return self.near.views(traces)

    def stack(self, found: Sequence[Faults]) -> np.ndarray:
        total = self.views(0, found[0])
        for day in range(1, self.days):
            total += self.views(day, found[day])
        return self.near.balanced(total)

    def run(self) -> tuple[list[Faults], bool]:
        """Each day's faults, and whether the stations agree enough for one to show.

        Each day is first held against the other days of the same pairs, which needs no two pairs alike. Then
        the stack, and last each day, is held against the pairs that are like its own.
        """
        none = Faults.none(len(self.near.stations))
        found = [none] * self.days
        if self.days >= 3:
            usual = self._other_days()
            found = [
                self._judged(self.views(day, none), usual[day % len(usual)])[0] for day in range(self.days)
            ]
        lasting, limits = self._judged(self.stack(found))
        found = [own.then(lasting) for own in found]
        if self.days > 1:
            found = [own.then(self._judged(self.views(day, own))[0]) for day, own in enumerate(found)]
        least = limits or Limits(0, LEAST_PERIODS * _period_s(self.views(0, none), self.step_s), LEAST_DEG)
        return [_rounded(own, least) for own in found], limits is not None

    def _other_days(self) -> list[np.ndarray]:
        """For each of a few interleaved sets of days, the median of the others."""
        days = np.unique(np.linspace(0, self.days - 1, MOST_DAYS_COMPARED).astype(int))
        half, none = len(self.near.viewer) // 2, Faults.none(len(self.near.stations))
        traces = np.array([self.views(day, none)[:, :half] for day in days])
        folds = min(FOLDS, self.days)
        return [self.near.views(_median(traces[days % folds != fold])) for fold in range(folds)]

    def _judged(self, views: np.ndarray, usual: np.ndarray | None = None) -> tuple[Faults, Limits | None]:
        """A faulty station spoils what is expected of the others, so what is found is mended, and so on."""
        near, limits = self.near, None
        found = Faults.none(len(near.stations))
        for _ in range(ROUNDS):
            more, own = _suspects(self, views, usual)
            found, limits = found.then(more), own or limits
            if not more.wrong.any():
                break
            traces = views[:, : len(near.viewer) // 2].copy()
            mend(traces, near.compared, near.ends, more, self.step_s)
            views = near.views(traces)
        return found, limits


def agreement(near: Neighbours, views: np.ndarray, expected: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each station's mean correlation with what is expected of its views, and which views have both."""
    present = np.asarray(views.any(axis=(0, 2)) & expected.any(axis=(0, 2)))
    return near.means(np.einsum("cvl,cvl->v", views, expected), present), present


def _suspects(search: Search, views: np.ndarray, usual: np.ndarray | None) -> tuple[Faults, Limits | None]:
    near, faults = search.near, Faults.none(len(search.near.stations))
    expected = near.expected(views) if usual is None else usual
    level, present = agreement(near, views, expected)
    # An outlying station's pairs are long, and agree as little as other long ones do.
    typical = near.means(near.of_alike(np.einsum("cvl,cvl->v", views, expected), present), present)
    judged = (np.bincount(near.viewer, present, len(level)) >= LEAST_VIEWS) & (typical >= LEAST_AGREEMENT)
    if judged.sum() < LEAST_VIEWS:
        return faults, None
    period_s = _period_s(expected, search.step_s)
    late_s, turned_deg = _small_errors(near, views, expected, present, level, search.step_s, period_s)
    limits = Limits(
        0.0,  # the ground is the same from day to day
        max(LEAST_PERIODS * period_s, SPREADS * robust_deviation(late_s[judged])),
        max(LEAST_DEG, SPREADS * robust_deviation(turned_deg[judged])),
    )
    odd = (level < ORDINARY * typical) | (abs(late_s) > limits.late_s / 2)
    for station in np.flatnonzero(judged & ~search.sound & (odd | (abs(turned_deg) > limits.heading_deg))):
        own = present & (near.viewer == station)
        allowed = limits if usual is not None else _with_ground(limits, expected[:, own], search.step_s)
        suspect = Suspect(near, views[:, own], expected[:, own], search.step_s, allowed)
        account, least = suspect.account(), ORDINARY * typical[station]
        if suspect.agreement(account).mean() >= least:
            faults.late_s[station], faults.turn[station] = suspect.late_s(account.shift), account.turn
        faults.silent[station] = suspect.best_case(account, 3 * allowed.ground_s) < least
    return faults, limits


def _with_ground(limits: Limits, expected: np.ndarray, step_s: float) -> Limits:
    """The limits for a station whose ground may be slow, from what is expected of its views.

    Where the waves come from one side only, nothing tells a clock from the ground but its size.
    """
    energy, zero = (expected**2).sum(axis=0), expected.shape[-1] // 2
    ground_s = GROUND_SHARE * step_s * float(np.median(np.abs(energy.argmax(axis=1) - zero)))
    sides = np.sort([energy[:, :zero].max(axis=1), energy[:, zero + 1 :].max(axis=1)], axis=0)
    is_one_sided = np.median(sides[0] / sides[1].clip(1e-30)) < ONE_SIDED
    return Limits(ground_s, max(limits.late_s, 2 * ground_s * is_one_sided), limits.heading_deg)


def _small_errors(
    near: Neighbours,
    views: np.ndarray,
    expected: np.ndarray,
    present: np.ndarray,
    level: np.ndarray,
    step_s: float,
    period_s: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Each station's clock and heading, as a phase. At sound stations these show what the ground does."""
    slope = np.gradient(expected, step_s, axis=2) * period_s / (2 * np.pi)
    late_rad = np.arctan2(near.means(-np.einsum("cvl,cvl->v", views, slope), present), level)
    turned_rad = np.zeros(len(level))
    if "EN" in near.groups:
        seen, usual = (own[:4].reshape(2, 2, *own.shape[1:]) for own in (views, expected))
        (a, b), (c, d) = np.einsum("atvl,arvl->trv", usual, seen)
        turned_rad = np.arctan2(near.means(b - c, present), near.means(a + d, present))
    return late_rad * period_s / (2 * np.pi), np.degrees(turned_rad)


def _period_s(views: np.ndarray, step_s: float) -> float:
    spectrum = power(fft.rfft(views[:, :: 1 + views.shape[1] // 200])).sum(axis=(0, 1), dtype=float) + 1e-300
    return float(1 / np.average(fft.rfftfreq(views.shape[-1], step_s), weights=spectrum))


def _median(traces: np.ndarray) -> np.ndarray:
    """Over the days (day, component, pair, lag) on which a pair has data."""
    present = traces.any(axis=(1, 3), keepdims=True)
    ordered, count = np.sort(np.where(present, traces, np.inf), axis=0), present.sum(axis=0, keepdims=True)
    middles = [np.take_along_axis(ordered, index, axis=0) for index in ((count - 1).clip(0) // 2, count // 2)]
    return np.where(count > 0, middles[0] + middles[1], 0)[0] / 2


def _rounded(faults: Faults, limits: Limits) -> Faults:
    """A day that was first moved to match the faulty ones, and then back, has no fault."""
    turn = faults.turn.copy()
    for station in np.flatnonzero(faults.wrong):
        turn[station] = snapped(turn[station], limits.heading_deg)
    return Faults(np.where(abs(faults.late_s) < limits.late_s, 0, faults.late_s), turn, faults.silent)
