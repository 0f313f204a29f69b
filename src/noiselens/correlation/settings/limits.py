"""Sizes of correlations past which a request is taken for a mistake."""

from noiselens.base.wording import size_text
from noiselens.errors import UserError

MOST_STATIONS = 10_000
MOST_LAGS = 2_000_001


def check_correlations(key: str, stations: int, lags: int, components: int) -> None:
    size = size_text(6.0 * stations * (stations + 1) * lags * components)
    if stations > MOST_STATIONS:
        raise UserError(
            f"stations: {stations:,} are past the limit of {MOST_STATIONS:,}. Their correlations would fill "
            f"{size}"
        )
    if lags > MOST_LAGS:
        raise UserError(
            f"{key}.max_lag_s: {lags:,} lags are past the limit of {MOST_LAGS:,}. The correlations would "
            f"fill {size}"
        )
