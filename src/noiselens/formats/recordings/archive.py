"""Index a folder tree of waveform files by their headers, and remember the result."""

import json
import os
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import astuple
from pathlib import Path
from typing import Any

from noiselens.formats.atomic import write_text
from noiselens.formats.recordings.pieces import Piece, Scan
from noiselens.formats.stations import Positions

INDEX_VERSION = 1
SAVE_EVERY_S = 60

Stamps = dict[str, list[int]]


def stamp_files(paths: Iterable[str]) -> Stamps:
    """Size and date of each file; nothing for a link that leads nowhere."""
    stamps: Stamps = {}
    for path in paths:
        try:
            status = os.stat(path)
            stamps[path] = [status.st_size, status.st_mtime_ns]
        except OSError:
            stamps[path] = []
    return stamps


def index_files(
    stamps: Stamps, cache: Path | None = None, progress: Callable[..., Iterable[str]] | None = None
) -> dict[str, Scan]:
    """Scan the files that `cache` does not hold with the same stamp."""
    from noiselens.formats.recordings.reader import scan_file

    try:
        version, known = json.loads(cache.read_bytes()) if cache else (None, {})
    except (OSError, ValueError):
        version, known = None, {}
    held = {
        path: entry
        for path, entry in known.items()
        if version == INDEX_VERSION and stamps.get(path) == entry[0]
    }
    new, saved = [path for path in stamps if path not in held], time.monotonic()
    for path in progress(new, len(new), "indexing files") if progress else new:
        held[path] = [stamps[path], astuple(scan_file(path))]
        if cache and (path == new[-1] or time.monotonic() - saved > SAVE_EVERY_S):
            # A file that could not be read is tried again, since new permissions leave its stamp alone.
            write_text(cache, json.dumps([INDEX_VERSION, {p: e for p, e in held.items() if e[1][0]}]))
            saved = time.monotonic()
    return {path: _to_scan(*held[path][1]) for path in stamps}


def _to_scan(kind: str, pieces: list[Any], problems: list[str], site: Any, direction: Any) -> Scan:
    return Scan(
        kind, [Piece(*piece) for piece in pieces], problems, site and (*site,), direction and (*direction,)
    )


def header_positions(scans: Mapping[str, Scan]) -> Positions:
    sites = {scan.pieces[0].station: scan.site for scan in scans.values() if scan.site and scan.pieces}
    return Positions("the files' headers", sites)
