"""From first-arrival picks to tomography.nc: one inversion, then its appraisal in parallel."""

from noiselens.base.files.finding import fingerprint
from noiselens.base.keys.declare import part_of
from noiselens.tomography.settings import InversionSettings
from noiselens.tomography.settings import ProductSettings

INVERSION = "tomography/inversion.nc"

if SETTINGS.tomography:
    TOMOGRAPHY = SETTINGS.tomography
    with plain_errors():
        PICKS = fingerprint(TOMOGRAPHY.files)
    # A pick takes at least 12 bytes of a .sgt file, or 40 of a table, and 25 kB as a ray.
    PICK_COUNT = TOMOGRAPHY.picks.stat().st_size / (12 if TOMOGRAPHY.picks.suffix.lower() == ".sgt" else 40)
    RAYS_MB = 600 + PICK_COUNT / 40
    RAYS_MINUTES = 15 + PICK_COUNT / 2000
    REPORTED["tomography"] = "tomography.nc"

    rule invert_picks:
        output:
            inversion=INVERSION,
        log:
            "logs/tomography/inversion.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=growing(RAYS_MB),
            runtime=growing(RAYS_MINUTES),
        params:
            call=call("tomography", watch=PICKS, settings=part_of(TOMOGRAPHY, InversionSettings)),
            files=files,
        shell:
            STEP

    rule tomography_resolution:
        input:
            inversion=INVERSION,
        output:
            output="tomography/resolution.nc",
        log:
            "logs/tomography/resolution.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=growing(RAYS_MB + 600),
            runtime=growing(RAYS_MINUTES),
        params:
            call=call("tomography_appraisal:resolution"),
            files=files,
        shell:
            STEP

    rule tomography_trade_off:
        input:
            inversion=INVERSION,
        output:
            output="tomography/trade_off_{factor}.nc",
        log:
            "logs/tomography/trade_off_{factor}.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=growing(RAYS_MB),
            runtime=growing(RAYS_MINUTES),
        params:
            call=call("tomography_appraisal:trade_off", factor=lambda wildcards: float(wildcards.factor)),
            files=files,
        shell:
            STEP

    rule tomography_checkerboard:
        input:
            inversion=INVERSION,
        output:
            output="tomography/checkerboard_{number}.nc",
        log:
            "logs/tomography/checkerboard_{number}.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=growing(RAYS_MB),
            runtime=growing(RAYS_MINUTES),
        params:
            call=call(
                "tomography_appraisal:checkerboard",
                board=lambda wildcards: TOMOGRAPHY.checkerboards[int(wildcards.number)],
            ),
            files=files,
        shell:
            STEP

    rule tomography_characteristic:
        input:
            inversion=INVERSION,
        output:
            output="tomography/characteristic.nc",
        log:
            "logs/tomography/characteristic.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=growing(RAYS_MB),
            runtime=growing(RAYS_MINUTES),
        params:
            call=call("tomography_appraisal:characteristic"),
            files=files,
        shell:
            STEP

    rule tomography_products:
        input:
            inversion=INVERSION,
            resolution="tomography/resolution.nc",
            trade_offs=[f"tomography/trade_off_{factor}.nc" for factor in TOMOGRAPHY.trade_off],
            checkerboards=[f"tomography/checkerboard_{n}.nc" for n in range(len(TOMOGRAPHY.checkerboards))],
            characteristic="tomography/characteristic.nc" if TOMOGRAPHY.characteristic_model else [],
        output:
            output="tomography.nc",
        log:
            "logs/tomography/products.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=growing(1000),
            runtime=growing(10),
        params:
            call=call("tomography_products", settings=part_of(TOMOGRAPHY, ProductSettings)),
            files=files,
        shell:
            STEP
