"""What each kind of metadata states of a channel: StationXML, dataless SEED, RESP, SACPZ and tables."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from noiselens.base.files.finding import digest, find_files
from noiselens.base.files.text import read_text
from noiselens.errors import UserError
from noiselens.recordings.files import sacpz
from noiselens.recordings.files.stationxml import (
    channel_epochs,
    is_inventory,
    optional_float,
    read_inventory,
    span_s,
)

# Input units of a response that show a sensor to be no seismometer, whatever its code.
OTHER_QUANTITIES = re.compile(r"[HKM]?PA(SCALS?)?|M?BAR|RAD.*|N?T|K|(DEG)?C|M/M|STRAIN", re.IGNORECASE)


class Stated(NamedTuple):
    """One epoch of a channel in one source. `gain` is its sensitivity to an input in `unit`."""

    start_s: float
    end_s: float
    azimuth_deg: float | None = None
    dip_deg: float | None = None
    gain: float | None = None
    unit: str | None = None
    response: str | None = None

    @property
    def is_ground_motion(self) -> bool:
        return not OTHER_QUANTITIES.fullmatch((self.unit or "").strip())


Listing = dict[str, dict[str, list[Stated]]]  # by station, then LOC.CHA


@dataclass
class Responses:
    """Reads metadata, and keeps each distinct response at `frequency_hz` as real and imaginary parts."""

    frequency_hz: np.ndarray
    values: dict[str, list[list[float]]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def read(self, path: Path, evaluate: bool) -> Listing:
        """A file, or all the files in a folder."""
        listing: Listing = defaultdict(lambda: defaultdict(list))
        for file in map(Path, find_files([str(path)], "response")) if path.is_dir() else [path]:
            try:
                if not is_inventory(file) and sacpz.is_sacpz(text := read_text(file)):
                    self._add_sacpz(file, text, listing, named=path.is_dir())
                else:
                    self._add_inventory(file, listing, evaluate)
            except UserError as error:
                if not path.is_dir():
                    raise
                self.notes.append(f"{error}. It is skipped")
        return listing

    def _add_inventory(self, path: Path, listing: Listing, evaluate: bool) -> None:
        for name, code, _, channel in channel_epochs(read_inventory(path)):
            key, response = None, channel.response
            overall = response and response.instrument_sensitivity
            gain, unit = (overall.value, overall.input_units) if overall else (None, None)
            if evaluate and response and response.response_stages:
                key = self._keep(f"{path}: the response of {name}.{code}", partial(_evalresp, response))
            angles = optional_float(channel.azimuth), optional_float(channel.dip)
            listing[name][code].append(Stated(*span_s(channel), *angles, gain, unit, key))

    def _add_sacpz(self, path: Path, text: str, listing: Listing, named: bool) -> None:
        for block in sacpz.read_sacpz(path, text):
            if named and not (block.station and block.code.partition(".")[2]):
                raise UserError(f"{path}: names no channel. Name it SACPZ.NET.STA.LOC.CHA")
            try:
                times_s = block.time_s("start", -1), block.time_s("end", 1)
            except (ValueError, TypeError):
                raise UserError(f"{path}: its start or end is no date") from None
            key = self._keep(f"{path}: the response", block.velocity_response)
            listing[block.station][block.code].append(Stated(*times_s, *block.azimuth_dip_deg, response=key))

    def _keep(self, what: str, response: Callable[[np.ndarray], np.ndarray]) -> str | None:
        try:
            values = response(self.frequency_hz)
            if not np.isfinite(values).all() or not values.any():
                raise ValueError("it is zero or not finite in the band")
        except Exception as error:  # evalresp raises every kind
            self.notes.append(f"{what} cannot be evaluated: {error}")
            return None
        parts = [values.real.tolist(), values.imag.tolist()]
        self.values[key := digest(parts)] = parts
        return key


def _evalresp(response: Any, frequency_hz: np.ndarray) -> np.ndarray:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return response.get_evalresp_response_for_frequencies(frequency_hz, output="VEL")
