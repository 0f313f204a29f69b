"""From a sensor's channels to ground motion east, north and up."""

from collections.abc import Sequence

import numpy as np

NOMINAL_DEG = {"E": (90.0, 0.0), "N": (0.0, 0.0), "Z": (0.0, -90.0)}
MISALIGNED = 0.03  # about two degrees


def channel_weights(azimuth_dip_deg: Sequence[tuple[float, float]], letter: str) -> np.ndarray | None:
    """The sum of channels that gives the motion along E, N or Z; None if these channels cannot.

    Azimuth is clockwise from north and dip is down from horizontal, as in StationXML.
    """
    if not len(azimuth_dip_deg):
        return None
    azimuth, dip = np.radians(azimuth_dip_deg).T
    directions = np.array([np.sin(azimuth) * np.cos(dip), np.cos(azimuth) * np.cos(dip), -np.sin(dip)])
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
