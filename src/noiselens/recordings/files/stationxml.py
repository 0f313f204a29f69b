"""Open StationXML and the other inventories that ObsPy reads."""

import io
import re
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any

from noiselens.base.files.text import read_text
from noiselens.errors import UserError


def is_xml(path: Path) -> bool:
    return bool(re.match(r"\s*<(\?xml|!--|(\w+:)?FDSNStationXML)", read_text(path)))


def read_inventory(path: Path) -> Any:
    """An `obspy.Inventory`. Callers share it, and must not change it."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {error.strerror}") from None
    if data.lstrip(b"\xff\xfe\xef\xbb\xbf\0 \t\r\n").startswith(b"<"):
        # An editor may change the encoding and leave the declaration as it was.
        data = re.sub(r"^\s*<\?xml[^>]*>", "", read_text(path)).encode()
    return _parse(path, data)


@lru_cache(maxsize=1)
def _parse(path: Path, data: bytes) -> Any:
    import obspy

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return obspy.read_inventory(io.BytesIO(data))
    except Exception as error:  # ObsPy's readers raise every kind
        cause = "its format is unknown, or it is cut short" if isinstance(error, TypeError) else error
        raise UserError(f"{path}: cannot be read as StationXML or RESP: {cause}") from None
