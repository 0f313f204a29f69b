"""From correlations.nc to dispersion.nc: the curves once, then their inversion in parallel."""

from noiselens.surface_waves import jobs as surface_waves
from noiselens.surface_waves.settings import MeasureSettings, dispersion_of

DISPERSION = dispersion_of(SETTINGS)
SHEAR = DISPERSION and DISPERSION.shear != "none" and DISPERSION.shear

if DISPERSION:

    use rule job as measure_dispersion with:
        input:
            correlations="correlations.nc",
        output:
            measured="dispersion/measured.nc",
            curves="dispersion/curves.nc",
        params:
            **call(surface_waves.MEASURE, settings=part_of(DISPERSION, MeasureSettings)),

    use rule job as collect_dispersion with:
        input:
            measured="dispersion/measured.nc",
            curves="dispersion/curves.nc",
            mean="dispersion/shear/mean.nc" if SHEAR else [],
            batches=[f"dispersion/shear/{batch}.nc" for batch in range(SHEAR.jobs if SHEAR else 0)],
        output:
            dispersion="dispersion.nc",
        params:
            **call(surface_waves.COLLECT, settings=DISPERSION),


if SHEAR:

    use rule job as invert_shear with:
        input:
            curves="dispersion/curves.nc",
        output:
            profiles=r"dispersion/shear/{batch,mean|\d+}.nc",
        params:
            **call(surface_waves.INVERT_SHEAR, settings=SHEAR, batch=lambda w: w.batch),

    use rule job as export_shear_velocity with:
        input:
            dispersion="dispersion.nc",
        output:
            model="shear_velocity.nc",
        params:
            **call(surface_waves.EXPORT_MODEL),
