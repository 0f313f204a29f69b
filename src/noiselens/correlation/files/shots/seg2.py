"""Shot records in SEG-2, as engineering seismographs write them. ObsPy decodes them."""

import re
import warnings
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from noiselens.base.files.tables import UNITS
from noiselens.correlation.files.shots import records
from noiselens.correlation.files.shots.records import ShotFile
from noiselens.errors import UserError

MARKS = b"\x55\x3a", b"\x3a\x55"
METRES = UNITS["m"] | {"none": 1.0, "": 1.0, "inches": 0.0254, "centimeters": 0.01}
KINDS = {"SEISMIC_DATA": records.VERTICAL, "RADAR_DATA": records.VERTICAL, "DEAD": records.DEAD}


def open_seg2(path: str, metres: float | None) -> ShotFile | None:
    """None for another format. `metres` overrides the file's unit of length."""
    with open(path, "rb") as file:
        head = file.read(4)
    if head[:2] not in MARKS or 0 not in head[2:]:
        return None
    changed_ns = Path(path).stat().st_mtime_ns
    stream = _stream(path, changed_ns)
    traces, gains = records.blank_traces(len(stream)), []
    in_name = re.findall(r"\d{1,9}", Path(path).stem) or ["0"]
    for row, trace in zip(traces, stream):
        words = trace.stats.seg2

        def numbers(key: str, default: float, words: Any = words) -> list[float]:
            try:
                values = [float(word) for word in re.split(r"[\s,;]+", words.get(key, "")) if word]
                return np.asarray_chkfinite(values).tolist() or [default]
            except ValueError:
                raise UserError(f"{path}: its {key} is {words[key]!r}, which is no number") from None

        if not metres and (unit := words.get("UNITS", "").lower()) not in METRES:
            raise UserError(f"{path}: its UNITS are {unit!r}. Give shots.length_unit")
        row["record"] = numbers("SHOT_SEQUENCE_NUMBER", int(in_name[-1]))[0]
        row["channel"] = numbers("CHANNEL_NUMBER", row["place"] + 1)[0]
        row["kind"] = KINDS.get(words.get("TRACE_TYPE", "").upper() or "SEISMIC_DATA", records.AUXILIARY)
        if row["kind"] == records.VERTICAL and words.get("REGISTRATION_DIRECTION") in ("X", "Y"):
            row["kind"] = records.HORIZONTAL
        row["samples"], row["step_s"], row["delay_s"] = len(trace), trace.stats.delta, numbers("DELAY", 0)[0]
        for end in ("source", "receiver"):
            site = [*numbers(f"{end.upper()}_LOCATION", 0), 0, 0][:3]
            row[end] = np.array(site) * (metres or METRES[unit])
        if not words.get("SOURCE_LOCATION"):
            row["source"][:2] = np.nan
        gain = (numbers("DESCALING_FACTOR", 1)[0] or 1) / max(numbers("STACK", 1)[0], 1)
        gains.append(-gain if words.get("POLARITY") == "-1" else gain)
    if not (traces["step_s"] > 0).all():
        raise UserError(f"{path}: its SAMPLE_INTERVAL is not positive")
    is_cut = len(traces) > 1 and traces["samples"][-1] < traces["samples"][:-1].min()

    def read(places: Iterable[int]) -> list[np.ndarray]:
        return [_stream(path, changed_ns)[place].data * gains[place] for place in places]

    return ShotFile(
        path, traces, read, ["its last trace is shorter than the rest. Is it cut short?"] * int(is_cut)
    )


@lru_cache(maxsize=64)
def _stream(path: str, changed_ns: int) -> Any:
    """`changed_ns` keys the cache."""
    from obspy.io.seg2.seg2 import SEG2

    class Undated(SEG2):
        """ObsPy refuses many ways to write a date, and a shot needs none."""

        def parse_free_form(self, text: bytes, words: Any) -> None:
            super().parse_free_form(text, words)
            words.pop("ACQUISITION_DATE", None)

    try:
        with warnings.catch_warnings(), open(path, "rb") as file:
            warnings.simplefilter("ignore")
            return Undated().read_file(file)
    except Exception as error:  # ObsPy's readers raise every kind
        raise UserError(f"{path}: starts as SEG-2, but is damaged or cut short ({error})") from None
