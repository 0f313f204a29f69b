"""The jobs that fetch recordings."""

from noiselens.base.jobs import Cost, Job

DOWNLOAD_STATIONS = Job(
    "download:inventory", "recordings.jobs.download:download_stations", lambda run: Cost(2000, 30)
)
DOWNLOAD_DAY = Job("download:waveforms", "recordings.jobs.download:download_day", lambda run: Cost(2000, 600))
