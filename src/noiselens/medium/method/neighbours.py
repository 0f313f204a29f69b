"""Rough station delays, from how much later one station hears the echoes than its neighbours do.

Delays of more than a third of a period leave no focus from which a fit could start. But two neighbours
record nearly the same echoes from every source, and the envelope of their correlation skips no cycle.
"""

import numpy as np

from noiselens.base.numerics.interpolation import peak_shift
from noiselens.base.numerics.waves import phasor, power
from noiselens.correlation.method.responses import Mix, Responses

NEIGHBOURS = 6
BOUND_PERIODS = 3.0  # between two stations
TRIALS = 97


def neighbour_delays(responses: Responses, mix: Mix, known_s: np.ndarray) -> np.ndarray:
    """The delays that are left after `known_s`.

    The echoes' own moveout changes slowly over the array, and goes out with the best quadratic surface.
    """
    stations, count = responses.stations, len(responses.stations)
    others = np.argsort(stations.distance_m + np.diag(np.full(count, np.inf)))[
        :, : min(NEIGHBOURS, count - 1)
    ]
    own = np.repeat(np.arange(count), others.shape[1])
    products = []
    for index in range(len(responses.frequency_hz)):
        gathers = responses.at(index, mix, known_s)
        products.append(np.column_stack([np.vecdot(gathers[other], gathers) for other in others.T]).ravel())
    trial_s = np.linspace(-1, 1, TRIALS) * BOUND_PERIODS / responses.band.centre_hz
    envelopes = power(phasor(np.outer(trial_s, responses.frequency_hz)) @ np.array(products)).astype(float)
    best, columns = envelopes[1:-1].argmax(axis=0) + 1, np.arange(len(own))
    before, peak, after = (envelopes[best + step, columns] for step in (-1, 0, 1))
    later_s = trial_s[best] + peak_shift(before, peak, after).clip(-1, 1) * (trial_s[1] - trial_s[0])

    differences = np.zeros((len(own), count))
    differences[columns, own], differences[columns, others.ravel()] = 1, -1
    weighted = differences.T * np.sqrt(peak / (peak.mean() or 1))
    delay_s = np.linalg.solve(weighted @ differences + 1e-3 * np.eye(count), weighted @ later_s)
    x, y = ((stations.xy_m - stations.xy_m.mean(axis=0)) / stations.extents_m[0]).T
    smooth = np.column_stack([np.ones(count), x, y, x * x, x * y, y * y])
    return delay_s - smooth @ np.linalg.lstsq(smooth, delay_s, rcond=1e-3)[0]
