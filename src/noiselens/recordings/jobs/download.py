"""Fetch a survey from an FDSN service, day by day."""

import json
from pathlib import Path
from urllib.parse import quote

from noiselens.base.files.atomic import atomic, write_text
from noiselens.base.log import progress, warn
from noiselens.errors import UserError
from noiselens.recordings.files.fdsn import Restricted, Service, waveform_flaw
from noiselens.recordings.files.offered import DAY_S, offered_channels, on_day, time_s
from noiselens.recordings.files.stationxml import read_inventory
from noiselens.recordings.jobs import REFUSED, SIGNED_IN
from noiselens.recordings.settings import DownloadSettings


def download_stations(stations: Path, settings: DownloadSettings) -> None:
    """Fetch the survey's StationXML.

    From the first day on, with no end, so that days added later find their metadata here.
    """
    query = {key: getattr(settings, key) or "--" for key in ("network", "station", "location", "channel")}
    service = Service(settings.service, settings.attempts)
    answer = service.inventory(query | {"starttime": f"{settings.days[0]}T00:00:00"})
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
    """One file a channel, in a folder named as the receipt is. Sound files that are there are kept."""
    day, folder, service = receipt.stem, receipt.with_suffix(""), Service(settings.service, settings.attempts)
    channels = sorted(on_day(offered_channels(stations, letters, lowest_rate_hz), day))
    paths, notes, refusals = [], [], []
    for channel in progress(channels, len(channels), f"{day}: channels fetched"):
        path = folder / quote(f"{channel}.mseed", safe="")
        if path.exists() and waveform_flaw(path.read_bytes()):
            path.unlink()
        try:
            if not path.exists() and (answer := service.waveforms(channel, time_s(day), time_s(day) + DAY_S)):
                with atomic(path) as scratch:
                    scratch.write_bytes(answer)
        except Restricted:
            cause = (
                "to these credentials" if service.is_signed_in else "without credentials (see docs/data.md)"
            )
            refusals.append(f"{channel}: is restricted, and the service refuses it {cause}. It is left out")
            continue
        if path.exists():
            paths.append(str(path))
        else:
            notes.append(f"{channel}: the service has no data for {day}")
    if not paths:
        service.confirm_no_data()
    if refusals and not service.is_signed_in:
        write_text(folder / REFUSED, "")
    elif service.is_signed_in and (folder / REFUSED).exists():
        write_text(folder / SIGNED_IN, "")
    warn(refusals)
    write_text(receipt, json.dumps({"files": paths, "notes": refusals + notes}))
