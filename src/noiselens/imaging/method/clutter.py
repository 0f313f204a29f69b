"""Measure the surface waves and their coda, and weigh each pair and lag by how little of them it holds.

Clutter is told from echoes by its history. At any offset the direct wave comes first, and what it scatters
can only fade. Power that rises again later has come from below, and is left at its full amplitude.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from noiselens.base.numerics.interpolation import linear_weights
from noiselens.base.numerics.tapers import cubic_ramp
from noiselens.base.numerics.waves import power
from noiselens.correlation.method.responses import Band
from noiselens.correlation.method.splitting import half_difference

MOST_OFFSETS = 200
# Standard deviations of the smoothing along lag, over the bandwidth: about half a pulse, and a whole one.
ARRAY_SMOOTHING, OWN_SMOOTHING = 0.4, 0.8
OWN_SHARE = 0.7  # a trace's own power rests on few samples, so the array's at that offset steadies it
CHANCE_RISE_DB = 15.0  # from trough to peak of one pair's random power; n pairs leave 1 / sqrt(n) of it
ECHO_RISE_DB = 5.0  # beyond that, for power to count wholly as an echo's
QUIET_QUANTILE = 0.25
DIRECT_WAVE_DB = 1.0  # by which its line must beat every fixed lag
TRIAL_SPEEDS = 300


@dataclass(frozen=True, eq=False)
class Stacks:
    """Two-sided `traces` (pair, lag), and if known their `halves` and each half's count of `windows`."""

    traces: np.ndarray
    halves: np.ndarray | None = None
    windows: np.ndarray | None = None

    def take(self, pairs: np.ndarray) -> "Stacks":
        halves, windows = (None if own is None else own[:, pairs] for own in (self.halves, self.windows))
        return Stacks(self.traces[pairs], halves, windows)

    def times(self, weights: np.ndarray) -> "Stacks":
        return Stacks(
            self.traces * weights, None if self.halves is None else self.halves * weights, self.windows
        )


