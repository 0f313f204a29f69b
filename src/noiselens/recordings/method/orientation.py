"""From a sensor's channels to ground motion east, north and up."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

Direction = tuple[float, float]  # azimuth and dip

NOMINAL_DEG = {"E": (90.0, 0.0), "N": (0.0, 0.0), "Z": (0.0, -90.0)}
MISALIGNED = 0.03  # about two degrees
DISAGREE_DEG, PARALLEL_DEG = 5, 30
UNFILLED = ((0, 0), (0, -90))  # what zeros say in StationXML, and in SAC


def _vectors(directions: Sequence[Direction]) -> np.ndarray:
    azimuth, dip = np.radians(directions).T
    return np.array([np.sin(azimuth) * np.cos(dip), np.cos(azimuth) * np.cos(dip), -np.sin(dip)])


def channel_weights(azimuth_dip_deg: Sequence[tuple[float, float]], letter: str) -> np.ndarray | None:
    """The sum of channels that gives the motion along E, N or Z; None if these channels cannot.

    Azimuth is clockwise from north and dip is down from horizontal, as in StationXML.
    """
    if not len(azimuth_dip_deg):
        return None
    directions = _vectors(azimuth_dip_deg)
    wanted = np.eye(3)["ENZ".index(letter)]
    weights = np.linalg.lstsq(directions, wanted, rcond=0.05)[0]
    if np.linalg.norm(directions @ weights - wanted) > MISALIGNED:
        return None
    return np.where(abs(weights) > 1e-4, weights, 0.0)


def may_record(dip_deg: float | None, letters: str) -> bool:
    """Whether a channel with this dip could help to give the wanted directions, such as "EN" or "Z"."""
    if dip_deg is None:
        return True
    vertical, level = (channel_weights([(0.0, dip_deg)], letter) is not None for letter in "ZN")
    return "Z" in letters if vertical else letters != "Z" if level else True


def completed(azimuth_deg: float | None, dip_deg: float | None, letter: str) -> Direction | None:
    """A direction from what is stated of it and from the last letter of the channel's code."""
    nominal = NOMINAL_DEG.get(letter)
    if dip_deg is None:
        if nominal is None and (azimuth_deg is None or letter not in "12RT"):
            return None
        dip_deg = nominal[1] if nominal else 0.0
    if azimuth_deg is not None:
        return azimuth_deg, dip_deg
    if np.cos(np.radians(dip_deg)) < MISALIGNED:
        return 0.0, dip_deg
    return (nominal[0], dip_deg) if nominal and letter != "Z" else None


@lru_cache(maxsize=4096)
def angle_deg(first: Direction, second: Direction) -> float:
    one, other = _vectors([first, second]).T
    return float(np.degrees(np.arccos(np.clip(one @ other, -1, 1))))


def _axes_deg(first: Direction, second: Direction) -> float:
    return 90 - abs(90 - angle_deg(first, second))


def reconciled(
    letter: str, own: Direction, others: Sequence[Direction]
) -> tuple[Direction | None, str | None]:
    """The direction to use, given those of the sensor's other channels, and what contradicts it if anything.

    Channels at right angles are believed whatever their codes, as wires do get swapped. Parallel ones cannot
    both be right.
    """
    nominal, nearest_deg = (
        NOMINAL_DEG.get(letter),
        min((_axes_deg(own, other) for other in others), default=90),
    )
    misnamed = nominal is not None and _axes_deg(own, nominal) > 45
    stated = f"has azimuth {own[0]:g} and dip {own[1]:g}"
    if nearest_deg < PARALLEL_DEG:
        if nominal and not misnamed and (own in UNFILLED or letter == "Z"):
            return own, None
        if nominal and own in UNFILLED:
            return nominal, f"{stated}, which contradict its code and look unfilled. The code is believed"
        return None, f"is not used: it {stated}, parallel to another channel of the sensor"
    if nominal and misnamed:
        if own in UNFILLED and all(_axes_deg(other, nominal) > 45 for other in others) and len(others) < 2:
            return nominal, f"{stated}, which contradict its code and look unfilled. The code is believed"
        return own, f"{stated}, which contradict its code. The angles are believed"
    if nearest_deg < 90 - DISAGREE_DEG:
        return (
            own,
            f"{stated}, only {nearest_deg:.0f} degrees from another channel of the sensor. Is that right?",
        )
    return own, None
