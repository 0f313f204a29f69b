"""Catch lengths in the config that can only be kilometres."""

from collections.abc import Sequence

from noiselens.base.layers import Layer
from noiselens.base.rounding import three_digits
from noiselens.errors import UserError
from noiselens.imaging.settings.image import SpectraSettings


def check_lengths(
    grid: SpectraSettings, layers: Sequence[Layer], high_hz: float, depths_m: Sequence[float] = ()
) -> None:
    """Each is refused if it is so far below the shortest wavelength that nothing could depend on it."""
    wavelength_m = layers[0].velocity_m_s / high_hz
    lengths_m = {
        "image.depths_m": max(depths_m, default=0),
        "image.x_m": max(grid.x_m, default=0) - min(grid.x_m, default=0),
        "image.y_m": max(grid.y_m, default=0) - min(grid.y_m, default=0),
        "velocity.layers": layers[-1].top_m,
    }
    for key, length_m in lengths_m.items():
        if 0 < length_m < wavelength_m / 25:
            raise UserError(
                f"{key}: spans {length_m:g} m, and the shortest wavelength is {three_digits(wavelength_m)} "
                "m. Are these kilometres? Give metres"
            )
