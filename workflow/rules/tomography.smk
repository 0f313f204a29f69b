"""From first-arrival picks to tomography.nc: one inversion, then its appraisal in parallel."""

from noiselens.tomography import jobs as tomography
from noiselens.tomography.settings import InversionSettings, ProductSettings

TOMOGRAPHY, INVERSION = SETTINGS.tomography, "tomography/inversion.nc"

if TOMOGRAPHY:

    use rule job as invert_picks with:
        output:
            inversion=INVERSION,
        params:
            **call(
                tomography.INVERT_PICKS,
                watch=watched(*TOMOGRAPHY.files),
                settings=part_of(TOMOGRAPHY, InversionSettings),
            ),

    use rule job as tomography_resolution with:
        input:
            inversion=INVERSION,
        output:
            output="tomography/resolution.nc",
        params:
            **call(tomography.RESOLUTION),

    use rule job as tomography_trade_off with:
        input:
            inversion=INVERSION,
        output:
            output="tomography/trade_off_{factor}.nc",
        params:
            **call(tomography.TRADE_OFF, factor=lambda w: float(w.factor)),

    use rule job as tomography_checkerboard with:
        input:
            inversion=INVERSION,
            resolution="tomography/resolution.nc",
        output:
            output="tomography/checkerboard_{number}.nc",
        params:
            **call(tomography.CHECKERBOARD, board=lambda w: TOMOGRAPHY.checkerboards[int(w.number)]),

    use rule job as tomography_characteristic with:
        input:
            inversion=INVERSION,
        output:
            output="tomography/characteristic.nc",
        params:
            **call(tomography.CHARACTERISTIC),

    use rule job as tomography_products with:
        input:
            inversion=INVERSION,
            resolution="tomography/resolution.nc",
            trade_offs=[f"tomography/trade_off_{factor}.nc" for factor in TOMOGRAPHY.trade_off],
            checkerboards=[f"tomography/checkerboard_{n}.nc" for n in range(len(TOMOGRAPHY.checkerboards))],
            characteristic="tomography/characteristic.nc" if TOMOGRAPHY.characteristic_model else [],
        output:
            output="tomography.nc",
        params:
            **call(tomography.COLLECT, settings=part_of(TOMOGRAPHY, ProductSettings)),
