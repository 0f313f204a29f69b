"""Sizes past which a request is taken for a mistake. All lie well above real surveys."""

from noiselens.base.rounding import size_text
from noiselens.errors import UserError

MOST_POINTS = 65_536  # at one depth
MOST_DEPTHS = 10_000
MOST_SPECTRA_BYTES = 500e9


def check_grid(points: int, depths: int = 1) -> None:
    if depths > MOST_DEPTHS:
        raise UserError(
            f"image.depths_m: {depths:,} depths are past the limit of {MOST_DEPTHS:,}. At two jobs each, "
            f"they would take {depths / 1200:,.0f} core-hours or more. Is the step in metres?"
        )
    if points > MOST_POINTS:
        raise UserError(
            f"image.x_m, image.y_m: {points:,} points a depth are past the limit of {MOST_POINTS:,}. Each "
            f"depth would need about {size_text(40 * points**2)} of memory. Use a coarser step, or image in "
            "tiles"
        )


def check_image(stations: int, points: int, frequencies: int) -> None:
    check_grid(points)
    if (size := 16.0 * stations**2 * frequencies) > MOST_SPECTRA_BYTES:
        raise UserError(
            f"image.band_hz: {frequencies:,} frequencies of {stations:,} stations would need "
            f"{size_text(size)} of memory, past the limit of {size_text(MOST_SPECTRA_BYTES)}. Narrow the "
            "band, or shorten max_lag_s"
        )
