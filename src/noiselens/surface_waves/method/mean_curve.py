"""The array's mean phase and group velocity, their uncertainties, and where they can be believed."""

from dataclasses import dataclass
from enum import IntFlag

import numpy as np
from scipy import ndimage, special

from noiselens.base.numerics.arrays import Floats, Integers, Mask
from noiselens.surface_waves.method.bessel_image import BesselFit, trial_wavenumbers
from noiselens.surface_waves.method.gather import Pairs
from noiselens.surface_waves.method.ridge import climb, follow_ridge, power_law, refine, window

IMAGE_VELOCITIES = 400
JACKKNIFE_GROUPS = 24
LONGEST_WAVELENGTH_APERTURES = 3.0
FALSE_ALARM = 1e-4
LARGEST_ERROR = 0.1
SHORTEST_RUN = 4
SLOPE_RANGE = (0.8, 4.0)
"""Believable ratios of phase to group velocity."""


class Doubt(IntFlag):
    """Why a frequency is not resolved."""

    OUTSIDE_BAND = 1
    WAVELENGTH_TOO_LONG = 2
    AT_VELOCITY_LIMIT = 4
    BELOW_NOISE = 8
    AMBIGUOUS = 16
    UNSTABLE = 32


@dataclass(frozen=True)
class MeanCurve:
    """Values by frequency; errors are one standard deviation. `image` is (frequency, velocity)."""

    frequency_hz: Floats
    phase_m_s: Floats
    phase_error_m_s: Floats
    group_m_s: Floats
    group_error_m_s: Floats
    doubt: Integers
    image: Floats
    image_velocity_m_s: Floats

    @property
    def resolved(self) -> Mask:
        return np.asarray(self.doubt == 0)

    @property
    def wavenumber(self) -> Floats:
        return 2 * np.pi * self.frequency_hz / self.phase_m_s

    @property
    def wavelength_m(self) -> Floats:
        return self.phase_m_s / self.frequency_hz

    def nearest(self, frequency_hz: Floats) -> Integers:
        return np.asarray(np.abs(np.log(self.frequency_hz / frequency_hz[:, None])).argmin(axis=1))

    def at(self, frequency_hz: Floats) -> "MeanCurve":
        """The curve at other frequencies. Those beyond its ends repeat the end and are flagged."""
        nearest = self.nearest(frequency_hz)
        outside = (frequency_hz < self.frequency_hz[0] * 0.999) | (
            frequency_hz > self.frequency_hz[-1] * 1.001
        )
        curves = self.phase_m_s, self.phase_error_m_s, self.group_m_s, self.group_error_m_s
        phase, phase_error, group, group_error = (
            np.interp(frequency_hz, self.frequency_hz, c) for c in curves
        )
        doubt = np.where(outside, int(Doubt.OUTSIDE_BAND), self.doubt[nearest])
        return MeanCurve(
            frequency_hz,
            phase,
            phase_error,
            group,
            group_error,
            doubt,
            self.image[nearest],
            self.image_velocity_m_s,
        )


