"""miniSEED from before blockette 1000, whose records give neither their length nor their encoding.

The length is the distance to the next record. The encoding is the one that the samples bear out.
"""

import re
import struct
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pymseed

HEAD = re.compile(rb"[0-9 \0]{6}[DRQM][ \0][ -~\0]{12}")
SHORTEST, FIXED, FRAME = 128, 48, 64
INT32, FLOAT32, STEIM1, STEIM2 = 3, 4, 10, 11


def _order(record: bytes) -> str:
    year, day = struct.unpack_from(">HH", record, 20)
    return ">" if 1900 <= year <= 2100 and 1 <= day <= 366 else "<"


def lacks_length(record: bytes) -> bool:
    """Whether these bytes start with a record of version 2 that has no blockette 1000."""
    if len(record) < SHORTEST or not HEAD.match(record):
        return False
    order = _order(record)
    at = struct.unpack_from(order + "H", record, 46)[0]
    while FIXED <= at <= len(record) - 4:
        kind, following = struct.unpack_from(order + "HH", record, at)
        if kind == 1000:
            return False
        at = following if following > at else 0
    return True


def _completed(record: bytes, encoding: int) -> bytes:
    """The record at twice its length, which makes room for the blockette before its samples."""
    order = _order(record)
    data_at, first = struct.unpack_from(order + "HH", record, 44)
    data_at = min(max(data_at, FIXED), len(record) // 2)
    moved, power = (data_at // FRAME + 2) * FRAME, len(record).bit_length()
    head, link = bytearray(record[:data_at].ljust(moved, b"\0")), 46
    while max(link, FIXED - 1) < first <= data_at - 4:
        link, first = first + 2, struct.unpack_from(order + "H", record, first + 2)[0]
    head[39] = (head[39] + 1) % 256
    struct.pack_into(order + "H", head, 44, moved)
    struct.pack_into(order + "H", head, link, moved - 8)
    struct.pack_into(order + "HHBBBB", head, moved - 8, 1000, 0, encoding, order == ">", power, 0)
    return (bytes(head) + record[data_at:]).ljust(1 << power, b"\0")


def _count(record: bytes) -> int:
    return struct.unpack_from(_order(record) + "H", record, 30)[0]


def _encoding(record: bytes) -> int | None:
    """Steim's frames end on a sample that they state. Counts are small numbers, and floats are not."""
    order, count = _order(record), _count(record)
    data = record[struct.unpack_from(order + "H", record, 44)[0] :]
    for encoding in (STEIM1, STEIM2) if count and len(data) >= FRAME else ():
        try:
            parsed = pymseed.MS3Record.parse(_completed(record, encoding), unpack_data=True)
        except (pymseed.PymseedError, ValueError):
            continue
        if (
            parsed.numsamples == count
            and parsed.datasamples[-1] == struct.unpack_from(order + "i", data, 8)[0]
        ):
            return encoding
    if not 0 < 4 * count <= len(data):
        return None
    words = abs(np.frombuffer(data, order + "i4", count).astype(float))
    if np.median(words) < 1 << 24:
        return INT32
    return FLOAT32 if (words[words > 0] > 1 << 27).all() else None


def with_lengths(data: bytes) -> tuple[bytes, int]:
    """The records with a blockette 1000 in each, and the bytes of those whose encoding cannot be told."""
    starts = [at for at in range(0, len(data) - SHORTEST + 1, SHORTEST) if HEAD.match(data, at)]
    records = [data[start:end] for start, end in pairwise([*starts, len(data)])]
    old: dict[bytes, list[int]] = defaultdict(list)
    for n, record in enumerate(records):
        if lacks_length(record):
            old[record[8:20]].append(n)
    lost = 0
    for numbers in old.values():
        length = 1 << int(np.median([len(records[n]) for n in numbers])).bit_length() - 1
        fullest = sorted(numbers, key=lambda n: -_count(records[n]))[:8]
        votes = [code for n in fullest if (code := _encoding(records[n][:length]))]
        for n in numbers:
            whole = len(records[n]) >= length and 2 * len(votes) >= len(fullest)
            lost += len(records[n]) - length * whole
            records[n] = _completed(records[n][:length], max(votes, key=votes.count)) if whole else b""
    return b"".join(records), lost
