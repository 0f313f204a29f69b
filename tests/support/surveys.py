"""Small surveys with known contents, for tests of the imaging."""

from functools import lru_cache

import numpy as np
from scipy.special import hankel2
from stack_files import write_correlations

from noiselens.base.geometry import Grid, Stations
from noiselens.base.layers import Layer
from noiselens.base.numerics.waves import power
from noiselens.commands.synthetic.crust import Crust, echo_spectra
from noiselens.correlation.method.responses import Band, Responses
from noiselens.correlation.method.stacks import Correlations
from noiselens.imaging.method.corrections.chains import stages_of
from noiselens.imaging.method.focusing import focus
from noiselens.imaging.method.noise_floor import clutter_floor, trust_threshold
from noiselens.imaging.method.redatum import Focuser
from noiselens.imaging.method.scene import Plane
from noiselens.imaging.method.validation import correct
from noiselens.medium.method.propagator import Medium, Propagator

BAND = Band(0.5, 1.5)
FREQUENCY_HZ = np.linspace(0.5, 1.5, 16)[1:-1]
LAYERS = (Layer(0, 3000),)
DEPTH_M = 9000.0
GRID = Grid(np.arange(-8, 9) * 1000.0, np.arange(-8, 9) * 1000.0)
POINTS = [(-3000, 2000, DEPTH_M, 1), (4000, -1000, DEPTH_M, 0.8), (0, -5000, DEPTH_M, 0.9)]


def array(east=9, north=9, step_m=1800.0, seed=0, relief_m=0.0):
    rng = np.random.default_rng(seed)
    sites = Grid(*((np.arange(n) - (n - 1) / 2) * step_m for n in (east, north))).xy_m
    sites += rng.uniform(-0.2, 0.2, sites.shape) * step_m * [east > 1, north > 1]
    names = tuple(f"XX.S{n:03d}" for n in range(len(sites)))
    return Stations(names, *sites.T, rng.uniform(-relief_m, relief_m, len(sites)))


def delays(stations, rms_s, seed=1):
    """Random, less the plane that no method can find."""
    plane = np.c_[np.ones(len(stations)), stations.xy_m]
    delay_s = np.random.default_rng(seed).normal(size=len(stations))
    delay_s -= plane @ np.linalg.lstsq(plane, delay_s)[0]
    return delay_s * rms_s / delay_s.std()


def speckle(count=400, seed=2, depth_m=DEPTH_M):
    rng = np.random.default_rng(seed)
    return np.c_[rng.uniform(-7000, 7000, (count, 2)), np.full(count, depth_m), rng.normal(size=count)]


def responses(stations, signal, noise=0.05, seed=3):
    """`signal` (frequency, station, station) at unit rms or zero, under white noise and a Hann taper."""
    rng = np.random.default_rng(seed)
    parts = rng.normal(size=(2, *signal.shape, 2)).view(complex)[..., 0] * noise / 2
    parts = parts + parts.swapaxes(2, 3)
    parts[0] += signal / (signal.std() or 1)
    parts *= (1 - np.eye(len(stations))) * np.sin(np.pi * (FREQUENCY_HZ[:, None, None] - 0.5)) ** 2
    return Responses(stations, BAND, FREQUENCY_HZ, parts.astype("c8"))


def echoes(stations, scatterers=POINTS, delay_s=0.0, layers=LAYERS, **options):
    crust = Crust(stations, layers, np.array(scatterers, float), delay_s)
    return responses(stations, echo_spectra(crust, FREQUENCY_HZ), **options)


def surface_waves(stations, seed):
    """Slow, and scattered by a few basins: they arrive as late as an echo, and are alike in both halves."""
    rng = np.random.default_rng(seed)
    basins_m = np.linalg.norm(stations.xy_m[:, None] - rng.uniform(-7000, 7000, (6, 2)), axis=2) + 300
    waves = [hankel2(0, 2 * np.pi * hz * basins_m / 1500) for hz in FREQUENCY_HZ]
    direct = hankel2(0, 2 * np.pi * FREQUENCY_HZ[:, None, None] * (stations.distance_m + 300) / 1500)
    return direct + np.array([wave @ wave.T for wave in waves])


def plane_of(data, grid=GRID, depth_m=DEPTH_M, layers=LAYERS, kind="phase_shift"):
    """The plane and its noise floor."""
    focuser = Focuser(Propagator(data.stations, grid, Medium(layers), depth_m, data.frequency_hz, kind))
    focused = focus(data, focuser)
    return Plane(focuser, data.band, focused.matrices, lambda: data), focused.floor


@lru_cache(64)
def without_echoes(correction, seed, repeating=False):
    """A plane of noise, or of `repeating` clutter, with its noise floor and its correction.

    The clutter is random from pair to pair, and the same in both halves.
    """
    stations = array()
    data = responses(stations, np.zeros((len(FREQUENCY_HZ), len(stations), len(stations))), 1, seed)
    data.spectra[1] *= 0.1 if repeating else 1
    plane, floor = plane_of(data)
    return plane, floor, correct(plane, floor, stages_of(correction))


def alarms(correction, rates, seed):
    """The shares (mask, rate) of a plane that pass as `trusted` in noise, and as `coherent` in clutter."""
    plane, floor, result = without_echoes(correction, seed)
    stations, found = plane.responses.stations, result.against_noise
    limits = np.array([trust_threshold(rate, stations, GRID, plane.cell_m) for rate in rates])[:, None]
    trusted = power(found.crossed) > limits * floor * found.floor_gain
    plane, _, result = without_echoes(correction, seed, True)
    floor, found = clutter_floor(plane.focuser, plane.responses, plane.cell_m)[0], result.against_clutter
    return np.mean([trusted, power(found.crossed) > limits * floor * found.floor_gain], axis=2)


def similarity(a, b):
    return np.corrcoef(np.ravel(a), np.ravel(b))[0, 1]


def write_echoes(path, crust, noise=0.02, seed=4):
    """A crust's echoes from 0.5 to 1.5 Hz as a correlations.nc with halves, and lags to 12 s."""
    frequency_hz, lag_s = np.arange(10, 31) / 20, np.arange(-72, 73) / 6
    source, receiver = np.triu_indices(len(crust.stations))
    spectra = echo_spectra(crust, frequency_hz)[:, source, receiver].T * np.hanning(21)
    traces = (spectra @ np.exp(2j * np.pi * np.outer(frequency_hz, abs(lag_s)))).real[None]
    halves = traces + noise * abs(traces).max() * np.random.default_rng(seed).normal(size=(2, *traces.shape))
    windows = np.full(halves.shape[:3], 10)
    stacks = Correlations(
        crust.stations, ("ZZ",), source, receiver, lag_s, halves.mean(axis=0), halves, windows, (0.5, 1.5)
    )
    write_correlations(path, stacks)
    return str(path)
