"""From correlations.nc to image.nc: the spectra and the station delays once, then two jobs a depth."""

from noiselens.imaging import jobs as imaging
from noiselens.imaging.settings.image import CorrectionSettings, Guides, SpectraSettings
from noiselens.medium.jobs import layers_to, medium_file, surface_file

if IMAGE:
    SHARED = imaging.shared_files(IMAGE)
    AT_DEPTH = {
        "depth_m": depth_of,
        "layers": lambda w: layers_to(VELOCITY, depth_of(w)),
        "propagator": IMAGE.propagator,
    }

    use rule job as prepare_spectra with:
        input:
            correlations="correlations.nc",
            surface=surface_file(VELOCITY),
        output:
            spectra="spectra/{kind,plain|weighted}.nc",
        params:
            **call(
                imaging.PREPARE_SPECTRA,
                settings=part_of(IMAGE, SpectraSettings),
                layers=layers_to(VELOCITY, 0),
                datum_m=VELOCITY.datum_m,
                weighted=lambda w: w.kind == "weighted",
            ),

    use rule job as redatum with:
        input:
            **SHARED,
            plain="spectra/plain.nc",
            medium=lambda w: medium_file(VELOCITY, depth_of(w)),
        output:
            focused="focused/{depth}.nc" if IMAGE.keep_focused else temp("focused/{depth}.nc"),
        params:
            **call(imaging.REDATUM, tiles=IMAGE.tile_side, **AT_DEPTH),

    use rule job as correct with:
        input:
            **SHARED,
            focused="focused/{depth}.nc",
            medium=lambda w: medium_file(VELOCITY, depth_of(w)),
        output:
            corrected="corrected/{depth}.nc",
        priority: 1  # so that focused matrices that are not kept do not pile up
        params:
            **call(imaging.CORRECT, settings=part_of(IMAGE, CorrectionSettings), **AT_DEPTH),

    use rule job as gather_image with:
        input:
            **SHARED,
            corrected=[f"corrected/{depth_name(depth_m)}.nc" for depth_m in IMAGE.depths_m],
        output:
            image="image.nc",
        params:
            **call(imaging.GATHER_IMAGE),

    use rule job as refine_statics with:
        input:
            spectra="spectra/weighted.nc",
            surface_waves=[] if MODEL else "statics/surface_waves.nc",
        output:
            statics="statics/auto.nc",
        params:
            **(
                call(imaging.STATICS_UNDER_MODEL)
                if MODEL
                else call(imaging.REFINE_STATICS, layers=layers_to(VELOCITY, 0))
            ),


if IMAGE and isinstance(IMAGE.statics, Guides):
    GUIDES = IMAGE.statics.guide_depths_m

    use rule job as guide_statics with:
        input:
            spectra="spectra/plain.nc",
            media=[medium_file(VELOCITY, depth_m) for depth_m in GUIDES],
        output:
            statics="statics/guides.nc",
        params:
            **call(
                imaging.GUIDE_STATICS,
                depths_m=GUIDES,
                layers=layers_to(VELOCITY, max(GUIDES)),
                propagator=IMAGE.propagator,
            ),


if IMAGE and isinstance(IMAGE.statics, Path):

    use rule job as table_statics with:
        input:
            spectra="spectra/plain.nc",
        output:
            statics="statics/table.nc",
        params:
            **call(imaging.TABLE_STATICS, watch=watched(IMAGE.statics), table=IMAGE.statics),


if SCAN := SETTINGS.velocity_scan:

    use rule job as scan_velocity with:
        input:
            **SHARED,
            surface=surface_file(VELOCITY),
        output:
            scan="velocity_scan.nc",
        params:
            **call(
                imaging.SCAN_VELOCITY,
                settings=SCAN,
                layers=layers_to(VELOCITY, max(IMAGE.depths_m)),
                depths_m=() if SCAN.times_s else IMAGE.depths_m,
            ),
