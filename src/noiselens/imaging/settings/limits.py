"""Images so large, or lengths so small, that the request is taken for a mistake."""

from collections.abc import Sequence

from noiselens.base.layers import Layer
from noiselens.base.wording import size_text, three_digits
from noiselens.errors import UserError

MOST_POINTS, MOST_IN_ONE_MATRIX = 1_000_000, 65_536  # at one depth
TILE_SIDE, MOST_UNTILED = 49, 4096  # points; a tile's matrix then takes 46 MB
MOST_DEPTHS = 10_000
MOST_SPECTRA_BYTES = 500e9


def tile_side(points: int, given: int | str) -> int | None:
    """What the key `tile_side` means for so many points a depth. None if they are focused whole."""
    if given == "none":
        return None
    side, most = (TILE_SIDE, MOST_UNTILED) if given == "auto" else (int(given), int(given) ** 2)
    return side if points > most else None


def check_grid(points: int, depths: int = 1, is_tiled: bool = True) -> None:
    if depths > MOST_DEPTHS:
        raise UserError(
            f"image.depths_m: {depths:,} depths are past the limit of {MOST_DEPTHS:,}. At two jobs each, "
            f"they would take {depths / 1200:,.0f} core-hours or more. Is the step in metres?"
        )
    if points > MOST_POINTS:
        raise UserError(
            f"image.x_m, image.y_m: {points:,} points a depth are past the limit of {MOST_POINTS:,}. Is the "
            "step in metres? Use a coarser one, or image a part"
        )
    if points > MOST_IN_ONE_MATRIX and not is_tiled:
        raise UserError(
            f"image.tile_side: is `none`, and {points:,} points in one matrix would need about "
            f"{size_text(40 * points**2)} of memory. Leave the key out"
        )


def check_image(stations: int, points: int, frequencies: int) -> None:
    check_grid(points)
    if (size := 16.0 * stations**2 * frequencies) > MOST_SPECTRA_BYTES:
        raise UserError(
            f"image.band_hz: {frequencies:,} frequencies of {stations:,} stations would need "
            f"{size_text(size)} of memory, past the limit of {size_text(MOST_SPECTRA_BYTES)}. Narrow the "
            "band, or shorten max_lag_s"
        )


def check_lengths(
    x_m: Sequence[float],
    y_m: Sequence[float],
    layers: Sequence[Layer],
    high_hz: float,
    depths_m: Sequence[float] = (),
) -> None:
    """Each is refused if it is so far below the shortest wavelength that nothing could depend on it."""
    wavelength_m = layers[0].velocity_m_s / high_hz
    lengths_m = {
        "image.depths_m": max(depths_m, default=0),
        "image.x_m": max(x_m, default=0) - min(x_m, default=0),
        "image.y_m": max(y_m, default=0) - min(y_m, default=0),
        "velocity.layers": layers[-1].top_m,
    }
    for key, length_m in lengths_m.items():
        if 0 < length_m < wavelength_m / 25:
            raise UserError(
                f"{key}: spans {length_m:g} m, and the shortest wavelength is {three_digits(wavelength_m)} "
                "m. Are these kilometres? Give metres"
            )
