"""How a station's autocorrelations are whitened, and which echoes they can show."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from noiselens.correlation.method.frame import Frame
from noiselens.errors import UserError


@dataclass(frozen=True)
class Recipe:
    """What follows from the band and the lags.

    The spectra are tapered to zero at `edges_hz`. `rate_hz` is that of the correlations.
    """

    edges_hz: tuple[float, float]
    max_lag_s: float
    rate_hz: float

    @classmethod
    def of(cls, band_hz: tuple[float, float], max_lag_s: float, rate_hz: float) -> "Recipe":
        """For recordings, whose spectra reach a little beyond the band."""
        return cls(Frame(max_lag_s, band_hz, max_lag_s, rate_hz).edges_hz, max_lag_s, rate_hz)

    @property
    def width_hz(self) -> float:
        return self.edges_hz[1] - self.edges_hz[0]

    @property
    def pulse_s(self) -> float:
        """From an echo's peak to the first zero of its envelope."""
        return 1.5 / self.width_hz

    @property
    def smoothing_hz(self) -> float:
        """The widest step between the knots of the smooth spectrum.

        It follows ripples of lags up to one over twice this, and so takes them out.
        """
        return min(self.width_hz / 2, 80 / self.max_lag_s)

    @property
    def earliest_s(self) -> float:
        """Before this, an echo cannot be told from the colour of the source.

        What the spline cannot follow rings at about half this time, where it must not pass for a pulse.
        """
        return 2 / self.smoothing_hz

    @cached_property
    def time_s(self) -> np.ndarray:
        """Fine enough for a parabola to find a peak."""
        rate_hz = self.rate_hz * np.ceil(6 * self.edges_hz[1] / self.rate_hz)
        return np.arange(int(self.max_lag_s * rate_hz + 1e-6) + 1) / rate_hz

    def search_s(self, given_s: tuple[float, float] | None = None) -> tuple[float, float]:
        """The times within `given_s` at which an echo can be found. Refuses if there are none."""
        first_s, last_s = given_s or (0, np.inf)
        first_s, last_s = max(first_s, self.earliest_s), min(last_s, self.max_lag_s)
        if self.max_lag_s < self.earliest_s + 2 * self.pulse_s:
            raise UserError(
                f"zero_offset: this band resolves no echo before {self.earliest_s:.3g} s, and the lags end "
                f"at {self.max_lag_s:g} s. Widen band_hz, or raise max_lag_s"
            )
        if first_s >= last_s:
            raise UserError(
                f"zero_offset.search_s: echoes lie only from {self.earliest_s:.3g} to {self.max_lag_s:g} s"
            )
        return float(first_s), float(last_s)

    def taper(self, frequency_hz: np.ndarray) -> np.ndarray:
        """Half a sine over the band, whose pulse has side lobes of 7 %."""
        return np.sin(np.pi * ((frequency_hz - self.edges_hz[0]) / self.width_hz).clip(0, 1))
