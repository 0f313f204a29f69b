"""Picks, and the frame in which they are inverted."""

from dataclasses import dataclass

import numpy as np

from noiselens.base.geometry import forms_line, principal_axes
from noiselens.base.numerics.arrays import Floats, Mask


@dataclass(frozen=True)
class Picks:
    """First arrivals as measured. Positions are (pick, 3): x, y and elevation."""

    source_m: Floats
    receiver_m: Floats
    time_s: Floats
    error_s: Floats | None = None


@dataclass(frozen=True)
class Survey:
    """Picks in the frame of the inversion. Positions are (3, pick): depth, y and x."""

    sources: Floats
    receivers: Floats
    time_s: Floats
    error_s: Floats

    @property
    def offset_m(self) -> Floats:
        """Horizontal distance between the two ends."""
        return np.asarray(np.hypot(*(self.sources - self.receivers)[1:]))

    @property
    def distance_m(self) -> Floats:
        return np.asarray(np.linalg.norm(self.sources - self.receivers, axis=0))

    @property
    def positions(self) -> Floats:
        """Every distinct source and receiver, (3, position)."""
        return np.unique(np.hstack([self.sources, self.receivers]), axis=1)

    def select(self, keep: Mask | slice) -> "Survey":
        return Survey(self.sources[:, keep], self.receivers[:, keep], self.time_s[keep], self.error_s[keep])


@dataclass(frozen=True)
class Frame:
    """The map turned so that a line survey runs along x. Any other survey is not turned.

    `angle_rad` is the line's direction, anticlockwise from east.
    """

    datum_m: float
    is_line: bool = False
    angle_rad: float = 0.0

    @property
    def runs_north(self) -> bool:
        """Whether a line is nearer to north than to east."""
        return bool(abs(np.sin(self.angle_rad)) > abs(np.cos(self.angle_rad)))

    def from_map(self, positions_m: Floats) -> Floats:
        """Turn positions (point, 3) as x, y and elevation into this frame's (3, point) as depth, y and x."""
        x, y, elevation = positions_m.T
        cos, sin = np.cos(self.angle_rad), np.sin(self.angle_rad)
        return np.array([self.datum_m - elevation, cos * y - sin * x, cos * x + sin * y])

    def to_map(self, y_m: Floats, x_m: Floats) -> tuple[Floats, Floats]:
        """Northings and eastings of points in the frame."""
        cos, sin = np.cos(self.angle_rad), np.sin(self.angle_rad)
        return cos * y_m + sin * x_m, cos * x_m - sin * y_m

    def survey(self, picks: Picks) -> Survey:
        nominal_s = np.full(picks.time_s.size, nominal_error_s(picks.time_s))
        error_s = nominal_s if picks.error_s is None else picks.error_s
        return Survey(self.from_map(picks.source_m), self.from_map(picks.receiver_m), picks.time_s, error_s)


def nominal_error_s(time_s: Floats) -> float:
    """The error of picks that have none: 1 % of the median time, which only sets the unit of damping."""
    return 0.01 * float(np.median(time_s[time_s > 0]))


def choose_frame(picks: Picks, datum_m: float) -> Frame:
    """Recognise a line from the principal axes of the positions."""
    positions = np.unique(np.vstack([picks.source_m, picks.receiver_m])[:, :2], axis=0)
    if not forms_line(positions):
        return Frame(datum_m)
    # The map coordinate that changes most must ascend along the line: it is the output's axis.
    east, north = principal_axes(positions)[0]
    return Frame(datum_m, is_line=True, angle_rad=float(np.arctan2(north, east)))


def frame_around(picks: Picks, used: Mask, datum_m: float | None) -> Frame:
    """The frame of the picks that are used. Without `datum_m`, depth zero is their highest position."""
    source_m, receiver_m = picks.source_m[used], picks.receiver_m[used]
    highest_m = float(max(source_m[:, 2].max(), receiver_m[:, 2].max()))
    return choose_frame(
        Picks(source_m, receiver_m, picks.time_s[used]), highest_m if datum_m is None else datum_m
    )
