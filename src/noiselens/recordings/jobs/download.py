"""Fetch a survey from an FDSN service, day by day."""

import json
from pathlib import Path
from urllib.parse import quote

from noiselens.base.files.atomic import atomic, write_text
from noiselens.base.log import progress
from noiselens.errors import UserError
from noiselens.recordings.files.fdsn import Service
from noiselens.recordings.files.stationxml import read_inventory
from noiselens.recordings.method.orientation import may_record
from noiselens.recordings.settings import DownloadSettings


def download_stations(stations: Path, settings: DownloadSettings) -> None:
    """Fetch the survey's StationXML.

    From the first day on, with no end, so that days added later find their metadata here.
    """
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


def download_day(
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
        if (channel.sample_rate or lowest_rate_hz) >= lowest_rate_hz and may_record(channel.dip, letters)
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
