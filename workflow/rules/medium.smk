"""From velocities and surface waves to the medium above each depth."""

from noiselens.medium import jobs as medium

# A model that another stage makes is an input. A user's is watched by its content, depth by depth.
MODEL = VELOCITY and VELOCITY.model
MADE_MODEL = medium.MADE_MODELS.get(MODEL, [])

if MODEL:
    from noiselens.medium.files.velocity_model import digest_above, read_model

    with plain_errors():
        USER_MODEL = None if MADE_MODEL else read_model(MODEL)

    use rule job as model_top with:
        input:
            MADE_MODEL,
        output:
            medium="model_top.nc",
        params:
            **call(
                medium.MODEL_TOP,
                watch=USER_MODEL and USER_MODEL.above(0.0, None).digest(),
                model=MADE_MODEL or MODEL,
                ratio=VELOCITY.model_ratio,
            ),

    use rule job as trace_model with:
        input:
            MADE_MODEL,
            spectra="spectra/plain.nc",
        output:
            medium="media/{depth}.nc",
        params:
            **call(
                medium.TRACE_MODEL,
                watch=lambda w: USER_MODEL
                and digest_above(USER_MODEL, depth_of(w), Path("spectra/plain.nc")),
                model=MADE_MODEL or MODEL,
                depth_m=depth_of,
                ratio=VELOCITY.model_ratio,
                layers=lambda w: medium.layers_to(VELOCITY, depth_of(w)),
            ),


if VELOCITY and VELOCITY.shallow:

    use rule job as merge_shallow_layers with:
        input:
            correlations="correlations.nc",
            mean="dispersion/shear/mean.nc",
        output:
            medium="shallow_layers.nc",
        params:
            **call(
                medium.SHALLOW_LAYERS,
                layers=VELOCITY.layers,
                datum_m=VELOCITY.datum_m,
                component=IMAGE.component if IMAGE else "auto",
            ),


if IMAGE:

    use rule job as derive_surface_statics with:
        input:
            correlations="correlations.nc",
        output:
            statics="statics/surface_waves.nc",
        params:
            **call(
                medium.SURFACE_STATICS,
                velocity_range_m_s=SETTINGS.dispersion and SETTINGS.dispersion.velocity_range_m_s,
                top_m_s=next((layer.velocity_m_s for layer in VELOCITY.layers), None),
                component=IMAGE.component,
                imaged_hz=IMAGE.band_hz,
                required=IMAGE.statics == "surface_waves",
            ),
