"""noiselens. Run it with `noiselens run CONFIG`; docs/architecture.md describes the parts."""


include: "workflow/rules/common.smk"


# The results that the rule files ask for, each of which the report shows.
REPORTED = {}
NOTES = []  # what planning left out, for the report


# Snakemake's records stay with the results, so a rerun from any folder knows what has changed.
workdir: SETTINGS.output


report: "workflow/report/workflow.rst"


include: "workflow/rules/correlations.smk"
include: "workflow/rules/dispersion.smk"
include: "workflow/rules/tomography.smk"
include: "workflow/rules/velocity_model.smk"


if MODEL:

    include: "workflow/rules/media.smk"


if SETTINGS.events:

    include: "workflow/rules/events.smk"


if SETTINGS.section:

    include: "workflow/rules/section.smk"


if SETTINGS.image:

    include: "workflow/rules/image.smk"


include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        "report.html",
    localrule: True


onsuccess:
    show_outcome(SETTINGS.output)


onerror:
    repeat_errors()
