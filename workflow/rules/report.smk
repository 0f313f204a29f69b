"""One page from every result. The job writes summary.txt beside it."""

from noiselens.pipeline.session import keep_notes, note_leftovers
from noiselens.pipeline.stages import offered, results_of
from noiselens.report.jobs import WRITE_REPORT

RESULTS = results_of(SETTINGS)
IDLE = [stage for stage, own in offered("jobs", "results").items() if not any(own(SETTINGS).values())]
IDLE += ["medium"] * (IMAGE is None)  # it draws the image's delays


use rule job as write_report with:
    input:
        **RESULTS,
    output:
        page=report("report.html", caption="../report/page.rst", category="Results"),
    params:
        **call(
            WRITE_REPORT,
            watch=watched(*vars(SETTINGS.report).values()),
            settings=to_plain(SETTINGS),
            idle=IDLE,
            overlays=SETTINGS.report,
            remarks=lambda _: keep_notes((SURVEY.notes if SURVEY else []) + note_leftovers(RESULTS)),
        ),
