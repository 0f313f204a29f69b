"""Open an archive of recordings: index it, place its stations, and choose each day's channels."""

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from noiselens.base.files.finding import find_files
from noiselens.base.geometry import misplaced
from noiselens.correlation.files.manifests import Days, plan_days
from noiselens.correlation.settings import Lone
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.errors import UserError
from noiselens.recordings.files.instruments import read_instruments
from noiselens.recordings.files.places import Places
from noiselens.recordings.files.stations import Positions, choose_positions, read_positions
from noiselens.recordings.files.waveforms.archive import Stamps, header_positions, index_files, stamp_files
from noiselens.recordings.files.waveforms.pieces import Scan


@dataclass(frozen=True)
class Opened:
    """An archive that has been indexed, with its stations placed and its days planned.

    `positions` holds the stations that have usable recordings, under their names in the results.
    """

    positions: Positions
    responses: dict[str, list[list[float]]]
    days: Days
    notes: list[str]
    scans: dict[str, Scan]


def stamp_recordings(patterns: Sequence[str], key: str, output: Path, beside: Iterable[object]) -> Stamps:
    """The size and date of each waveform file, by which a change is noticed.

    Without the other files that the config names `beside` the recordings, which often lie among them.
    """
    paths, own = find_files(patterns, key, output), set(map(str, beside))
    folders = tuple(path + os.sep for path in own if os.path.isdir(path))
    return stamp_files([path for path in paths if path not in own and not path.startswith(folders)] or paths)


def open_recordings(
    stamps: Stamps,
    index: Path | None,
    table: Path | None,
    settings: NoiseSettings,
    section: str,
    lone: Lone = "refuse",
) -> Opened:
    """Index an archive, place its stations, and choose the sensors of each day.

    `index` keeps the files' headers between runs. Messages name the keys of `section`.
    """
    key, scans = f"{section}.waveforms", index_files(stamps, index)
    if not any(scan.pieces for scan in scans.values()):
        problems = [f"{path} {problem}" for path, scan in scans.items() for problem in scan.problems]
        raise UserError(f"{key}: none of {len(scans)} files holds waveforms. {'; '.join(problems[:3])}")
    fastest_hz = max(piece.rate_hz for scan in scans.values() for piece in scan.pieces)
    if fastest_hz < 2 * settings.band_hz[1] * (1 - 1e-4):
        raise UserError(
            f"{section}.band_hz: reaches {settings.band_hz[1]:g} Hz. The recordings are sampled at up to "
            f"{fastest_hz:g} Hz, and cannot hold band_hz above half of that"
        )
    positions = choose_positions(table, header_positions(scans), key)
    instruments = read_instruments(table, settings.response, settings.band_hz)
    places = Places(positions, settings.band_hz)
    days = plan_days(scans, stamps, places, instruments, settings, section, 1 if lone == "keep" else 2)
    is_single = len({piece.station for scan in scans.values() for piece in scan.pieces}) == 1
    if not days.manifests and (is_single or lone == "accept"):
        places = Places(positions, settings.band_hz)
        days = plan_days(scans, stamps, places, instruments, settings, section, 1)
    if not days.manifests:
        wanted = ", ".join(settings.components)
        lack = f"no station records {wanted}" if is_single else f"no two stations record {wanted} together"
        raise UserError(
            f"{key}: {lack} for a window of "
            f"{settings.window:.4g} s (see {section}.{'window_s' if section == 'noise' else 'band_hz'}).\n  "
            + "\n  ".join(list(dict.fromkeys(days.notes))[-8:])
        )
    names = sorted({name for day in days.seconds.values() for name in day})
    used = replace(places.positions, sites={name: places.positions.sites[name] for name in names})
    notes = positions.notes + instruments.notes + days.notes + misplaced(used.stations(names))
    heard = {positions.names.find(station) for station in places.stations_of(names)}
    if not any(header.numbered for scan in scans.values() for header in scan.headers[:1]) or table:
        silent = ", ".join(sorted(set(positions.sites) - heard))
        notes += [f"{positions.origin}: these stations have no usable recordings: {silent}"] * bool(silent)
    responses = {key: own for day in days.manifests.values() for key, own in day["responses"].items()}
    return Opened(used, responses, days, list(dict.fromkeys(notes)), scans)


def downloaded_manifest(
    receipt: Path, inventory: Path, stations: Path | None, settings: NoiseSettings, fewest: int = 2
) -> tuple[dict[str, Any], list[str]]:
    """What the job of a downloaded day reads, and notes on what it cannot."""
    fetched = json.loads(receipt.read_bytes())
    stamps = stamp_files(fetched["files"])
    scans = index_files(stamps)
    for scan in scans.values():  # a service sends whole records, which reach into the days on both sides
        scan.keep(lambda piece: piece.date == receipt.stem)
    instruments = read_instruments(inventory, settings.response, settings.band_hz)
    places = Places(read_positions(stations or inventory), settings.band_hz).with_all_listed()
    days = plan_days(
        scans, stamps, places, instruments, settings, "noise", min(fewest, len(places.listed.sites))
    )
    manifest = days.manifests.get(receipt.stem, {"day": 0, "stations": {}, "responses": {}})
    return manifest, fetched["notes"] + places.listed.notes + instruments.notes + days.notes
