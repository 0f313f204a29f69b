"""What can be wrong with a sensor, and how its correlations are put right."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from noiselens.base.numerics.waves import phasor

AXES = "ENZ"


@dataclass(frozen=True, eq=False)
class Faults:
    """Each station's faults on one day. The arrays may be changed in place.

    A signal bears a time that is `late_s` later than the true one. `turn` (station, axis, axis) takes the
    recorded east, north and up to the true ones. A `silent` station shares no signal with its neighbours.
    """

    late_s: np.ndarray
    turn: np.ndarray
    silent: np.ndarray

    @classmethod
    def none(cls, stations: int) -> "Faults":
        return cls(np.zeros(stations), np.tile(np.eye(3), (stations, 1, 1)), np.zeros(stations, bool))

    @property
    def wrong(self) -> np.ndarray:
        """Which stations have a fault that can be mended."""
        return (self.late_s != 0) | (self.turn != np.eye(3)).any(axis=(1, 2))

    def then(self, more: "Faults") -> "Faults":
        """These faults, with those that are found once these are mended."""
        return Faults(self.late_s + more.late_s, more.turn @ self.turn, more.silent)

    def but(self, sound: np.ndarray) -> "Faults":
        """These faults, less all of the `sound` stations."""
        turn = np.where(sound[:, None, None], np.eye(3), self.turn)
        return Faults(np.where(sound, 0, self.late_s), turn, self.silent & ~sound)


def can_turn(components: Sequence[str]) -> bool:
    """Whether each component has its twin along the other horizontal axis, at both ends."""
    other = str.maketrans("EN", "NE")
    twins = {
        twin for a, b in map(tuple, components) for twin in (a.translate(other) + b, a + b.translate(other))
    }
    return twins <= set(components) and "EE" in components


def heading_deg(turn: np.ndarray) -> np.ndarray:
    """How far clockwise from north the north channel points, from turns (..., axis, axis)."""
    return np.degrees(np.arctan2(turn[..., 0, 1], turn[..., 1, 1]))


def mend(
    traces: np.ndarray,
    components: Sequence[str],
    ends: tuple[np.ndarray, np.ndarray],
    faults: Faults,
    step_s: float,
) -> None:
    """Undo the faults in traces (..., component, pair, lag), in place. `ends` are their two stations.

    Radial and transverse components are moved in time, but not turned.
    """
    rows = np.flatnonzero(faults.wrong[ends[0]] | faults.wrong[ends[1]])
    if not len(rows):
        return
    source, receiver, lags = ends[0][rows], ends[1][rows], traces.shape[-1]

    def share(stations: np.ndarray, true: str, recorded: str) -> np.ndarray:
        if true in AXES and recorded in AXES:
            return faults.turn[stations, AXES.index(true), AXES.index(recorded)]
        return np.full(len(stations), float(true == recorded))

    letters = [tuple(name) for name in components]
    mixing = np.array(
        [[share(source, a, c) * share(receiver, b, d) for c, d in letters] for a, b in letters], "f4"
    )
    length = fft.next_fast_len(2 * lags, True)
    late_s = faults.late_s[receiver] - faults.late_s[source]
    spectra = fft.rfft(np.einsum("abp,...bpl->...apl", mixing, traces[..., rows, :]), length)
    spectra *= phasor(np.outer(late_s, fft.rfftfreq(length, step_s)))
    traces[..., rows, :] = fft.irfft(spectra, length)[..., :lags]
