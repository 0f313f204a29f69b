"""The `correlations` section."""

from dataclasses import dataclass

from noiselens.base.keys.declare import Components, Keys, Limits, Patterns, Positive


@dataclass(frozen=True)
class ImportSettings(Keys):
    """Responses that are stacked already."""

    files: Patterns
    """A correlations.nc, SAC pairs, or a NoisePy or MSNoise folder of stacks."""
    components: Components = ()
    """The components to take; the first says whether the vertical or the horizontals are imaged. Default:
    all."""
    band_hz: Limits | None = None
    """The band that the stacks hold, as the default for later stages."""
    max_lag_s: Positive | None = None
    """Cut the lags to this. Default: keep all."""
