"""SAC's files of poles and zeros, one channel's epoch a block."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from noiselens.errors import UserError
from noiselens.recordings.method.epochs import FOREVER_S

KEYWORD = re.compile(r"^\s*(ZEROS|POLES|CONSTANT)\s+[-+.\d]", re.IGNORECASE | re.MULTILINE)
# rdseed's names, and those that hold NET.STA.LOC.CHA.
NAMES = (
    re.compile(
        r"SAC_PZs_(?P<network>[^_]*)_(?P<station>[^_]+)_(?P<channel>[^_]{3})(?:_(?P<location>[^_]{0,2})(?=_|$))?"
        r"(?:_+(?P<start>\d{4}\.[\d.]+)_(?P<end>[\d.]+))?"
    ),
    re.compile(
        r"(?P<network>[A-Z\d]{1,2})\.(?P<station>\w+)\.(?P<location>[\w-]{0,2})\.(?P<channel>[A-Z]\w\w)(?![A-Za-z])"
    ),
)
LENGTHS = {"M": 1.0, "CM": 1e2, "MM": 1e3, "UM": 1e6, "NM": 1e9}


class PolesAndZeros(NamedTuple):
    """`said` holds the block's comments by their first word in lower case, and what the file's name adds."""

    said: dict[str, str]
    zeros: list[complex]
    poles: list[complex]
    constant: float

    @property
    def station(self) -> str:
        return f"{self.said.get('network', '')}.{self.said.get('station', '')}".lstrip(".")

    @property
    def code(self) -> str:
        return f"{self.said.get('location', '')}.{self.said.get('channel') or self.said.get('component', '')}"

    def time_s(self, word: str, sign: int) -> float:
        from obspy import UTCDateTime

        text = self.said.get(word, "")
        if not text[:1].isdigit():
            return sign * FOREVER_S
        if found := re.fullmatch(r"(\d{4})[.,](\d{3})(?:[.,](\d\d)[.:](\d\d)[.:](\d\d).*)?", text):
            year, day, hour, minute, second = (int(part or 0) for part in found.groups())
            return UTCDateTime(year, 1, 1).timestamp + 86400 * (day - 1) + 3600 * hour + 60 * minute + second
        return float(UTCDateTime(text).timestamp)

    @property
    def azimuth_dip_deg(self) -> tuple[float | None, float | None]:
        """Writers count the dip from the horizontal or from up, which only the code tells apart."""
        azimuth, dip = (
            float(text) if re.fullmatch(r"[-+]?[\d.]+", text := self.said.get(word, "")) else None
            for word in ("azimuth", "dip")
        )
        if "dip_is_seed" in self.said or dip is None:
            return azimuth, dip
        from_up = {0: -90.0, 180: 90.0, -90: -90.0, 90: 90.0}
        return azimuth, from_up.get(round(dip)) if self.code.endswith("Z") else 0.0 if dip in (
            0,
            90,
        ) else None

    def velocity_response(self, frequency_hz: np.ndarray) -> np.ndarray:
        """Counts per m/s. The input is displacement in metres, unless a comment says otherwise."""
        unit = (self.said.get("input") or "M").upper().split()[0].replace("SEC", "S")
        length, _, time = unit.partition("/")
        if length not in LENGTHS or time not in ("", "S", "S**2", "S^2", "S2", "S/S"):
            raise ValueError(f"its input is in {unit}, which is no ground motion")
        s = 2j * np.pi * frequency_hz[:, None]
        response = self.constant * np.prod(s - self.zeros, axis=1) / np.prod(s - self.poles, axis=1)
        return response * LENGTHS[length] * s[:, 0] ** (min(len(time), 2) - 1)


def is_sacpz(text: str) -> bool:
    return bool(KEYWORD.search(text))


def read_sacpz(path: Path, text: str) -> Iterator[PolesAndZeros]:
    """Zeros and poles that are counted but not listed lie at the origin."""
    named = next(filter(None, (pattern.search(path.name) for pattern in NAMES)), None)
    from_name = {word: value for word, value in (named.groupdict() if named else {}).items() if value}
    for said, lines in _blocks(text):
        values: dict[str, list[complex]] = {"ZEROS": [], "POLES": []}
        counts, section = {"ZEROS": 0.0, "POLES": 0.0, "CONSTANT": 1.0}, ""
        for number, words in lines:
            try:
                if words[0] in counts:
                    section, counts[words[0]] = words[0], float(words[1].replace("D", "E"))
                    continue
                values[section].append(complex(*(float(word.replace("D", "E")) for word in words[:2])))
                if len(values[section]) > counts[section] or len(words) < 2:
                    raise ValueError
            except (ValueError, KeyError, IndexError):
                raise UserError(
                    f"{path}: line {number}: {' '.join(words)!r} is no pole or zero that was announced"
                ) from None
        zeros, poles = (own + [0j] * (int(counts[name]) - len(own)) for name, own in values.items())
        yield PolesAndZeros(from_name | said, zeros, poles, counts["CONSTANT"])


def _blocks(text: str) -> Iterator[tuple[dict[str, str], list[tuple[int, list[str]]]]]:
    """A block ends where a keyword comes again, or a comment with a value follows its numbers."""
    said: dict[str, str] = {}
    lines: list[tuple[int, list[str]]] = []
    for number, line in enumerate(text.split("\n"), 1):
        comment, words = re.match(r"\s*[*#]\s*([A-Za-z]+)([^:]*):(.*)", line), line.upper().split()
        again = KEYWORD.match(line) and any(own[0] == words[0] for _, own in lines)
        if lines and (again or comment):
            yield said, lines
            said, lines = {}, []
        if comment:
            said.setdefault(comment[1].lower(), comment[3].strip())
            said.update({"dip_is_seed": ""} if comment[1] == "DIP" and "SEED" in comment[2] else {})
        elif words and words[0][0] not in "*#":
            lines.append((number, words))
    if lines:
        yield said, lines
