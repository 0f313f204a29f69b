"""Keep only as many frequencies as one depth's echoes need.

The spectra span all lags, but a depth's echoes arrive within a short time. Whatever focuses on it is a sum
over frequency of the responses times two propagators, and over that short time their product follows by
interpolation from a few frequencies. So the same sums can be taken over those alone.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from noiselens.base.numerics.waves import phasor
from noiselens.correlation.method.responses import Band, Responses
from noiselens.imaging.method.skeleton import TOLERANCE, find_skeleton
from noiselens.medium.method.propagator import Propagator

REACH_PULSES = 5  # the farthest echo time from the depth's that is looked at, over the bandwidth
REACH_PERIODS = 2  # what two stations' delays may add to that
SAMPLED = 24  # stations, and as many points
SAMPLES_A_FREQUENCY = 12


def reach_s(band: Band) -> float:
    return REACH_PULSES / band.width_hz + REACH_PERIODS / band.centre_hz


def thinned(responses: Responses, propagators: Sequence[Propagator]) -> Responses:
    """Responses that give the same foci through these propagators, within `reach_s` of their echo time.

    They hold for sums over the whole band, but not for a part of it. Where little would be saved, they are
    the given ones.
    """
    products = np.hstack([_products(propagator, reach_s(responses.band)) for propagator in propagators])
    skeleton = find_skeleton(products, TOLERANCE, real=False)
    if skeleton.weights is None:
        return responses
    order = np.argsort(skeleton.rows)
    parts, _, *pairs = responses.spectra.shape
    spectra = skeleton.weights[order].conj() @ responses.spectra.reshape(parts, len(products), -1)
    frequency_hz = responses.frequency_hz[skeleton.rows[order]]
    return replace(responses, frequency_hz=frequency_hz, spectra=spectra.reshape(parts, len(order), *pairs))


def _products(propagator: Propagator, reach_s: float) -> np.ndarray:
    """(frequency, sample): ways down and up again, each shifted in time. The outermost are among them."""
    rng, frequency_hz = np.random.default_rng(0), propagator.frequency_hz
    stations, points = (_spread(own.xy_m, rng) for own in (propagator.stations, propagator.grid))
    ways = np.array(list(propagator.matrices(stations, points))).reshape(len(frequency_hz), -1)
    count = SAMPLES_A_FREQUENCY * len(frequency_hz)
    down, up = rng.integers(ways.shape[1], size=(2, count))
    up[::2] = down[::2]  # the earliest and the latest echoes take one way twice
    shift_s = reach_s * np.cos(np.pi * rng.random(count))
    products = ways[:, down].astype(complex) * ways[:, up]
    return products / (np.abs(products).max() or 1) * phasor(np.outer(frequency_hz, shift_s))


def _spread(xy_m: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    corners = (xy_m @ [[1, 1, -1, -1], [1, -1, 1, -1]]).argmax(axis=0)
    return np.unique(np.r_[corners, rng.integers(len(xy_m), size=SAMPLED)])