def mean_curve(
    pairs: Pairs,
    amplitudes: dict[str, Floats],
    kind: str,
    frequency_hz: Floats,
    velocity_range_m_s: tuple[float, float],
    other_wavenumber: Floats | None = None,
) -> MeanCurve:
    """Measure the curve from zero-lag amplitudes (pair, frequency), on closely spaced frequencies.

    Phase velocity is the ridge of the dispersion image, and group velocity is d(omega)/dk along it.
    Errors come from leaving out stations, not pairs: pairs that share a station share its faults.
    """
    slowest, fastest = velocity_range_m_s
    omega = 2 * np.pi * frequency_hz
    trials = trial_wavenumbers(omega[0] / fastest, omega[-1] / slowest, pairs.aperture_m)
    fit = BesselFit(pairs, amplitudes, kind, trials, other_wavenumber)
    by_wavenumber = fit.image()
    velocity = np.geomspace(slowest, fastest, IMAGE_VELOCITIES)
    image = np.array(
        [np.interp(w / velocity, trials, row) for w, row in zip(omega, by_wavenumber.T, strict=True)]
    )

    # On a regular array an alias fits as well as the wave itself; the tie goes to the longer wavelength.
    aliased = velocity / frequency_hz[:, None] < 2 * pairs.spacing_m
    path = follow_ridge(np.where(aliased, 0.85 * image, image), velocity)
    peak = climb(by_wavenumber, np.searchsorted(trials, omega / path))
    height = by_wavenumber[peak, np.arange(len(peak))]

    def smoothed(source: Floats) -> tuple[Floats, Floats, Floats]:
        picked = refine(source, trials, climb(source, peak))
        return power_law(frequency_hz, np.clip(picked, omega / fastest, omega / slowest), height.clip(0) ** 2)

    wavenumber, slope, scatter = smoothed(by_wavenumber)
    groups = np.array_split(pairs.stations, min(JACKKNIFE_GROUPS, len(pairs.stations)))
    partial = [smoothed(fit.image_without(group)) for group in groups]
    phase_error = np.hypot(_jackknife([np.log(k) for k, _, _ in partial]), scatter / 2)
    group_error = _jackknife([np.log(k * np.clip(b, *SLOPE_RANGE)) for k, b, _ in partial])

    phase = np.clip(omega / wavenumber, slowest, fastest)
    group = phase / np.clip(slope, *SLOPE_RANGE)
    average = window(frequency_hz, frequency_hz)
    # The test is on a mean of neighbouring frequencies, which are not independent: no credit is taken for it.
    threshold = -special.stdtrit(max(len(fit.data) - 2, 1), FALSE_ALARM)
    reasons = {
        Doubt.WAVELENGTH_TOO_LONG: phase / frequency_hz > LONGEST_WAVELENGTH_APERTURES * pairs.aperture_m,
        Doubt.AT_VELOCITY_LIMIT: (phase < 1.01 * slowest) | (phase > fastest / 1.01),
        Doubt.BELOW_NOISE: average @ np.minimum(fit.significance(peak), 2 * threshold) < threshold,
        Doubt.AMBIGUOUS: average @ _strongest_rival(image, velocity, path, aliased)
        > 0.95 * (average @ height),
        Doubt.UNSTABLE: (np.maximum(phase_error, scatter) > LARGEST_ERROR)
        | (slope != np.clip(slope, *SLOPE_RANGE)),
    }
    doubt = np.sum([int(reason) * applies for reason, applies in reasons.items()], axis=0)
    # A frequency or two that pass amid failures have passed by chance.
    lasting = ndimage.binary_opening(doubt == 0, np.ones(SHORTEST_RUN, bool))
    doubt[(doubt == 0) & ~lasting] = Doubt.UNSTABLE
    return MeanCurve(
        frequency_hz,
        phase,
        phase * phase_error,
        group,
        group * np.hypot(group_error, phase_error),
        doubt,
        image,
        velocity,
    )


def _jackknife(estimates: list[Floats]) -> Floats:
    return np.asarray(np.sqrt(len(estimates) - 1) * np.std(estimates, axis=0))


def _strongest_rival(image: Floats, velocity_m_s: Floats, path_m_s: Floats, aliased: Mask) -> Floats:
    """Height, at each frequency, of the best maximum of the image other than the one on the path."""
    padded = np.pad(image, ((0, 0), (1, 1)), constant_values=-1)
    rivals = (image >= padded[:, :-2]) & (image >= padded[:, 2:])
    rows = np.arange(len(image))
    own = climb(padded.T, np.searchsorted(velocity_m_s, path_m_s) + 1) - 1
    rivals[rows, own] = False
    rivals &= ~aliased | aliased[rows, own][:, None]
    return np.asarray(np.where(rivals, image, 0).max(axis=1))
