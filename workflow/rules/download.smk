"""Recordings from an FDSN service. A later end fetches and correlates only the new days."""

SELECTION = replace(NOISE.download, start="1970-01-01", end="1970-01-01")
with plain_errors():
    RESPONSE = fingerprint([NOISE.response if isinstance(NOISE.response, Path) else None])


rule download_stations:
    output:
        stations="download/stations.xml",
    log:
        "logs/download/stations.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(30),
    params:
        call=call("download:inventory", settings=replace(NOISE.download, end=NOISE.download.start)),
        files=files,
    shell:
        STEP


rule download_day:
    input:
        stations="download/stations.xml",
    output:
        receipt="download/{day}.json",
    log:
        "logs/download/{day}.log",
    localrule: True  # a cluster's nodes often cannot reach the internet
    conda:
        ENVIRONMENT
    resources:
        connections=1,
        mem_mb=growing(2000),
        runtime=growing(600),
    params:
        call=call(
            "download:waveforms",
            settings=SELECTION,
            letters="".join(NOISE.letter_groups),
            lowest_rate_hz=2 * NOISE.band_hz[1],
        ),
        files=files,
    shell:
        STEP


rule correlate_day:
    input:
        receipt="download/{day}.json",
        inventory="download/stations.xml",
    output:
        daily=DAILY,
    log:
        "logs/daily/{day}.log",
    conda:
        ENVIRONMENT
    threads: DAY_THREADS
    resources:
        mem_mb=growing(lambda _: costs.day(SIZE(), DAY_THREADS).mem_mb),
        runtime=growing(lambda _: costs.day(SIZE(), DAY_THREADS).runtime),
    params:
        call=call(
            "download:correlate_day",
            watch=[STATIONS, RESPONSE],
            stations=SETTINGS.stations,
            settings=replace(NOISE.for_days(), channels=NOISE.channels, response=NOISE.response),
        ),
        files=files,
    shell:
        STEP
