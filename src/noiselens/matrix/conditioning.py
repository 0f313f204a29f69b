"""From folded traces to the band's spectra: mute, balance, mask and taper."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from noiselens.matrix.responses import Band
from noiselens.numerics.tapers import cubic_ramp

BALANCE_PERIODS = 3.0  # an echo is shorter than this, so balancing keeps it above its surroundings


@dataclass(frozen=True, eq=False)
class Conditioning:
    """`lag_s` starts at zero. The spectra repeat in time after `period_s`.

    `mask_length_m` fades out pairs as 1 - exp(-d^2 / 2 length^2) (Touma et al. 2021).
    """

    lag_s: np.ndarray
    band: Band
    period_s: float
    mute_velocity_m_s: float | None = None
    taper_band: bool = True
    mask_length_m: float | None = None
    balance: bool = False

    @cached_property
    def frequency_hz(self) -> np.ndarray:
        """The centres of equal bins that fill the band."""
        count = max(4, int(np.ceil(self.band.width_hz * self.period_s)))
        return self.band.low_hz + (np.arange(count) + 0.5) * self.band.width_hz / count

    @cached_property
    def _transform(self) -> np.ndarray:
        """Scaled so that the spectra, summed over frequency, give the band's analytic signal at lag zero."""
        place = (self.frequency_hz - self.band.low_hz) / self.band.width_hz
        weight = np.sin(np.pi * place) ** 2 if self.taper_band else np.ones_like(place)
        weight *= 2 * self.lag_s[1] * self.band.width_hz / len(place)
        fade = cubic_ramp((self.lag_s[-1] - self.lag_s) * self.band.high_hz)
        return (np.exp(-2j * np.pi * np.outer(self.lag_s, self.frequency_hz)) * weight * fade[:, None]).view(
            float
        )

    def transform(self, traces: np.ndarray) -> np.ndarray:
        """(..., lag) to (..., frequency), with no mute."""
        return (traces @ self._transform).view(complex)

    def spectra(self, parts: np.ndarray, distance_m: np.ndarray) -> np.ndarray:
        """(part, pair, lag) to (part, pair, frequency)."""
        if self.balance:
            parts = self._balanced(parts)
        if self.mute_velocity_m_s:
            # The direct wave rings for about the inverse of the bandwidth.
            after_s = self.lag_s - distance_m[:, None] / self.mute_velocity_m_s
            parts = parts * cubic_ramp(after_s * self.band.width_hz / 2)
        spectra = self.transform(parts)
        if self.mask_length_m:
            spectra *= -np.expm1(-0.5 * (distance_m[:, None] / self.mask_length_m) ** 2)
        return spectra

    def _balanced(self, parts: np.ndarray) -> np.ndarray:
        """Each trace over its smoothed envelope in the band, so that no ringing basin outweighs the rest."""
        from scipy import fft, ndimage

        count, step_s = len(self.lag_s), self.lag_s[1]
        frequency_hz = fft.rfftfreq(2 * count, step_s)
        inside = (frequency_hz >= self.band.low_hz) & (frequency_hz <= self.band.high_hz)
        passed = fft.irfft(fft.rfft(parts[0], 2 * count) * inside)[:, :count]
        width = max(1, round(BALANCE_PERIODS / self.band.centre_hz / step_s))
        level = ndimage.uniform_filter1d(ndimage.uniform_filter1d(passed**2, width), width).clip(0)
        level += 1e-4 * level.mean(axis=1, keepdims=True)
        return parts / np.sqrt(np.where(level > 0, level, 1))
