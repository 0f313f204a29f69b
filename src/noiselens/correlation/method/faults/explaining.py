"""Decide whether one station's departure from what is expected of it is a fault or the ground.

Slow ground makes a wave late in both directions, and so moves the two signs of lag apart. A clock moves them
the same way. A fault is named only if it explains the pairs better than the best such delay does.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from noiselens.correlation.method.faults.mending import AXES, heading_deg
from noiselens.correlation.method.faults.neighbours import Neighbours

FINENESS = 4  # trial shifts to a sample
STANDARD_ERRORS = 4.0
CLOCK_MARGIN = (
    1.08  # over ground that delays each pair as it likes, which can mimic a clock in one-sided noise
)


@dataclass(frozen=True)
class Limits:
    """The least faults that are told from the ground, and the most by which the ground may delay a pair."""

    ground_s: float
    late_s: float
    heading_deg: float


@dataclass(frozen=True, eq=False)
class Account:
    """One account of a station: its clock's error in trial shifts, and its turn."""

    shift: int
    turn: np.ndarray


@dataclass(frozen=True, eq=False)
class Suspect:
    """One station's views (component, view, lag), and what is expected of them."""

    near: Neighbours
    views: np.ndarray
    expected: np.ndarray
    step_s: float
    limits: Limits

    @cached_property
    def _sides(self) -> np.ndarray:
        """(sign of lag, shift, view, true axis, recorded axis): the views' correlation with the expected."""
        lags, names = self.views.shape[-1], self.near.compared
        length, later = fft.next_fast_len(2 * lags, True), np.sign(np.arange(lags) - lags // 2) / 2 + 0.5
        seen = fft.rfft(self.views, length)
        halves = fft.rfft(self.expected * np.array([later, 1 - later], "f4")[:, None, None], length).conj()
        sides = np.zeros((2, FINENESS * length, seen.shape[1], 3, 3), np.float32)
        for group in self.near.groups:
            for true in group:
                for recorded in group:
                    terms = [
                        halves[:, names.index(a + true)] * seen[names.index(a + recorded)] for a in group
                    ]
                    found = FINENESS * fft.irfft(np.sum(terms, axis=0), FINENESS * length)
                    sides[..., AXES.index(true), AXES.index(recorded)] = found.swapaxes(1, 2)
        return sides

    def _under_ground(self, account: Account, ground_s: float) -> np.ndarray:
        """(delay of the ground, view): the correlation under an account."""
        most = int(ground_s / self.step_s * FINENESS)
        apart, (later, earlier) = np.arange(-most, most + 1), self._sides
        both = later[(account.shift + apart) % len(later)] + earlier[(account.shift - apart) % len(later)]
        return np.einsum("svab,ab->sv", both, account.turn)

    def agreement(self, account: Account) -> np.ndarray:
        """Each view's correlation under an account, with the delay of the ground that suits them best."""
        values = self._under_ground(account, self.limits.ground_s)
        return values[values.sum(axis=1).argmax()]

    def best_case(self, account: Account, ground_s: float) -> float:
        """The mean correlation if the ground delays each view as suits it, by up to `ground_s`."""
        return float(self._under_ground(account, ground_s).max(axis=0).mean())

    def _turned(self, shift: int) -> Account:
        """The turn that suits a clock best (orthogonal Procrustes)."""
        pooled, turn = self._sides[:, shift].sum(axis=(0, 1), dtype=float), np.eye(3)
        for group in self.near.groups:
            block = np.ix_(*[[AXES.index(axis) for axis in group]] * 2)
            left, _, right = np.linalg.svd(pooled[block])
            turn[block] = left @ right
        return Account(shift, snapped(turn, self.limits.heading_deg))

    def _best_shift(self) -> int:
        """Whatever the turn."""
        pooled = self._sides.sum(axis=(0, 2))
        (a, b), (c, d) = np.moveaxis(pooled[:, :2, :2], 0, -1)
        level = np.maximum(np.hypot(a + d, b - c), np.hypot(a - d, b + c))
        if "EN" not in self.near.groups:
            level = np.abs(a) + np.abs(d)
        shift = int((level + np.abs(pooled[:, 2, 2])).argmax())
        return shift - len(pooled) * (shift > len(pooled) // 2)

    def _beats(self, account: Account, rival: Account) -> bool:
        gains = self.agreement(account) - self.agreement(rival)
        return bool(gains.mean() > STANDARD_ERRORS * gains.std(ddof=1) / np.sqrt(len(gains)) + 1e-6)

    def account(self) -> Account:
        """The fewest faults that explain the views. Each must be borne out across them."""
        sound, found, shift = Account(0, np.eye(3)), self._turned(0), self._best_shift()
        if abs(self.late_s(shift)) >= self.limits.late_s:
            clock = self._turned(shift)
            moved, still = (self.best_case(own, self.limits.ground_s) for own in (clock, found))
            found = clock if moved > CLOCK_MARGIN * still else found
        if not self._beats(found, sound):
            return sound
        for group in self.near.groups:
            axes = [AXES.index(axis) for axis in group]
            turn = found.turn.copy()
            turn[axes] = np.eye(3)[axes]
            if not self._beats(found, replace(found, turn=turn)):
                found = replace(found, turn=turn)
        return found

    def late_s(self, shift: int) -> float:
        return shift * self.step_s / FINENESS


def snapped(turn: np.ndarray, least_deg: float) -> np.ndarray:
    """A turn that is nearly none, or nearly a reversal or a swap of channels, is taken for just that."""
    heading, is_mirrored = heading_deg(turn), np.linalg.det(turn[:2, :2]) < 0
    near_deg = min(least_deg, 25.0) if is_mirrored or abs(heading) < 45 else 3.0
    return np.rint(turn) + 0.0 if abs((heading + 45) % 90 - 45) < near_deg else turn
