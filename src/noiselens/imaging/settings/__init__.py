"""The config sections `image` and `velocity_scan`."""

from noiselens.base.keys.config import Config
from noiselens.correlation.settings import require_source, source_of
from noiselens.errors import UserError
from noiselens.imaging.settings.image import ImageSettings, ScanSettings
from noiselens.imaging.settings.limits import check_lengths

SECTIONS = {"image": ImageSettings, "velocity_scan": ScanSettings}


def check(config: Config) -> None:
    require_source(config, "image")
    require_source(config, "velocity_scan")
    for name, needed in (("image", "velocity"), ("velocity_scan", "image")):
        if getattr(config, name) and not getattr(config, needed):
            raise UserError(f"{needed}: is missing, and {name} needs it")
    if (
        (image := config.image)
        and config.velocity.layers
        and (band_hz := image.band_hz or source_of(config).band_hz)
    ):
        check_lengths(image.x_m, image.y_m, config.velocity.layers, band_hz[1], image.depths_m)
