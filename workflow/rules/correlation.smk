"""From noise, earthquakes, shots or other tools' stacks to correlations.nc."""

from noiselens.base.files.finding import watched_files
from noiselens.correlation import jobs as correlation
from noiselens.correlation.files.folding import clear_stale_sums, plan_folding
from noiselens.correlation.settings import lone_stations
from noiselens.correlation.settings.events import borrowed
from noiselens.pipeline.session import will_write

NOISE, EVENTS, STACKS = SETTINGS.noise, SETTINGS.events, SETTINGS.correlations
DAILY = "daily/{day}.nc" if NOISE and NOISE.keep_daily else temp("daily/{day}.nc")
STATIONS = watched(SETTINGS.stations)

# Folding is not recorded, as it leaves the stack as it is. So `keep_daily` can change without a rerun.
if NOISE:
    DAYS = SURVEY.manifests if SURVEY else {day: f"download/{day}.json" for day in NOISE.download.days}
    PLACES = Path(SURVEY.sites_file if SURVEY else SETTINGS.stations or "download/stations.xml")
    FOLDING = plan_folding(NOISE, PLACES, SETTINGS.station_faults)
    if will_write(workflow):
        with plain_errors():
            clear_stale_sums(SETTINGS.output, FOLDING, DAYS.values())

if SURVEY:

    use rule job as correlate_day with:
        output:
            daily=DAILY,
        params:
            **call(
                correlation.CORRELATE_DAY,
                unrecorded={"folding": FOLDING},
                manifest=lambda w: Path(SURVEY.manifests[w.day]),
                settings=NOISE.for_days(),
            ),

elif NOISE:

    use rule job as correlate_day with:
        input:
            receipt="download/{day}.json",
            inventory="download/stations.xml",
        output:
            daily=DAILY,
        params:
            **call(
                correlation.CORRELATE_DOWNLOAD,
                watch=[STATIONS, watched(NOISE.response_file)],
                unrecorded={"folding": FOLDING},
                stations=SETTINGS.stations,
                settings=replace(NOISE.for_days(), channels=NOISE.channels, response=NOISE.response),
            ),


if NOISE:

    use rule job as stack_days with:
        input:
            days=expand("daily/{day}.nc", day=sorted(DAYS)),
        output:
            correlations="correlations.nc",
        params:
            **call(
                correlation.STACK_DAYS,
                watch=None if SURVEY else STATIONS,
                unrecorded={"alone": lone_stations(SETTINGS) == "accept", "remarks": NOISE.remarks},
                sites=PLACES,
                settings=replace(NOISE, keep_daily=True),
                faults=SETTINGS.station_faults,
            ),

elif EVENTS:
    with plain_errors():
        RECORDINGS = correlation.event_files(EVENTS.waveforms, SETTINGS.output)

    use rule job as correlate_events with:
        output:
            correlations="correlations.nc",
            summary="events.nc",
        params:
            **call(
                correlation.CORRELATE_EVENTS,
                watch=watched(
                    *RECORDINGS, SETTINGS.stations, EVENTS.catalogue_file, EVENTS.picks, EVENTS.response_file
                ),
                unrecorded={"lone": lone_stations(SETTINGS)},
                stations=SETTINGS.stations,
                settings=EVENTS,
                taken=borrowed(SETTINGS, correlation.may_name_events(RECORDINGS)),
            ),

elif SHOTS := SETTINGS.shots:
    with plain_errors():
        SHOT_FILES = watched_files(SHOTS.files, "shots.files", SETTINGS.output)
        SHOT_FILES += watched_files(SHOTS.geometry, "shots.geometry", SETTINGS.output)

    use rule job as gather_shots with:
        output:
            correlations="correlations.nc",
        params:
            **call(
                correlation.GATHER_SHOTS,
                watch=[watched(*SHOT_FILES), STATIONS],
                stations=SETTINGS.stations,
                settings=SHOTS,
                top_m_s=VELOCITY.layers[0].velocity_m_s if VELOCITY and VELOCITY.layers else None,
            ),

elif STACKS:
    with plain_errors():
        STACK_FILES = watched_files(STACKS.files, "correlations.files", SETTINGS.output)

    use rule job as import_stacks with:
        output:
            correlations="correlations.nc",
        params:
            **call(
                correlation.IMPORT_STACKS,
                watch=[watched(*STACK_FILES), STATIONS],
                stations=SETTINGS.stations,
                settings=STACKS,
                faults=SETTINGS.station_faults,
            ),
