"""From recordings or other tools' stacks to correlations.nc."""

from dataclasses import replace

from noiselens.base.files.finding import fingerprint
from noiselens.base.files.finding import watched_files
from noiselens.pipeline import costs
from noiselens.pipeline.size import Sizer
from noiselens.correlation.files.survey import plan_survey

NOISE = SETTINGS.noise
SURVEY = None
if source_of(SETTINGS):
    REPORTED["correlations"] = "correlations.nc"
with plain_errors():
    STATIONS = fingerprint([SETTINGS.stations])
    if NOISE and NOISE.waveforms:
        SURVEY = plan_survey(SETTINGS.output, SETTINGS.stations, NOISE, workflow.is_main_process)
        NOTES += SURVEY.notes
    if SETTINGS.correlations:
        STACKS = fingerprint(
            watched_files(SETTINGS.correlations.files, "correlations.files", SETTINGS.output)
        )
    SIZE = Sizer(SETTINGS, SURVEY)

if NOISE:
    DAYS = sorted(SURVEY.manifests) if SURVEY else NOISE.download.days
    DAILY = "daily/{day}.nc" if NOISE.keep_daily else temp("daily/{day}.nc")
    # Days run side by side; only a survey of few days gains from threads within one.
    DAY_THREADS = max(1, min(4, (workflow.resource_settings.cores or 4) // len(DAYS)))

    wildcard_constraints:
        day=r"\d{4}-\d\d-\d\d",

    rule stack_days:
        input:
            days=expand("daily/{day}.nc", day=DAYS),
        output:
            correlations="correlations.nc",
        log:
            "logs/stack_days.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=growing(lambda _: costs.stack(SIZE()).mem_mb),
            runtime=growing(lambda _: costs.stack(SIZE()).runtime),
        params:
            call=call(
                "stack_days",
                watch=None if SURVEY else STATIONS,
                sites=SURVEY.sites_file if SURVEY else SETTINGS.stations or "download/stations.xml",
                settings=replace(NOISE, keep_daily=True),
            ),
            files=files,
        shell:
            STEP


if SURVEY:

    rule correlate_day:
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
            call=call("correlate_day", manifest=lambda w: SURVEY.manifests[w.day], settings=NOISE.for_days()),
            files=files,
        shell:
            STEP

elif NOISE:

    include: "download.smk"

elif SETTINGS.correlations:

    rule import_stacks:
        output:
            correlations="correlations.nc",
        log:
            "logs/import_stacks.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=growing(lambda _: costs.stack(SIZE()).mem_mb),
            runtime=growing(lambda _: costs.stack(SIZE()).runtime),
        params:
            call=call(
                "import_stacks",
                watch=[STACKS, STATIONS],
                stations=SETTINGS.stations,
                settings=SETTINGS.correlations,
            ),
            files=files,
        shell:
            STEP
