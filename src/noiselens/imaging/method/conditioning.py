"""From folded traces to the band's spectra: mute, mask and taper."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from noiselens.base.numerics.tapers import cubic_ramp
from noiselens.correlation.method.responses import Band


def mute(distance_m: np.ndarray, lag_s: np.ndarray, speed_m_s: float | None, band: Band) -> np.ndarray:
    """The share that a mute at this speed leaves. The direct wave rings for about one pulse."""
    if not speed_m_s:
        return np.ones(np.broadcast(distance_m, lag_s).shape)
    return cubic_ramp((lag_s - distance_m / speed_m_s) * band.width_hz / 2)


@dataclass(frozen=True, eq=False)
class Conditioning:
    """What is done to each correlation before it is focused.

    `lag_s` starts at zero. The spectra repeat in time after `period_s`. `mask_length_m` fades out pairs as 1
    - exp(-d^2 / 2 length^2) (Touma et al. 2021). `half_tapered` traces have been through `clutter.passband`,
    and take only the rest of the band's taper.
    """

    lag_s: np.ndarray
    band: Band
    period_s: float
    mute_velocity_m_s: float | None = None
    taper_band: bool = True
    mask_length_m: float | None = None
    half_tapered: bool = False

    @cached_property
    def frequency_hz(self) -> np.ndarray:
        """The centres of equal bins that fill the band."""
        count = max(4, int(np.ceil(self.band.width_hz * self.period_s)))
        return self.band.low_hz + (np.arange(count) + 0.5) * self.band.width_hz / count

    @cached_property
    def _transform(self) -> np.ndarray:
        """Scaled so that the spectra, summed over frequency, give the band's analytic signal at lag zero."""
        place = (self.frequency_hz - self.band.low_hz) / self.band.width_hz
        weight = (
            np.sin(np.pi * place) ** (1 if self.half_tapered else 2)
            if self.taper_band
            else np.ones_like(place)
        )
        weight *= 2 * self.lag_s[1] * self.band.width_hz / len(place)
        fade = cubic_ramp((self.lag_s[-1] - self.lag_s) * self.band.high_hz)
        return (np.exp(-2j * np.pi * np.outer(self.lag_s, self.frequency_hz)) * weight * fade[:, None]).view(
            float
        )

    def transform(self, traces: np.ndarray) -> np.ndarray:
        """The band's spectra (..., frequency) of traces (..., lag), with no mute."""
        return (traces @ self._transform).view(complex)

    def mute(self, distance_m: np.ndarray) -> np.ndarray:
        """The share (pair, lag) that the mute leaves."""
        return mute(distance_m[:, None], self.lag_s, self.mute_velocity_m_s, self.band)

    def spectra(self, parts: np.ndarray, distance_m: np.ndarray) -> np.ndarray:
        """The muted and masked spectra (part, pair, frequency) of traces (part, pair, lag)."""
        spectra = self.transform(parts * self.mute(distance_m))
        if self.mask_length_m:
            spectra *= -np.expm1(-0.5 * (distance_m[:, None] / self.mask_length_m) ** 2)
        return spectra
