"""The jobs that fetch recordings."""

from pathlib import Path

from noiselens.base.jobs import Cost, Job, Run
from noiselens.recordings.files.credentials import find_credentials

SAMPLES_A_SECOND, REQUEST_S = 5e5, 3.0  # from a busy data centre
# Marks in a day's folder: channels were refused for want of credentials, and were then asked for with some.
REFUSED, SIGNED_IN = ".refused", ".signed-in"


def asks_again(folder: Path, service: str) -> bool | None:
    """Becomes true, and stays so, once there are credentials for a day that lacked them."""
    return (
        (folder / SIGNED_IN).exists()
        or ((folder / REFUSED).exists() and bool(find_credentials(service)))
        or None
    )


def _day_cost(run: Run) -> Cost:
    size = run.size()
    seconds = size.samples_a_day / SAMPLES_A_SECOND + 3 * size.stations * REQUEST_S
    return Cost.of_work(seconds, 16 * size.samples_a_day / size.stations)


DOWNLOAD_STATIONS = Job(
    "download:inventory", "recordings.jobs.download:download_stations", lambda run: Cost(2000, 30)
)
DOWNLOAD_DAY = Job("download:waveforms", "recordings.jobs.download:download_day", _day_cost)
