"""From a 3-D velocity model to the medium of each depth."""


rule model_top:
    input:
        MADE_MODEL,
    output:
        medium="model_top.nc",
    log:
        "logs/model_top.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        call=call(
            "velocity_model:surface",
            watch=USER_MODEL and USER_MODEL.above(0.0, None).digest(),
            model=MADE_MODEL or MODEL,
            ratio=SETTINGS.velocity.model_ratio,
        ),
        files=files,
    shell:
        STEP


rule trace_model:
    input:
        MADE_MODEL,
        spectra="spectra/plain.nc",
    output:
        medium="media/{depth}.nc",
    log:
        "logs/media/{depth}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(15),
    params:
        call=call(
            "velocity_model",
            watch=model_above,
            model=MADE_MODEL or MODEL,
            depth_m=depth_of,
            ratio=SETTINGS.velocity.model_ratio,
            layers=lambda wildcards: layers_to(depth_of(wildcards)),
        ),
        files=files,
    shell:
        STEP
