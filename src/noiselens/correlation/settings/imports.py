"""The `correlations` section."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ImportSettings:
    files: tuple[str, ...]
    components: tuple[str, ...] = ()
    band_hz: tuple[float, float] | None = None
    max_lag_s: float | None = None
