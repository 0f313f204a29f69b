"""Velocities from the surface waves, and what the imaging takes from them."""

from noiselens.base.keys.declare import part_of
from noiselens.surface_waves.settings import DispersionSettings
from noiselens.surface_waves.settings import MeasureSettings

DISPERSION = SETTINGS.dispersion or (DispersionSettings() if shear_key(SETTINGS) else None)

if DISPERSION:
    REPORTED["dispersion"] = "dispersion.nc"
    SHEAR = None if DISPERSION.shear == "none" else DISPERSION.shear

    rule measure_dispersion:
        input:
            correlations="correlations.nc",
        output:
            measured="dispersion/measured.nc",
            curves="dispersion/curves.nc",
        log:
            "logs/dispersion/measure.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=growing(1000 + DISPERSION.max_pairs / 2),
            runtime=growing(20),
        params:
            call=call("dispersion", settings=part_of(DISPERSION, MeasureSettings)),
            files=files,
        shell:
            STEP

    rule collect_dispersion:
        input:
            measured="dispersion/measured.nc",
            curves="dispersion/curves.nc",
            mean="dispersion/shear/mean.nc" if SHEAR else [],
            batches=[f"dispersion/shear/{batch}.nc" for batch in range(SHEAR.jobs if SHEAR else 0)],
        output:
            dispersion="dispersion.nc",
        log:
            "logs/dispersion/collect.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=growing(1000),
            runtime=growing(5),
        params:
            call=call("shear_volume", settings=DISPERSION),
            files=files,
        shell:
            STEP


if DISPERSION and SHEAR:

    rule invert_shear:
        input:
            curves="dispersion/curves.nc",
        output:
            profiles="dispersion/shear/{batch}.nc",
        log:
            "logs/dispersion/shear-{batch}.log",
        wildcard_constraints:
            batch=r"mean|\d+",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=growing(1000),
            runtime=growing(5 + SHEAR.max_locations / SHEAR.jobs * SHEAR.models / 10000),
        params:
            call=call("shear", settings=SHEAR, batch=lambda wildcards: wildcards.batch),
            files=files,
        shell:
            STEP

    rule export_shear_velocity:
        input:
            dispersion="dispersion.nc",
        output:
            model="shear_velocity.nc",
        log:
            "logs/dispersion/model.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=growing(1000),
            runtime=growing(5),
        params:
            call=call("shear_export:write_model"),
            files=files,
        shell:
            STEP


if shear_key(SETTINGS) == "shallow":

    rule merge_shallow_layers:
        input:
            correlations="correlations.nc",
            mean="dispersion/shear/mean.nc",
        output:
            medium="shallow_layers.nc",
        log:
            "logs/dispersion/layers.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=growing(500),
            runtime=growing(5),
        params:
            call=call(
                "shear_export:write_layers",
                layers=SETTINGS.velocity.layers,
                datum_m=SETTINGS.velocity.datum_m,
                component=SETTINGS.image.component if SETTINGS.image else "auto",
            ),
            files=files,
        shell:
            STEP


if SETTINGS.image and SETTINGS.image.statics in ("auto", "surface_waves"):

    rule derive_surface_statics:
        input:
            correlations="correlations.nc",
        output:
            statics="statics/surface_waves.nc",
        log:
            "logs/statics/surface_waves.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=growing(1000 + MeasureSettings.max_pairs / 2),
            runtime=growing(20),
        params:
            call=call(
                "surface_statics",
                velocity_range_m_s=SETTINGS.dispersion and SETTINGS.dispersion.velocity_range_m_s,
                top_m_s=next((layer.velocity_m_s for layer in SETTINGS.velocity.layers), None),
                component=SETTINGS.image.component,
                imaged_hz=SETTINGS.image.band_hz,
                required=SETTINGS.image.statics == "surface_waves",
            ),
            files=files,
        shell:
            STEP
