"""From a sensor's recorded spectra to ground motion east, north and up."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from noiselens.correlation.method import normalisation
from noiselens.correlation.method.frame import Frame
from noiselens.recordings.files.instruments import Epoch, response_frequencies_hz
from noiselens.recordings.method.orientation import channel_weights


@dataclass(frozen=True, eq=False)
class Windowing:
    """The windows into which recordings are cut, and the instruments' responses.

    `starts_s` are the windows' starts after `origin_s`: a day's midnight, or an event's time.
    """

    frame: Frame
    origin_s: float
    starts_s: np.ndarray
    responses: Mapping[str, list[list[float]]]


def remove_response(
    spectra: np.ndarray, epochs: list[Epoch], windows: Windowing, faults: Counter[str]
) -> list[Any]:
    """Divide each window by its epoch's response, in place. Returns the channel's direction in each."""
    frame = windows.frame
    directions: list[Any] = [None] * len(spectra)
    starts_s, slack_s = windows.origin_s + windows.starts_s, 0.02 * frame.window_s
    for epoch in epochs:
        within = (starts_s + slack_s >= epoch.start_s) & (starts_s + frame.window_s - slack_s <= epoch.end_s)
        rows = [row for row in np.flatnonzero(within) if directions[row] is None]
        if epoch.response:
            response = np.array([1, 1j]) @ windows.responses[epoch.response]
            known_hz = response_frequencies_hz(frame.band_hz)
            spectra[rows] *= normalisation.inverse_response(known_hz, response, frame.frequency_hz)
        for row in rows:
            directions[row] = tuple(epoch.azimuth_dip_deg or ())
    outside = np.array([direction is None for direction in directions])
    faults["windows rejected as in no single epoch of the metadata"] += int(
        spectra[outside].any(axis=1).sum()
    )
    spectra[outside] = 0
    return directions


def orient(recorded: np.ndarray, directions: list[list[Any]], letters: str) -> np.ndarray:
    """Turn a sensor's spectra to east, north and up.

    From (channel, window, bin) to (letter, window, bin), with the channels that each window has.
    """
    cases = defaultdict(list)
    for row, live in enumerate(np.transpose(recorded.any(axis=2))):
        cases[tuple((n, directions[n][row]) for n in np.flatnonzero(live))].append(row)
    motion = np.zeros((len(letters), *recorded.shape[1:]), "c8")
    for case, rows in cases.items():
        for index, letter in enumerate(letters):
            weights = channel_weights([direction for _, direction in case], letter)
            for (channel, _), weight in zip(case, () if weights is None else weights):
                if weight:
                    motion[index, rows] += np.float32(weight) * recorded[channel, rows]
    return motion
