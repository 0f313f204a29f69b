"""A reflection section for each line of stations, and each station's own echoes."""

from noiselens.correlation.files.survey import plan_survey
from noiselens.section import jobs as section

MADE_VELOCITIES = Path("shallow_layers.nc") if VELOCITY and VELOCITY.shallow else MADE_MODEL
OWN_MODEL = None if MADE_MODEL else MODEL

if SECTION := SETTINGS.section:
    STEM = "section-{line}" if SECTION.lines else "section"

    use rule job as make_section with:
        input:
            MADE_VELOCITIES,
            correlations="correlations.nc",
        output:
            section=f"{STEM}.nc",
            segy=[f"{STEM}.stack.sgy", f"{STEM}.migrated.sgy"] if SECTION.segy else [],
        params:
            **call(
                section.MAKE_SECTION,
                watch=OWN_MODEL and watched(OWN_MODEL),
                settings=lambda w: SECTION.only_line(w.get("line")),
                velocity=VELOCITY,
                model=MADE_VELOCITIES or OWN_MODEL,
            ),


# The recordings are read again, with the days of a lone station too, and so correlations.nc stays as it is.
ZERO_OFFSET, PARTS, SITES = SETTINGS.zero_offset, [], None

if ZERO_OFFSET and SURVEY:
    with plain_errors():
        EVERY_DAY = plan_survey(SETTINGS.output, SETTINGS.stations, NOISE, workflow.is_main_process, "keep")
    PARTS, SITES = sorted(EVERY_DAY.manifests), EVERY_DAY.sites_file

    use rule job as autocorrelate_day with:
        output:
            sums="autocorrelations/{day}.nc",
        params:
            **call(
                section.AUTOCORRELATE_DAY,
                manifest=lambda w: Path(EVERY_DAY.manifests[w.day]),
                settings=NOISE.for_days().unlevelled(),
            ),

elif ZERO_OFFSET and NOISE:
    PARTS, SITES = NOISE.download.days, SETTINGS.stations or "download/stations.xml"

    use rule job as autocorrelate_day with:
        input:
            receipt="download/{day}.json",
            inventory="download/stations.xml",
        output:
            sums="autocorrelations/{day}.nc",
        params:
            **call(
                section.AUTOCORRELATE_DOWNLOAD,
                watch=[STATIONS, watched(NOISE.response_file)],
                stations=SETTINGS.stations,
                settings=replace(
                    NOISE.for_days().unlevelled(), channels=NOISE.channels, response=NOISE.response
                ),
            ),

elif ZERO_OFFSET and EVENTS:
    PARTS = ["events"]

    use rule job as autocorrelate_events with:
        output:
            sums="autocorrelations/events.nc",
        params:
            **call(
                section.AUTOCORRELATE_EVENTS,
                watch=watched(
                    *RECORDINGS, SETTINGS.stations, EVENTS.catalogue_file, EVENTS.picks, EVENTS.response_file
                ),
                stations=SETTINGS.stations,
                settings=EVENTS,
                taken=borrowed(SETTINGS, correlation.may_name_events(RECORDINGS)),
            ),

elif ZERO_OFFSET:
    PARTS = ["stacks"]

    use rule job as whiten_stacks with:
        input:
            correlations="correlations.nc",
        output:
            sums="autocorrelations/stacks.nc",
        params:
            **call(section.WHITEN_STACKS),


if ZERO_OFFSET:

    use rule job as find_echoes with:
        input:
            MADE_VELOCITIES,
            sums=expand("autocorrelations/{part}.nc", part=PARTS),
        output:
            echoes="zero_offset.nc",
        params:
            **call(
                section.FIND_ECHOES,
                watch=[None if SURVEY else STATIONS, OWN_MODEL and watched(OWN_MODEL)],
                settings=ZERO_OFFSET,
                sites=SITES and (Path(SITES), NOISE.band_hz),
                velocity=VELOCITY,
                model=MADE_VELOCITIES or OWN_MODEL,
            ),
