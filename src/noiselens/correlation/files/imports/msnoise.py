"""MSNoise 1's stacks: STACKS/<filter>/REF/<component>/<pair>, or else 001_DAYS/<component>/<pair>/<day>.

MSNoise (checked in 1.6.5) multiplies the first station's conjugate by the second, so its lag sign
is ours. Zero lag is the middle sample, whatever the header says, and the files hold no coordinates.

It hands the pair's azimuth to a rotation that expects the back azimuth, so its R and T are the opposite of
ours. That cancels in RR, RT, TR and TT, and turns over the components that have Z at one end.
"""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from noiselens.correlation.files.imports.offer import Offer, Trace, offer_traces
from noiselens.errors import UserError
from noiselens.recordings.files.waveforms.reader import read_piece, scan_file

STACK = re.compile(
    r"(?P<filter>.*)/(?P<kind>REF|\d{3}_DAYS)/(?P<component>[ENZRT]{2})/(?P<pair>[^/]+?)(?P<day>/[\d-]+)?"
    r"\.(?:MSEED|SAC)$"
)
PAIR = re.compile(r"([^_.]*)[_.]([^_.]+)(?:\.[^_.]*)?_([^_.]*)[_.]([^_.]+)(?:\.[^_.]*)?")


def is_msnoise(path: str) -> bool:
    return bool(STACK.match(path))


def read_msnoise(paths: Sequence[str]) -> Offer:
    found = [match for path in paths if (match := STACK.match(path))]
    filters = sorted({match["filter"] for match in found})
    if len(filters) > 1:
        raise UserError(f"correlations.files: holds several MSNoise filters. Name one: {', '.join(filters)}")
    kind = min((match["kind"] for match in found), key=lambda name: (name != "REF", name))
    # A stack may be there as miniSEED and as SAC.
    chosen = {(m["component"], m["pair"], m["day"]): m for m in reversed(found) if m["kind"] == kind}
    notes = [f"{filters[0]}: MSNoise's {kind} stacks are used: {len(chosen)} of {len(paths)} files"]
    traces = []
    for match in chosen.values():
        path, codes = match.string, PAIR.fullmatch(match["pair"])
        if codes is None:
            raise UserError(f"{path}: is not named as NET_STA_NET_STA")
        scan = scan_file(path, dated=False)
        if scan.problems or not scan.pieces:
            notes.append(f"{path}: {'; '.join(scan.problems)}. It is skipped")
            continue
        length, step_s = len(_samples(path)), 1 / scan.pieces[0].rate_hz
        source, receiver = (".".join(filter(None, codes.groups()[n : n + 2])) for n in (0, 2))
        sign = (-1) ** sum(letter in "RT" for letter in match["component"])
        first_s, load = -(length // 2) * step_s, partial(_samples, path, sign)
        traces.append(Trace(path, source, receiver, match["component"], first_s, step_s, length, load))
    if not traces:
        raise UserError(f"correlations.files: {notes[-1]}")
    return offer_traces(traces, {}, notes)


def _samples(path: str, sign: int = 1) -> np.ndarray:
    scan = scan_file(path, dated=False)
    return sign * np.concatenate([s.samples for s in read_piece(path, scan.kind, scan.pieces[0], 0.0, None)])
