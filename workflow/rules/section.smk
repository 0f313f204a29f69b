"""A reflection section for each line of stations."""

from dataclasses import replace

from noiselens.base.files.finding import fingerprint

SECTION = SETTINGS.section
REPORTED["section"] = [f"section-{name}.nc" for name in SECTION.lines] or ["section.nc"]
STEM = "section-{line}" if SECTION.lines else "section"
SHALLOW = "shallow_layers.nc" if SETTINGS.velocity and SETTINGS.velocity.shallow else []
SECTION_MODEL = MADE_MODEL if MODEL else SHALLOW
OWN_MODEL = MODEL if MODEL and not MADE_MODEL else None


rule make_section:
    input:
        SECTION_MODEL,
        correlations="correlations.nc",
    output:
        section=f"{STEM}.nc",
        segy=[f"{STEM}.stack.sgy", f"{STEM}.migrated.sgy"] if SECTION.segy else [],
    log:
        f"logs/{STEM}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(lambda _: 1000 + 12 * SIZE().stack_bytes / SIZE().components / 1e6),
        runtime=growing(lambda _: 10 + SIZE().stack_bytes / SIZE().components / 1e8),
    params:
        call=call(
            "section",
            watch=OWN_MODEL and fingerprint([OWN_MODEL]),
            # Its own line only, so that a change to one leaves the others alone.
            settings=lambda w: replace(
                SECTION, lines={n: own for n, own in SECTION.lines.items() if n == w.line}
            ),
            velocity=SETTINGS.velocity,
            model=SECTION_MODEL or OWN_MODEL,
        ),
        files=files,
    shell:
        STEP
