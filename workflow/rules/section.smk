"""A reflection section for each line of stations."""

from noiselens.section import jobs as section

if SECTION := SETTINGS.section:
    STEM = "section-{line}" if SECTION.lines else "section"
    MADE_VELOCITIES = Path("shallow_layers.nc") if VELOCITY and VELOCITY.shallow else MADE_MODEL
    OWN_MODEL = None if MADE_MODEL else MODEL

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
