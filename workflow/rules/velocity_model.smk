"""The imaging's view of the `velocity` section."""

from noiselens.base.layers import layers_above

MODEL = SETTINGS.velocity.model if SETTINGS.velocity else None


def layers_to(depth_m):
    return layers_above(SETTINGS.velocity.layers, depth_m) if SETTINGS.velocity.layers else ()


def medium_file(depth_m):
    if MODEL:
        return f"media/{depth_name(depth_m)}.nc"
    return "shallow_layers.nc" if SETTINGS.velocity.shallow else []


def surface_file():
    return "model_top.nc" if MODEL and not SETTINGS.velocity.layers else []


if MODEL:
    from noiselens.base.files import netcdf
    from noiselens.medium.files.velocity_model import read_model

    # The workflow's own models are inputs. A user's is watched by its content, depth by depth.
    MADE_MODEL = {"tomography": INVERSION, "dispersion": "shear_velocity.nc"}.get(MODEL, [])
    with plain_errors():
        USER_MODEL = None if MADE_MODEL else read_model(MODEL)

    def model_above(wildcards):
        """The image's datum is known once the spectra exist. Snakemake asks again before the job runs."""
        if not USER_MODEL or not Path("spectra/plain.nc").exists():
            return None
        with netcdf.reading(Path("spectra/plain.nc")) as file:
            return USER_MODEL.above(depth_of(wildcards), float(file.datum_m)).digest()
