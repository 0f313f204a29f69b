"""noiselens. Run it with `noiselens run CONFIG`; docs/architecture.md describes the parts."""


include: "workflow/rules/common.smk"


# Snakemake's records stay with the results, so a rerun from any folder knows what has changed.
workdir: SETTINGS.output


report: "workflow/report/workflow.rst"


for stage in (*STAGES, "report"):

    include: f"workflow/rules/{stage}.smk"


name_logs(workflow)


rule all:
    default_target: True
    input:
        "report.html",
    localrule: True


onstart:
    start_server(workflow)


onsuccess:
    show_outcome(SETTINGS.output)


onerror:
    show_failures()
