"""Station names, which every file spells in its own way."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from noiselens.base.files.tables import Table
from noiselens.errors import UserError

NAME_COLUMNS = {
    "station": ("sta", "stn", "name", "code", "id", "site", "station_code", "station_name", "station_id"),
    "network": ("net", "network_code"),
}


class Names:
    """Finds a station in a list that may spell it otherwise: `UT_STN15`, `stn15`, or 7 for 007."""

    def __init__(self, names: Iterable[str]) -> None:
        self._by_key: dict[str, list[str]] = defaultdict(list)
        self._by_code: dict[str, list[str]] = defaultdict(list)
        for name in names:
            self._by_key[self._key(name)].append(name)
            self._by_code[self._key(name).rpartition(".")[2]].append(name)

    @staticmethod
    def _key(name: str) -> str:
        name = unicodedata.normalize("NFC", name)  # an accent may be a character of its own
        return re.sub(r"(?:^|(?<=\.))0+(?=\d+$)", "", re.sub(r"[_:\s]", ".", name.upper()).strip("."))

    def find(self, name: str) -> str | None:
        """The list's spelling. A network code may be absent on either side, but may not differ."""
        network, _, code = self._key(name).rpartition(".")
        found = self._by_key.get(self._key(name)) or (self._by_key if network else self._by_code).get(
            code, []
        )
        return name if name in found else found[0] if len(found) == 1 else None


def station_names(table: Table) -> list[str]:
    """`NET.STA` for each row, or the station's code where the table gives no network."""
    networks = table.text("network") if table.has("network") else [""] * len(table.lines)
    for line, code in zip(table.lines, table.text("station")):
        if not code:
            raise UserError(f"{table.path}: line {line}: the station's name is missing")
    return [f"{n}.{s}" if n and "." not in s else s for n, s in zip(networks, table.text("station"))]
