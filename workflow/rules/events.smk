"""From recordings of earthquakes to correlations.nc."""

import os
from pathlib import Path

from noiselens.base.files.finding import fingerprint
from noiselens.base.files.finding import watched_files

EVENTS = SETTINGS.events
REPORTED["events"] = "events.nc"
with plain_errors():
    RECORDINGS = [
        path
        for path in watched_files(EVENTS.waveforms, "events.waveforms", SETTINGS.output)
        if os.path.exists(path)
    ]
    RESPONSES = EVENTS.response if isinstance(EVENTS.response, Path) else None
    EARTHQUAKES = fingerprint([*RECORDINGS, SETTINGS.stations, EVENTS.catalogue, EVENTS.picks, RESPONSES])
    RECORDED_MB = sum(map(os.path.getsize, RECORDINGS)) / 1e6


rule correlate_events:
    output:
        correlations="correlations.nc",
        summary="events.nc",
    log:
        "logs/events.log",
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        mem_mb=growing(1500 + min(4 * RECORDED_MB, 4000)),
        runtime=growing(10 + RECORDED_MB / 500),
    params:
        call=call(
            "events",
            watch=EARTHQUAKES,
            stations=SETTINGS.stations,
            settings=EVENTS,
            taken=borrowed(SETTINGS),
        ),
        files=files,
    shell:
        STEP