def passband(stacks: Stacks, step_s: float, band: Band) -> tuple[Stacks, np.ndarray]:
    """The stacks under the square root of the band's Hann taper, and their envelopes' power (pair, lag).

    Whitened correlations ring for many periods at the edges of their band. Weights that change with
    lag would spread that ringing over the whole band, so the edges are taken down first. The power is
    the stack's plus its noise's. Weights made from it then favour neither, and the noise floor stays true.
    """
    count = stacks.traces.shape[-1]
    length = fft.next_fast_len(count + count // 2, real=True)
    place = (fft.rfftfreq(length, step_s) - band.low_hz) / band.width_hz
    fade = cubic_ramp((count // 2 - np.abs(np.arange(count) - count // 2)) * step_s * band.high_hz)

    def analytic(traces: np.ndarray) -> np.ndarray:
        spectra = fft.rfft(traces * fade, length) * 2 * np.sin(np.pi * place.clip(0, 1))
        return fft.ifft(spectra, length)[..., :count]

    full = analytic(stacks.traces)
    if stacks.halves is None or stacks.windows is None:
        return Stacks(full.real), power(full)
    halves = analytic(stacks.halves)
    return Stacks(full.real, halves.real, stacks.windows), power(full) + power(
        half_difference(halves, stacks.windows)
    )


def _sides(values: np.ndarray) -> np.ndarray:
    """(pair, lag) on lags symmetric about zero, as (sign of lag, pair, lag >= 0)."""
    zero = values.shape[-1] // 2
    return np.stack([values[:, zero:], values[:, zero::-1]])


def _smooth(values: np.ndarray, samples: float) -> np.ndarray:
    return ndimage.gaussian_filter1d(values, samples, axis=-1, mode="mirror", truncate=3)


@dataclass(frozen=True, eq=False)
class Clutter:
    """The array's typical power `level` against offset and lag, as (offset, lag >= 0).

    `echo_share` runs from 0, where that power is taken for noise and surface waves, to 1 where it has clearly
    risen again. `quiet` is the power once the surface waves have died away. `direct_m_s` is None if no direct
    wave stands out.
    """

    offset_m: np.ndarray
    lag_s: np.ndarray
    band: Band
    level: np.ndarray
    echo_share: np.ndarray
    quiet: float
    direct_m_s: float | None

    @property
    def usual_weights(self) -> np.ndarray:
        """The weights (offset, lag >= 0) of a pair that is as loud as the others at its offset."""
        return np.minimum(self.quiet / self.level, 1) ** (1 - self.echo_share)

    def weights(self, envelope_power: np.ndarray, distance_m: np.ndarray) -> np.ndarray:
        """For two-sided traces (pair, lag): the quiet power over each one's own, and at most one.

        The inverse of the clutter's variance gives a weak echo its best ratio of signal to noise. The two
        signs of lag are weighed apart, since a storm fills mostly one of them.
        """
        between = linear_weights(distance_m, self.offset_m)
        level, echo_share = np.exp(between @ np.log(self.level)), between @ self.echo_share
        own = _smooth(_sides(envelope_power) / level, OWN_SMOOTHING / self.band.width_hz / self.lag_s[1])
        variance = level * (1 - OWN_SHARE + OWN_SHARE * own)
        late, early = np.minimum(self.quiet / variance, 1) ** (1 - echo_share)
        return np.hstack([early[:, :0:-1], late])


def measure_clutter(
    envelope_power: np.ndarray, distance_m: np.ndarray, step_s: float, band: Band, top_m_s: float
) -> Clutter:
    """Find the direct wave, and the typical power against offset and lag.

    From the power of `passband`, for a sample of the array's pairs. `top_m_s` is the top layer's speed.
    """
    folded = _smooth(_sides(envelope_power).mean(axis=0), ARRAY_SMOOTHING / band.width_hz / step_s)
    # Logarithms are averaged, so that no loud pair sets the level of its neighbours.
    folded = np.log(folded + 1e-9 * folded.mean(dtype=float))
    lag_s = np.arange(folded.shape[1]) * step_s
    # The last lags are faded out, and say nothing of the level.
    whole = max(2, int(np.searchsorted(lag_s, lag_s[-1] - 1 / band.high_hz - 1 / band.width_hz)))
    folded[:, whole:] = folded[:, whole - 1, None]
    direct_m_s = _direct_speed(folded, distance_m, lag_s, band)

    speed_m_s = min(direct_m_s or top_m_s, top_m_s)

    # Over this width of offsets, the direct wave moves by a quarter of its pulse.
    width_m = max(0.25 * speed_m_s / band.width_hz, 2 * distance_m.max() / MOST_OFFSETS)
    offset_m = np.arange(0, distance_m.max() + width_m / 2, width_m / 2)
    apart = ((offset_m[:, None] - distance_m) / width_m) ** 2
    near = np.exp(-0.5 * (apart - apart.min(axis=1, keepdims=True)))
    level = np.exp(near @ folded / near.sum(axis=1, keepdims=True))

    after = lag_s >= offset_m[:, None] / speed_m_s
    fading = np.where(after, np.minimum.accumulate(np.where(after, level, np.inf), axis=1), level)
    usual = np.abs(offset_m[:, None] - distance_m).argmin(axis=0)
    quiet = float(np.quantile(fading[usual], QUIET_QUANTILE))
    chance_db = CHANCE_RISE_DB * np.sqrt((near**2).sum(axis=1)) / near.sum(axis=1)
    rise_db = 10 * np.log10(level / fading) - chance_db[:, None]
    return Clutter(offset_m, lag_s, band, level, cubic_ramp(rise_db / ECHO_RISE_DB), quiet, direct_m_s)


def _direct_speed(
    log_power: np.ndarray, distance_m: np.ndarray, lag_s: np.ndarray, band: Band
) -> float | None:
    """The speed along which the pairs are loudest, unless they are as loud at one lag, as from an echo."""
    usual_m = float(np.median(distance_m))
    speeds_m_s = usual_m / np.geomspace(lag_s[1], lag_s[-1], TRIAL_SPEEDS)
    over = log_power - np.quantile(log_power, QUIET_QUANTILE, axis=1, keepdims=True)
    sample = np.rint(distance_m / speeds_m_s[:, None] / lag_s[1]).astype(int)
    along = np.where(sample < len(lag_s), over[np.arange(len(over)), sample.clip(max=len(lag_s) - 1)], 0)
    best = int(along.mean(axis=1).argmax())
    stands_db = 10 / np.log(10) * (along[best].mean() - over.mean(axis=0).max())
    return float(speeds_m_s[best]) if stands_db > DIRECT_WAVE_DB else None
