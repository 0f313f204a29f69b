"""Open an archive of recordings: index it, place its stations, and choose each day's channels."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from noiselens.base.files.finding import find_files
from noiselens.base.geometry import misplaced
from noiselens.correlation.files.manifests import Days, plan_days
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.errors import UserError
from noiselens.recordings.files.instruments import read_instruments
from noiselens.recordings.files.stations import Positions, choose_positions, read_positions
from noiselens.recordings.files.waveforms.archive import Stamps, header_positions, index_files, stamp_files


@dataclass(frozen=True)
class Opened:
    """An archive that has been indexed, with its stations placed and its days planned.

    `listed` maps each station that has usable recordings to its name in `positions`.
    """

    positions: Positions
    listed: dict[str, str]
    responses: dict[str, list[list[float]]]
    days: Days
    notes: list[str]


def stamp_recordings(patterns: Sequence[str], key: str, output: Path, beside: Iterable[object]) -> Stamps:
    """The size and date of each waveform file, by which a change is noticed.

    Without the other files that the config names `beside` the recordings, which often lie among them.
    """
    paths, own = find_files(patterns, key, output), set(map(str, beside))
    return stamp_files([path for path in paths if path not in own] or paths)


def open_recordings(
    stamps: Stamps, index: Path | None, table: Path | None, settings: NoiseSettings, section: str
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
    days = plan_days(scans, stamps, positions, instruments, settings, section)
    if not days.manifests:
        raise UserError(
            f"{key}: no two stations record {', '.join(settings.components)} together for a window of "
            f"{settings.window:.4g} s (see {section}.{'window_s' if section == 'noise' else 'band_hz'}).\n  "
            + "\n  ".join(list(dict.fromkeys(days.notes))[-8:])
        )
    listed = {name: positions.names.find(name) or name for day in days.seconds.values() for name in day}
    notes = positions.notes + instruments.notes + days.notes
    notes += misplaced(positions.stations(listed))
    if silent := sorted(set(positions.sites) - set(listed.values())):
        notes.append(f"{positions.origin}: these stations have no usable recordings: {', '.join(silent)}")
    return Opened(positions, listed, instruments.responses, days, list(dict.fromkeys(notes)))


def downloaded_manifest(
    receipt: Path, inventory: Path, stations: Path | None, settings: NoiseSettings
) -> tuple[dict[str, Any], list[str]]:
    """What the job of a downloaded day reads, and notes on what it cannot."""
    fetched = json.loads(receipt.read_bytes())
    stamps = stamp_files(fetched["files"])
    scans = index_files(stamps)
    for scan in scans.values():  # a service sends whole records, which reach into the days on both sides
        scan.pieces = [piece for piece in scan.pieces if piece.date == receipt.stem]
    instruments = read_instruments(inventory, settings.response, settings.band_hz)
    days = plan_days(scans, stamps, read_positions(stations or inventory), instruments, settings)
    manifest = days.manifests.get(receipt.stem, {"day": 0, "stations": {}, "responses": {}})
    return manifest, fetched["notes"] + instruments.notes + days.notes
