"""The grid of frequencies and lags that all windows of a survey share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from noiselens.base.numerics.tapers import cosine_ramp

TAPER = 0.05  # of the window, at each end


def _smooth(least: int) -> int:
    """SciPy's `next_fast_len` for a real transform of a few samples, so that planning need not load SciPy."""
    return next(count for count in range(least, 2 * least + 1) if 30 ** count.bit_length() % count == 0)


@dataclass(frozen=True)
class Frame:
    """The frequencies, lags and tapers that all windows of a survey share."""

    window_s: float
    band_hz: tuple[float, float]
    max_lag_s: float
    rate_hz: float

    @cached_property
    def length(self) -> int:
        """Samples at `rate_hz` in a padded window, whose round duration suits most recording rates."""
        least_s = self.window_s + self.max_lag_s
        unit_s = 10.0 ** np.floor(np.log10(least_s / (100 if least_s > 100 else 10)))
        return int(np.ceil(_smooth(int(np.ceil(least_s / unit_s))) * unit_s * self.rate_hz - 1e-6))

    @property
    def duration_s(self) -> float:
        return self.length / self.rate_hz

    @property
    def edges_hz(self) -> tuple[float, float]:
        """Where the cosine flanks outside the band reach zero."""
        low, high = self.band_hz
        flank = (high - low) / 4
        return low - min(low / 2, flank), min(high + min(high / 5, flank), self.rate_hz / 2)

    @cached_property
    def bins(self) -> slice:
        low, high = (edge * self.duration_s for edge in self.edges_hz)
        return slice(int(low) + 1, int(np.ceil(high - 1e-6)))

    @cached_property
    def frequency_hz(self) -> np.ndarray:
        return np.arange(self.bins.start, self.bins.stop) / self.duration_s

    @cached_property
    def passband(self) -> np.ndarray:
        corners = [self.edges_hz[0], *self.band_hz, self.edges_hz[1]]
        return np.sin(np.pi / 2 * np.interp(self.frequency_hz, corners, [0, 1, 1, 0])).astype("f4")

    @property
    def lag_s(self) -> np.ndarray:
        half = int(np.ceil(self.max_lag_s * self.rate_hz - 1e-6))
        return np.arange(-half, half + 1) / self.rate_hz

    @property
    def gap_taper_s(self) -> float:
        return min(1 / self.band_hz[0], TAPER * self.window_s)

    def taper(self, time_s: np.ndarray) -> np.ndarray:
        """A window's weight at times from its start."""
        return cosine_ramp(np.minimum(time_s, self.window_s - time_s) / (TAPER * self.window_s))
