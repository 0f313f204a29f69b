"""Find one channel's records in a miniSEED file of many, so that reading each does not read them all."""

import os
from functools import lru_cache

import numpy as np

from noiselens.recordings.files.waveforms.pieces import Piece

SHORTEST_RECORD = 128


def narrowed(path: str, piece: Piece) -> Piece:
    """The piece with its bytes cut to its channel's first and last record, where those can be told."""
    spans = _spans(path, os.stat(path).st_mtime_ns, piece.offset, piece.length)
    offset, length = spans.get(piece.channel, (0, piece.length))
    return piece._replace(offset=piece.offset + offset, length=length)


@lru_cache(maxsize=4096)
def _spans(path: str, changed_ns: int, offset: int, length: int) -> dict[str, tuple[int, int]]:
    """Empty unless the range is miniSEED 2 in whole records of one length. `changed_ns` keys the cache."""
    data = np.fromfile(path, "u1", length, offset=offset)
    if not len(data) or len(data) % SHORTEST_RECORD:
        return {}
    heads = data.reshape(-1, SHORTEST_RECORD)[:, :20]
    numbered = np.isin(heads[:, :6], list(b"0123456789 \0")).all(axis=1)
    starts = np.flatnonzero(numbered & np.isin(heads[:, 6], list(b"DRQM")))
    step = len(heads) // max(len(starts), 1)
    if not np.array_equal(starts, np.arange(0, len(heads), step)):
        return {}
    spans: dict[str, tuple[int, int]] = {}
    size, codes = step * SHORTEST_RECORD, heads[starts, 8:].copy().view("V12").ravel()
    for code in np.unique(codes):
        text, rows = code.tobytes().decode("latin-1"), np.flatnonzero(codes == code)
        name = ".".join(part.replace(" ", "") for part in (text[10:], text[:5], text[5:7], text[7:10]))
        if name in spans:  # one channel padded in two ways
            return {}
        spans[name] = int(rows[0]) * size, int(rows[-1] + 1 - rows[0]) * size
    return spans
