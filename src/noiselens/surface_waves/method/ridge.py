"""Following one branch through a dispersion image, and smoothing it into phase and group velocity."""

import numpy as np

from noiselens.base.numerics.arrays import Floats, Integers
from noiselens.base.numerics.interpolation import peak_shift

SMOOTHING = 0.08
"""Standard deviation, in log frequency, of the window in which a curve is taken to be a power law."""

JUMP_COST = 4.0
"""What a change of velocity by a factor e costs a path, in units of one frequency's coherence."""


def follow_ridge(image: Floats, velocity_m_s: Floats) -> Floats:
    """Velocity (frequency) on the path through image (frequency, velocity) that gathers most coherence.

    Dynamic programming, with a cost on jumps, so that the path does not visit an alias or an
    overtone wherever that is briefly the stronger. Velocity falling with frequency, as it nearly
    always does, costs a quarter of velocity rising.
    """
    change = np.log(velocity_m_s)[:, None] - np.log(velocity_m_s)
    cost = JUMP_COST * np.where(change > 0, change, -change / 4) + 20 * change**2
    score, origins = image[0], []
    for row in image[1:]:
        options = score - cost
        origins.append(options.argmax(axis=1))
        score = options.max(axis=1) + row
    path = [int(score.argmax())]
    for origin in reversed(origins):
        path.append(int(origin[path[-1]]))
    return velocity_m_s[path[::-1]]


def climb(image: Floats, start: Integers) -> Integers:
    """Row of the local maximum that each column of image (wavenumber, frequency) rises to from `start`."""
    columns = np.arange(image.shape[1])
    peak = np.clip(start, 1, len(image) - 2)
    for _ in range(len(image)):
        step = image[peak + np.array([[0], [-1], [1]]), columns].argmax(axis=0)
        moved = np.clip(peak + np.array([0, -1, 1])[step], 1, len(image) - 2)
        if np.array_equal(moved, peak):
            break
        peak = moved
    return peak


def refine(image: Floats, wavenumber: Floats, peak: Integers) -> Floats:
    """Wavenumber of the top of the parabola through each column's peak and its two neighbours."""
    below, at, above = image[peak + np.array([[-1], [0], [1]]), np.arange(image.shape[1])]
    shift = peak_shift(below, at, above).clip(-1, 1)
    return np.asarray(np.interp(peak + shift, np.arange(len(wavenumber)), wavenumber))


def window(frequency_hz: Floats, at_hz: Floats) -> Floats:
    """Gaussian weights (at, frequency) in log frequency; each row sums to one."""
    distance = (np.log(frequency_hz / at_hz[:, None]) / SMOOTHING) ** 2 / 2
    weights = np.exp(distance.min(axis=1, keepdims=True) - distance)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def power_law(frequency_hz: Floats, wavenumber: Floats, weight: Floats) -> tuple[Floats, Floats, Floats]:
    """Local fit of ln k = a + b ln f around every frequency.

    Returns the smoothed wavenumber, the slope b, which is phase over group velocity, and the rms
    misfit in ln k.
    """
    weights = window(frequency_hz, frequency_hz) * np.maximum(weight, 1e-6)
    weights /= weights.sum(axis=1, keepdims=True)
    x, y = np.log(frequency_hz), np.log(wavenumber)
    dx, dy = x - (weights @ x)[:, None], y - (weights @ y)[:, None]
    slope = (weights * dx * dy).sum(axis=1) / np.maximum((weights * dx**2).sum(axis=1), 1e-12)
    misfit = np.sqrt((weights * (dy - slope[:, None] * dx) ** 2).sum(axis=1))
    return np.exp(weights @ y + slope * (x - weights @ x)), slope, misfit
