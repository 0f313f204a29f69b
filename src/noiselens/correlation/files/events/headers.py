"""A catalogue from the earthquakes that SAC headers name."""

import re
from collections.abc import Mapping

import numpy as np

from noiselens.base.files.times import iso
from noiselens.base.projection import apart_m
from noiselens.correlation.method.arrivals import WHOLE_EARTH, earth_times_s
from noiselens.recordings.files.catalogue import Catalogue, Quake
from noiselens.recordings.files.waveforms.pieces import Header, Scan

# How far the files of one earthquake may differ on its origin time: as stated, and as reckoned from P.
STATED_S, RECKONED_S = 0.5, 30.0


def _time_s(header: Header) -> float | None:
    """The origin time, or else the P pick less its travel time."""
    assert header.origin
    time_s, epicentre, depth_m, _, picks = header.origin
    picked_s = [own for phase, own in picks if phase.lstrip("IEie")[:1] == "P"]
    if time_s is not None or not picked_s or not header.site:
        return time_s
    distance_m = np.array([apart_m(header.site, epicentre)])
    return min(picked_s) - float(earth_times_s(WHOLE_EARTH, depth_m or 0.0, distance_m)[0, 0])


def header_catalogue(scans: Mapping[str, Scan]) -> Catalogue | None:
    """None if no header has an earthquake. Writers that have none may leave its place at zero."""
    found: dict[tuple[float, ...], list[Quake]] = {}
    shallow = set()
    for piece, header in (item for scan in scans.values() for item in zip(scan.pieces, scan.headers)):
        origin = header.origin
        if not origin or not any(origin.epicentre) or abs(origin.epicentre[1]) > 90:
            continue
        if (time_s := _time_s(header)) is None:
            continue
        there = found.setdefault(tuple(np.round(origin.epicentre, 3)), [])
        reach_s = RECKONED_S if origin.time_s is None else STATED_S
        quake = next((own for own in there if abs(own.time_s - time_s) <= reach_s), None)
        if quake is None:
            quake = Quake(iso(time_s), time_s, origin.epicentre, origin.depth_m or 0.0, origin.magnitude)
            there.append(quake)
            shallow.update([quake.name] if origin.depth_m is None else [])
        for phase, picked_s in origin.picks:
            if picked_s > quake.time_s:  # an analyst's IPU0 is an impulsive P, upward, of weight 0
                quake.add_pick(
                    phase[:2] if re.fullmatch(r"[IE][PS][UDC+\- ]?\d?", phase) else phase,
                    piece.station,
                    picked_s,
                )
    quakes = sorted((quake for there in found.values() for quake in there), key=lambda quake: quake.time_s)
    notes = [f"events: {len(shallow)} have no depth in their headers, and are put at sea level"] * bool(
        shallow
    )
    return Catalogue(quakes, True, notes) if quakes else None
