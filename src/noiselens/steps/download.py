"""Fetch a survey day by day, and correlate the days that were fetched."""

import json
from pathlib import Path
from urllib.parse import quote

from noiselens.base.files.atomic import atomic, write_text
from noiselens.base.log import progress
from noiselens.correlation.orientation import channel_weights
from noiselens.errors import UserError
from noiselens.formats.fdsn import Service
from noiselens.formats.instruments import read_instruments
from noiselens.formats.recordings.archive import index_files, stamp_files
from noiselens.formats.stations import read_positions
from noiselens.formats.stationxml import read_inventory
from noiselens.inputs.manifests import plan_days
from noiselens.settings.noise import DownloadSettings, NoiseSettings
from noiselens.steps.correlate_day import correlate


def inventory(stations: Path, settings: DownloadSettings) -> None:
    """From the first day on, with no end, so that days added later find their metadata here."""
    from obspy import UTCDateTime

    query = {key: getattr(settings, key) for key in ("network", "station", "location", "channel")}
    service = Service(settings.service, settings.attempts)
    answer = service.inventory(**query, starttime=UTCDateTime(settings.start))
    if not answer:
        raise UserError(
            f"noise.download: {settings.service} has no station that matches {query} from {settings.start} on"
        )
    with atomic(stations) as scratch:
        scratch.write_bytes(answer)
        read_inventory(scratch)


def waveforms(
    stations: Path, receipt: Path, settings: DownloadSettings, letters: str, lowest_rate_hz: float
) -> None:
    """One file a channel, in a folder named as the receipt is. Files that are there already are kept."""
    from obspy import UTCDateTime

    start, service = UTCDateTime(receipt.stem), Service(settings.service, settings.attempts)
    channels = {
        f"{network.code}.{station.code}.{channel.location_code}.{channel.code}"
        for network in read_inventory(stations).select(starttime=start + 1, endtime=start + 86399)
        for station in network
        for channel in station
        if (channel.sample_rate or lowest_rate_hz) >= lowest_rate_hz and _of_use(channel.dip, letters)
    }
    paths, notes = [], []
    for channel in progress(sorted(channels), len(channels), f"{receipt.stem}: channels fetched"):
        path = receipt.with_suffix("") / quote(f"{channel}.mseed", safe="")
        if not path.exists() and (answer := service.waveforms(channel, start, start + 86400)):
            with atomic(path) as scratch:
                scratch.write_bytes(answer)
        if path.exists():
            paths.append(str(path))
        else:
            notes.append(f"{channel}: the service has no data for {receipt.stem}")
    write_text(receipt, json.dumps({"files": paths, "notes": notes}))


def _of_use(dip_deg: float | None, letters: str) -> bool:
    if dip_deg is None:
        return True
    vertical, level = (channel_weights([(0.0, dip_deg)], letter) is not None for letter in "ZN")
    return "Z" in letters if vertical else letters != "Z" if level else True


def correlate_day(
    receipt: Path, inventory: Path, daily: Path, stations: Path | None, settings: NoiseSettings, threads: int
) -> None:
    fetched = json.loads(receipt.read_bytes())
    stamps = stamp_files(fetched["files"])
    scans = index_files(stamps)
    for scan in scans.values():  # a service sends whole records, which reach into the days on both sides
        scan.pieces = [piece for piece in scan.pieces if piece.date == receipt.stem]
    instruments = read_instruments(inventory, settings.response, settings.band_hz)
    days = plan_days(scans, stamps, read_positions(stations or inventory), instruments, settings)
    manifest = days.manifests.get(receipt.stem, {"day": 0, "stations": {}, "responses": {}})
    correlate(manifest, daily, settings, threads, fetched["notes"] + instruments.notes + days.notes)
