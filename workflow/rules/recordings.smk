"""Recordings from an FDSN service. A later end fetches only the new days."""

from noiselens.recordings import jobs as recordings

if SETTINGS.noise and SETTINGS.noise.download:
    DOWNLOAD = SETTINGS.noise.download
    ASKS_AGAIN = plain_errors()(
        lambda w: recordings.asks_again(SETTINGS.output / "download" / w.day, DOWNLOAD.service)
    )

    use rule job as download_stations with:
        output:
            stations="download/stations.xml",
        localrule: True
        params:
            **call(recordings.DOWNLOAD_STATIONS, settings=replace(DOWNLOAD, end=DOWNLOAD.start)),

    use rule job as download_day with:
        input:
            stations="download/stations.xml",
        output:
            receipt="download/{day}.json",
        localrule: True  # a cluster's nodes often cannot reach the internet
        resources:
            **RESOURCES,
            connections=1,
        params:
            **call(
                recordings.DOWNLOAD_DAY,
                watch=ASKS_AGAIN,
                settings=replace(DOWNLOAD, start="1970-01-01", end="1970-01-01"),
                letters="".join(SETTINGS.noise.letter_groups),
                lowest_rate_hz=2 * SETTINGS.noise.band_hz[1],
            ),
