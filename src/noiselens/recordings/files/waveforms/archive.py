"""Index a folder tree of waveform files by their headers, and remember the result."""

import json
import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from noiselens.base.files.atomic import write_text
from noiselens.base.log import progress
from noiselens.recordings.files.stations import HEADERS, Positions
from noiselens.recordings.files.waveforms.pieces import Header, Origin, Piece, Scan

INDEX_VERSION = 2
SAVE_EVERY_S = 60
THREADS, BATCH = 4, 64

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


def index_files(stamps: Stamps, cache: Path | None = None) -> dict[str, Scan]:
    """Scan the files that `cache` does not hold with the same stamp."""
    from noiselens.recordings.files.waveforms.reader import scan_file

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
    scanned = _scan_all(new, scan_file)
    for path, scan in progress(scanned, len(new), "indexing files"):
        held[path] = [stamps[path], list(vars(scan).values())]
        if cache and (path == new[-1] or time.monotonic() - saved > SAVE_EVERY_S):
            # A file that could not be read is tried again, since new permissions leave its stamp alone.
            write_text(cache, json.dumps([INDEX_VERSION, {p: e for p, e in held.items() if e[1][0]}]))
            saved = time.monotonic()
    return {path: _to_scan(*held[path][1]) for path in stamps}


def _scan_all(paths: list[str], scan_file: Callable[[str], Scan]) -> Iterator[tuple[str, Scan]]:
    """A few files at a time: the disk and the miniSEED library both work outside Python's lock."""
    with ThreadPoolExecutor(THREADS) as pool:
        for first in range(0, len(paths), BATCH):  # in batches, so that an interrupt need not wait for all
            batch = paths[first : first + BATCH]
            yield from zip(batch, pool.map(scan_file, batch))


def _to_scan(kind: str, pieces: list[Any], problems: list[str], headers: list[Any]) -> Scan:
    return Scan(kind, [Piece(*piece) for piece in pieces], problems, [_to_header(*own) for own in headers])


def _to_header(site: Any, azimuth: Any, dip: Any, geographic: bool, numbered: bool, origin: Any) -> Header:
    if origin:
        time_s, (longitude, latitude), depth_m, magnitude, picks = origin
        origin = Origin(time_s, (longitude, latitude), depth_m, magnitude, tuple(map(tuple, picks)))
    return Header(site and (*site,), azimuth, dip, geographic, numbered, origin)


def header_positions(scans: Mapping[str, Scan]) -> Positions:
    """Each station where its last file puts it."""
    sites, kinds = {}, {}
    for path, scan in scans.items():
        for piece, header in zip(scan.pieces, scan.headers):
            if header.site:
                sites[piece.station], kinds[header.geographic] = header.site, path
    if len(kinds) > 1:
        return Positions(f"the headers of {kinds[True]}, in degrees, and {kinds[False]}, in metres", {})
    return Positions(HEADERS, sites, next(iter(kinds), True))
