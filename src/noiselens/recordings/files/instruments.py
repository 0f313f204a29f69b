"""Which way each channel points and how it responds, epoch by epoch."""

import warnings
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from noiselens.base.files.finding import digest
from noiselens.errors import UserError
from noiselens.recordings.files.names import Names
from noiselens.recordings.files.stationxml import is_xml, read_inventory

RESPONSE_POINTS = 200
FOREVER_S = 1e12


class Epoch(NamedTuple):
    """Times are POSIX seconds. `response` is a key of `Instruments.responses`."""

    start_s: float
    end_s: float
    azimuth_dip_deg: tuple[float, float] | None
    response: str | None


@dataclass
class Instruments:
    """Each channel's orientation and response, epoch by epoch.

    `responses` holds real and imaginary parts, in counts per m/s, at `response_frequencies_hz`.
    """

    epochs: dict[str, dict[str, list[Epoch]]] = field(default_factory=dict)  # by station, then LOC.CHA
    responses: dict[str, list[list[float]]] = field(default_factory=dict)
    shared_response: str | None = None
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._names = Names(self.epochs)

    def during(
        self, station: str, code: str, span_s: tuple[float, float], header: tuple[float, float] | None = None
    ) -> list[Epoch]:
        """A channel's epochs within a span. `header` is the direction that its file gives."""
        channels = self.epochs.get(self._names.find(station) or "", {})
        # Data and metadata often disagree on an empty location code.
        alike = [name for name in channels if name.partition(".")[2] == code.partition(".")[2]]
        listed = channels.get(code) or (channels[alike[0]] if len(alike) == 1 else [])
        found = [epoch for epoch in listed if epoch.start_s < span_s[1] and epoch.end_s > span_s[0]]
        return [
            Epoch(
                max(epoch.start_s, span_s[0]),
                min(epoch.end_s, span_s[1]),
                epoch.azimuth_dip_deg or header,
                self.shared_response or epoch.response,
            )
            for epoch in found or [Epoch(*span_s, None, None)]
        ]


def response_frequencies_hz(band_hz: tuple[float, float]) -> np.ndarray:
    return np.geomspace(band_hz[0] / 2, band_hz[1] * 1.25, RESPONSE_POINTS)


def read_instruments(
    stations: Path | None, response: Literal["auto", "none"] | Path, band_hz: tuple[float, float]
) -> Instruments:
    """Directions from the station file if it is StationXML; responses as the key `response` says."""
    geometry = stations if stations and is_xml(stations) else None
    source = response if isinstance(response, Path) else geometry if response == "auto" else None
    responses: dict[str, list[list[float]]] = {}
    notes: list[str] = []
    epochs = _epochs(source, response_frequencies_hz(band_hz), responses, notes) if source else {}
    if source and not responses:
        if isinstance(response, Path):
            raise UserError(f"{source}: holds no response that can be evaluated. {' '.join(notes[:1])}")
        notes.append(f"{source}: has no responses, so it gives the geometry only and none is removed")
    shared = next(iter(responses)) if isinstance(response, Path) and len(responses) == 1 else None
    if shared:
        notes.append(f"{source}: its one response is removed from every channel")
    if geometry and geometry != source and (shared or not source):
        epochs = _epochs(geometry, None, responses, notes)
    return Instruments(epochs, responses, shared, notes)


def _epochs(
    path: Path, frequency_hz: np.ndarray | None, responses: dict[str, list[list[float]]], notes: list[str]
) -> dict[str, dict[str, list[Epoch]]]:
    epochs: dict[str, dict[str, list[Epoch]]] = defaultdict(lambda: defaultdict(list))
    for network in read_inventory(path):
        for station, channel in ((site, channel) for site in network for channel in site):
            name, code = f"{network.code}.{station.code}", f"{channel.location_code}.{channel.code}"
            key = None
            if frequency_hz is not None and channel.response and channel.response.response_stages:
                try:
                    values = _evaluate(channel.response, frequency_hz)
                    key = digest(values)
                    responses[key] = values
                except Exception as error:  # evalresp raises every kind
                    notes.append(f"{path}: the response of {name}.{code} cannot be evaluated: {error}")
            oriented = channel.azimuth is not None and channel.dip is not None
            epochs[name][code].append(
                Epoch(
                    channel.start_date.timestamp if channel.start_date else -FOREVER_S,
                    channel.end_date.timestamp if channel.end_date else FOREVER_S,
                    (float(channel.azimuth), float(channel.dip)) if oriented else None,
                    key,
                )
            )
    return epochs


def _evaluate(response: Any, frequency_hz: np.ndarray) -> list[list[float]]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        values = response.get_evalresp_response_for_frequencies(frequency_hz, output="VEL")
    if not np.isfinite(values).all() or not values.any():
        raise ValueError("it is zero or not finite in the band")
    return [values.real.tolist(), values.imag.tolist()]
