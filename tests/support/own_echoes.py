"""Windows of noise with and without a layer, and the echo that noiselens finds in them."""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.signal.windows import tukey

from noiselens.correlation.method.frame import Frame
from noiselens.section.method.autocorrelation import Whitener, retapered
from noiselens.section.method.echoes import Response, strongest_echo
from noiselens.section.method.recipe import Recipe

RATE_HZ = 20.0


def layer(frequency_hz, time_s, coefficient):
    """Motion of the free surface over one layer, under a wave from below: 1 / (1 + r exp(-i w t))."""
    return 1 / (1 + coefficient * np.exp(-2j * np.pi * frequency_hz * time_s))


def noise(rng, windows, seconds, shape=lambda f: 1):
    """(window, sample), with the amplitude spectrum `shape`."""
    count = round(seconds * RATE_HZ)
    frequency_hz = np.fft.rfftfreq(2 * count, 1 / RATE_HZ)
    spectra = rng.normal(size=(windows, count + 1, 2)).view(complex)[..., 0]
    return np.fft.irfft(spectra * shape(frequency_hz), norm="ortho")[:, :count]


def _resonance(rng):
    centre_hz, quality = rng.uniform(0.8, 5.5), 10 ** rng.uniform(0.3, 1.7)
    return lambda f: 1 / (1 - (f / centre_hz) ** 2 + 1j * f / centre_hz / quality)


def _slope(rng):
    power = rng.uniform(-3, 2)
    return lambda f: (f + 0.05) ** power


def _hump(rng):
    centre_hz, width_hz, gain = rng.uniform(0.5, 5), rng.uniform(0.1, 1), 10 ** rng.uniform(0, 1.5)
    return lambda f: 1 + gain * np.exp(-(((f - centre_hz) / width_hz) ** 2))


def _band_pass(rng):
    low_hz, high_hz, poles = rng.uniform(0.5, 2), rng.uniform(3, 6), rng.choice([2, 4, 8])
    return lambda f: ((1 + (f / high_hz) ** (2 * poles)) * (1 + (low_hz / (f + 1e-3)) ** (2 * poles))) ** -0.5


def _rough(rng):
    """A random walk of 7 dB every half octave."""
    walk = PchipInterpolator(np.linspace(np.log(0.3), np.log(10), 12), np.cumsum(0.8 * rng.normal(size=12)))
    return lambda f: np.exp(walk(np.log(f.clip(0.3, 10))))


def _with_lines(rng, windows, seconds, lines_hz):
    phases = 2 * np.pi * (np.outer(lines_hz, np.arange(round(seconds * RATE_HZ)) / RATE_HZ))
    phases = phases + rng.uniform(0, 2 * np.pi, (windows, len(lines_hz), 1))
    sizes = 10 ** rng.uniform(-1.5, 1) * rng.uniform(0.5, 1, len(lines_hz))
    return noise(rng, windows, seconds) + sizes @ np.cos(phases)


def _depth_phases(rng, windows, seconds):
    """Each earthquake has an echo of its own, from the surface above it."""
    delay_s = rng.uniform(1, 12, (windows, 1))
    return noise(rng, windows, seconds, lambda f: 1 - 0.7 * np.exp(-2j * np.pi * f * delay_s))


# Recordings that hold no echo from the ground. Each is a function of (rng, windows, seconds).
NO_ECHO = {
    "white": noise,
    "sloping": lambda rng, *size: noise(rng, *size, _slope(rng)),
    "band-passed": lambda rng, *size: noise(rng, *size, _band_pass(rng)),
    "hump": lambda rng, *size: noise(rng, *size, _hump(rng)),
    "rough": lambda rng, *size: noise(rng, *size, _rough(rng)),
    "resonance": lambda rng, *size: noise(rng, *size, _resonance(rng)),
    "lines": lambda rng, *size: _with_lines(rng, *size, rng.uniform(1, 5, rng.integers(1, 5))),
    "harmonics": lambda rng, *size: _with_lines(rng, *size, rng.uniform(0.4, 2) * np.arange(1, 5)),
    "depth phases": _depth_phases,
}


def response_of(records, band_hz=(1, 5), max_lag_s=8):
    frame = Frame(records.shape[1] / RATE_HZ, band_hz, max_lag_s, RATE_HZ)
    spectra = np.fft.rfft(records * tukey(records.shape[1], 0.1), frame.length)[:, frame.bins]
    power = abs(retapered(spectra, frame)) ** 2
    recipe = Recipe(frame.edges_hz, max_lag_s, RATE_HZ)
    return Response.of(Whitener(recipe, frame.frequency_hz, frame.window_s).sums(power), recipe), recipe


def echo_in(records, band_hz=(1, 5), max_lag_s=8, traces=1):
    response, recipe = response_of(records, band_hz, max_lag_s)
    return strongest_echo(response, recipe, (recipe.earliest_s, max_lag_s), traces)
