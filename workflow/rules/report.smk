"""One page from every result."""

from noiselens.base.files.finding import fingerprint
from noiselens.pipeline.session import keep_notes
from noiselens.pipeline.session import note_leftovers
from noiselens.base.keys.declare import to_plain

with plain_errors():
    OVERLAYS = fingerprint(to_plain(SETTINGS.report).values())


rule write_report:
    input:
        **REPORTED,
    output:
        page=report("report.html", caption="../report/page.rst", category="Results"),
    log:
        "logs/report.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    params:
        call=call(
            "report",
            watch=OVERLAYS,
            settings=to_plain(SETTINGS),
            overlays=SETTINGS.report,
            remarks=lambda _: keep_notes(NOTES + note_leftovers(REPORTED)),
        ),
        files=files,
    shell:
        STEP
