"""One SAC file a pair: the source in the event's headers, the receiver in the station's."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from noiselens.correlation.files.imports.offer import COMPONENTS, Offer, Trace, offer_traces
from noiselens.errors import UserError
from noiselens.recordings.files.waveforms import sac
from noiselens.recordings.files.waveforms.sac import EVEL, UNSET
from noiselens.recordings.method.stays import Site

FILLERS = {"COR", "CORR", "XCOR", "XCORR", "CCF", "NCF", "EGF", "STACK", "STACKED", "SAC", "LINEAR", "PWS"}


def read_sac_pairs(paths: Sequence[str], default_component: str) -> Offer:
    traces, notes, unnamed = [], [], 0
    sites: dict[str, Site] = {}
    for path in paths:
        header = sac.read_header(path)
        if header is None:
            notes.append(f"{path}: is not a SAC file, and is skipped")
            continue
        if sac.stored_samples(path, header) < header.npts:
            notes.append(f"{path}: is cut short, and is skipped")
            continue
        source, receiver, component = _identify(path, header)
        unnamed += component is None
        evel = float(header._hf[EVEL])
        ends = (
            (source, header.evlo, header.evla, None if evel == UNSET else evel),
            (receiver, header.stlo, header.stla, header.stel),
        )
        for name, longitude, latitude, elevation in ends:
            if longitude is not None and latitude is not None:
                sites.setdefault(name, (longitude, latitude, elevation or 0.0))
        load = partial(sac.read_samples, path, header.byteorder, 0, header.npts)
        component = component or default_component
        traces.append(
            Trace(path, source, receiver, component, header.b or 0.0, sac.step_s(header), header.npts, load)
        )
    if not traces:
        raise UserError(
            f"correlations.files: {paths[0]} and the rest are not a correlations.nc, SAC pairs, "
            "or a NoisePy or MSNoise 1 folder of stacks"
        )
    if unnamed:
        notes.append(f"{unnamed} SAC pairs name no component, and are taken as {default_component}")
    return offer_traces(traces, sites, notes)


def _identify(path: str, header: Any) -> tuple[str, str, str | None]:
    """Source, receiver and component, from the headers or else from the file's name."""
    words = [word for word in re.split(r"[-_.\s:]+", Path(path).name) if word.upper() not in FILLERS]
    labels = [(header.kcmpnm or "").upper()]
    if len(words) % 2 and words[-1].upper() in COMPONENTS:
        labels.append(words.pop().upper())
    elif len(words) % 2 and words[0].upper() in COMPONENTS:
        labels.append(words.pop(0).upper())
    if len(words) == 4 and all(re.fullmatch(r"[A-Z][HPLN][ENZRT]", word) for word in words[1::2]):
        labels.append(words[1][-1] + words[3][-1])
        words = words[::2]
    component = next((label for label in (*labels, Path(path).parent.name) if label in COMPONENTS), None)
    if len(words) == 4 and len(words[0]) <= 2 and len(words[2]) <= 2:
        words = [".".join(words[:2]), ".".join(words[2:])]
    in_header = [header.kevnm, header.kstnm]
    if len(words) == 2 and not all(in_header):
        if header.kstnm and header.kstnm == words[0].rpartition(".")[2] != words[1].rpartition(".")[2]:
            words.reverse()  # the station's headers are the receiver's, wherever the name puts it
        return words[0], words[1], component
    if not all(in_header):
        raise UserError(
            f"{path}: names no pair. Put the stations in kevnm and kstnm, or name the file as A_B.sac"
        )
    if len(words) == 2 and [word.rpartition(".")[2] for word in words] == in_header and "." in words[0]:
        return words[0], words[1], component
    source, receiver = (f"{header.knetwk}.{n}" if header.knetwk and "." not in n else n for n in in_header)
    return source, receiver, component
