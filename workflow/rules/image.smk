"""From correlations.nc to image.nc: the spectra once, then two jobs a depth."""

from noiselens.base.files.finding import fingerprint
from noiselens.pipeline import costs
from noiselens.base.keys.declare import part_of
from noiselens.imaging.settings.image import CorrectionSettings
from noiselens.imaging.settings.image import Guides
from noiselens.imaging.settings.image import SpectraSettings

IMAGE = SETTINGS.image
REPORTED["image"] = "image.nc"
FOCUSED = "focused/{depth}.nc" if IMAGE.keep_focused else temp("focused/{depth}.nc")
SPECTRA = "spectra/weighted.nc" if IMAGE.statics in ("auto", "surface_waves") else "spectra/plain.nc"
if isinstance(IMAGE.statics, str):
    STATICS = [] if IMAGE.statics == "none" else f"statics/{IMAGE.statics}.nc"
else:
    STATICS = "statics/guides.nc" if isinstance(IMAGE.statics, Guides) else "statics/table.nc"
DEPTH_THREADS = max(1, min(4, (workflow.resource_settings.cores or 4) // len(IMAGE.depths_m)))
AT_DEPTH = {"depth_m": depth_of, "layers": lambda w: layers_to(depth_of(w)), "propagator": IMAGE.propagator}


wildcard_constraints:
    depth=r"[\d.]+m",


rule prepare_spectra:
    input:
        correlations="correlations.nc",
        surface=surface_file(),
    output:
        spectra="spectra/{kind,plain|weighted}.nc",
    log:
        "logs/spectra/{kind}.log",
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=growing(lambda _: costs.spectra(SIZE()).mem_mb),
        runtime=growing(lambda _: costs.spectra(SIZE()).runtime),
    params:
        call=call(
            "spectra",
            settings=part_of(IMAGE, SpectraSettings),
            layers=layers_to(0),
            datum_m=SETTINGS.velocity.datum_m,
            weighted=lambda w: w.kind == "weighted",
        ),
        files=files,
    shell:
        STEP


rule redatum:
    input:
        plain="spectra/plain.nc",
        spectra=SPECTRA,
        statics=STATICS,
        medium=lambda w: medium_file(depth_of(w)),
    output:
        focused=FOCUSED,
    log:
        "logs/focused/{depth}.log",
    conda:
        ENVIRONMENT
    threads: DEPTH_THREADS
    resources:
        mem_mb=growing(lambda _: costs.redatum(SIZE()).mem_mb),
        runtime=growing(lambda _: costs.redatum(SIZE()).runtime),
    params:
        call=call("redatum", **AT_DEPTH),
        files=files,
    shell:
        STEP


rule correct:
    input:
        focused="focused/{depth}.nc",
        spectra=SPECTRA,
        statics=STATICS,
        medium=lambda w: medium_file(depth_of(w)),
    output:
        corrected="corrected/{depth}.nc",
    log:
        "logs/corrected/{depth}.log",
    priority: 1  # so that focused matrices that are not kept do not pile up
    conda:
        ENVIRONMENT
    threads: DEPTH_THREADS
    resources:
        mem_mb=growing(lambda _: costs.correct(SIZE()).mem_mb),
        runtime=growing(lambda _: costs.correct(SIZE()).runtime),
    params:
        call=call("correct", settings=part_of(IMAGE, CorrectionSettings), **AT_DEPTH),
        files=files,
    shell:
        STEP


rule gather_image:
    input:
        corrected=[f"corrected/{depth_name(depth_m)}.nc" for depth_m in sorted(set(IMAGE.depths_m))],
        spectra=SPECTRA,
        statics=STATICS,
    output:
        image="image.nc",
    log:
        "logs/image.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(lambda _: costs.volume(SIZE()).mem_mb),
        runtime=growing(lambda _: costs.volume(SIZE()).runtime),
    params:
        call=call("gather_image"),
        files=files,
    shell:
        STEP


if IMAGE.statics == "auto":

    rule refine_statics:
        input:
            spectra=SPECTRA,
            surface_waves=[] if MODEL else "statics/surface_waves.nc",
        output:
            statics=STATICS,
        log:
            "logs/statics/auto.log",
        conda:
            ENVIRONMENT
        threads: 2
        resources:
            mem_mb=growing(lambda _: costs.statics(SIZE()).mem_mb),
            runtime=growing(lambda _: costs.statics(SIZE()).runtime),
        params:
            call=call("auto_statics:under_model") if MODEL else call("auto_statics", layers=layers_to(0)),
            files=files,
        shell:
            STEP

elif isinstance(IMAGE.statics, Guides):
    GUIDES = IMAGE.statics.guide_depths_m

    rule guide_statics:
        input:
            spectra="spectra/plain.nc",
            media=[medium_file(depth_m) for depth_m in GUIDES],
        output:
            statics=STATICS,
        log:
            "logs/statics/guides.log",
        conda:
            ENVIRONMENT
        threads: 4
        resources:
            mem_mb=growing(lambda _: costs.correct(SIZE(), len(GUIDES)).mem_mb),
            runtime=growing(lambda _: costs.correct(SIZE(), len(GUIDES)).runtime),
        params:
            call=call(
                "statics:from_guides",
                depths_m=GUIDES,
                layers=layers_to(max(GUIDES)),
                propagator=IMAGE.propagator,
            ),
            files=files,
        shell:
            STEP

elif not isinstance(IMAGE.statics, str):
    with plain_errors():
        DELAY_TABLE = fingerprint([IMAGE.statics])

    rule table_statics:
        input:
            spectra="spectra/plain.nc",
        output:
            statics=STATICS,
        log:
            "logs/statics/table.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=growing(500),
            runtime=growing(5),
        params:
            call=call("statics:from_table", watch=DELAY_TABLE, table=IMAGE.statics),
            files=files,
        shell:
            STEP


if SETTINGS.velocity_scan:
    REPORTED["velocity_scan"] = "velocity_scan.nc"

    rule scan_velocity:
        input:
            spectra=SPECTRA,
            statics=STATICS,
            surface=surface_file(),
        output:
            scan="velocity_scan.nc",
        log:
            "logs/velocity_scan.log",
        conda:
            ENVIRONMENT
        threads: 4
        resources:
            mem_mb=growing(lambda _: costs.redatum(SIZE()).mem_mb),
            runtime=growing(lambda _: costs.correct(SIZE(), 20).runtime),
        params:
            call=call(
                "velocity_scan",
                settings=SETTINGS.velocity_scan,
                layers=layers_to(max(IMAGE.depths_m)),
                depths_m=() if SETTINGS.velocity_scan.times_s else IMAGE.depths_m,
            ),
            files=files,
        shell:
            STEP
