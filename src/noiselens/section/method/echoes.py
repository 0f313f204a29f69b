"""The strongest echo in a station's reflection response, if it has one.

An echo must pass two tests. It must exceed the scatter between windows, which random noise does not. And it
must be a pulse of its own, which the ringing of a coloured spectrum is not, though that repeats in every
window.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noiselens.base.numerics.interpolation import peak_shift
from noiselens.base.numerics.statistics import running_mean
from noiselens.section.method.autocorrelation import Sums
from noiselens.section.method.recipe import Recipe

CHANCE = 1e-3  # that random noise gives an echo anywhere in a survey
CONTRAST = 2.0  # of a pulse's envelope over that around it
WEAKEST = 0.005  # a reflection coefficient under this may be what whitening leaves of a smooth spectrum
SIGN_DOUBT = 0.05  # the chance of the opposite sign above which none is given
RAYLEIGH_MEDIAN = np.sqrt(2 * np.log(2))  # of the envelope of noise, in standard deviations


class Echo(NamedTuple):
    """`sign` is 1 for a harder layer below, -1 for a softer one, and 0 where that cannot be told."""

    found: bool = False
    time_s: float = 0.0
    time_error_s: float = 0.0
    amplitude: float = 0.0
    snr: float = 0.0
    sign: int = 0


@dataclass(frozen=True, eq=False)
class Response:
    """One station's mean analytic trace, and each sample's standard error with its degrees of freedom."""

    trace: np.ndarray
    error: np.ndarray
    freedom: float

    @classmethod
    def of(cls, sums: Sums, recipe: Recipe) -> "Response":
        """A single window has no scatter, so its error is the trace's own median level."""
        count, time_s = int(sums.windows), recipe.time_s
        trace = sums.traces / max(count, 1)
        if count < 2:
            late = abs(trace[time_s >= recipe.earliest_s])
            cells = len(late) * time_s[1] / recipe.pulse_s  # a median uses half of each one's two degrees
            return cls(trace, np.full(len(trace), np.median(late) / RAYLEIGH_MEDIAN), max(cells, 1))
        variance = (sums.squares / count - abs(trace) ** 2).clip(0) / (2 * (count - 1))
        variance = running_mean(variance, round(2 * recipe.pulse_s / time_s[1]))
        return cls(trace, np.sqrt(variance), 4 * (count - 1))


def find_all(
    sums: Sums, recipe: Recipe, search_s: tuple[float, float], fewest: int
) -> tuple[list[list[Response]], list[list[Echo]]]:
    """By component and station. No echo is sought in under `fewest` windows."""
    rows = zip(sums.traces, sums.squares, sums.windows)
    responses = [[Response.of(Sums(*own), recipe) for own in zip(*row)] for row in rows]
    sought = sums.windows >= fewest
    echoes = [
        [
            strongest_echo(own, recipe, search_s, sought.sum()) if wanted else Echo()
            for own, wanted in zip(*row)
        ]
        for row in zip(responses, sought)
    ]
    return responses, echoes


def least_snr(response: Response, trials: float) -> float:
    """The envelope, in standard errors, that noise passes in any of so many trials with `CHANCE`.

    Half its square follows Fisher's F law with 2 and `freedom` degrees.
    """
    return float(np.sqrt(response.freedom * np.expm1(2 / response.freedom * np.log(trials / CHANCE))))


def strongest_echo(response: Response, recipe: Recipe, search_s: tuple[float, float], traces: int) -> Echo:
    """`traces` counts those of the whole survey, as each is one more chance of a false alarm."""
    time_s, envelope = recipe.time_s, abs(response.trace)
    # Noise reaches a high level about three times as often as the pulses that fit into the search.
    trials = traces * 3 * max((search_s[1] - search_s[0]) / recipe.pulse_s, 1)
    level = np.maximum(least_snr(response, trials) * response.error, WEAKEST)
    is_peak = np.r_[False, (envelope[1:-1] > envelope[:-2]) & (envelope[1:-1] >= envelope[2:]), False]
    peaks = np.flatnonzero(is_peak & (envelope > level) & (time_s >= search_s[0]) & (time_s <= search_s[1]))
    for peak in peaks[np.argsort(-envelope[peaks])]:
        if _is_pulse(envelope, time_s - time_s[peak], envelope[peak], recipe):
            echo = _measure(response, recipe, peak)
            if echo.found and search_s[0] <= echo.time_s <= search_s[1]:
                return echo
    return Echo()


def _is_pulse(envelope: np.ndarray, after_s: np.ndarray, height: float, recipe: Recipe) -> bool:
    """Whether the envelope is low for `earliest_s` before a peak, and falls again after it.

    That also rules out the multiples of an echo that comes too early to be found.
    """
    before = envelope[(after_s >= -recipe.earliest_s) & (after_s <= -recipe.pulse_s)]
    after = envelope[(after_s > 0) & (after_s <= recipe.pulse_s)]
    return bool(CONTRAST * max(before.max(initial=0), after.min()) < height)


def _measure(response: Response, recipe: Recipe, peak: int) -> Echo:
    """The largest swing under the envelope's peak. Its error allows that its neighbour may be the echo."""
    time_s, trace = recipe.time_s, response.trace.real
    size, error = abs(trace), max(float(response.error[peak]), 1e-6 * abs(response.trace[peak]))
    swings = 1 + np.flatnonzero((size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:]))
    swings = swings[abs(time_s[swings] - time_s[peak]) < recipe.pulse_s]
    if not len(swings):
        return Echo()
    before, at, after = (np.sign(trace[swings]) * trace[swings + step] for step in (-1, 0, 1))
    shift = peak_shift(before, at, after)
    heights, times_s = at + shift * (after - before) / 4, time_s[swings] + shift * time_s[1]
    best = int(heights.argmax())
    # The trace is a matched filter's output, so a swing's likelihood goes as exp(height^2 / 2 error^2).
    odds = np.exp((heights**2 - heights[best] ** 2) / (2 * error**2))
    odds /= odds.sum()
    radians_s = np.sqrt((2 * at - before - after)[best] / at[best]) / time_s[1]
    variance_s2 = (error / heights[best] / radians_s) ** 2 + odds @ (times_s - times_s[best]) ** 2
    sign = int(np.sign(trace[swings[best]]))
    is_sure = odds[np.sign(trace[swings]) != sign].sum() < SIGN_DOUBT
    return Echo(
        True, times_s[best], np.sqrt(variance_s2), sign * heights[best], heights[best] / error, sign * is_sure
    )
