"""Samples of the wavefield behind the curves (Hillers and Campillo 2018, figures 3, 4, 11 and 12)."""

from dataclasses import replace

import numpy as np
from scipy import fft

from noiselens.base.numerics.arrays import Floats, Integers
from noiselens.surface_waves.method.frequency_time import log_envelopes
from noiselens.surface_waves.method.local import Velocities
from noiselens.surface_waves.method.mean_curve import MeanCurve
from noiselens.surface_waves.method.shapes import focal_shape
from noiselens.surface_waves.method.spectra import zero_lag
from noiselens.surface_waves.method.survey import Measured

ORBITS = 6
ORBIT_PERIODS = np.linspace(-1, 1, 81)


def middle_row(mean: MeanCurve) -> int:
    """The middle one of the resolved frequencies, or else of all."""
    rows = np.flatnonzero(mean.resolved) if mean.resolved.any() else np.arange(len(mean.resolved))
    return int(rows[len(rows) // 2])


def frequency_time_panel(
    found: Measured, picks: Velocities, limits_m_s: tuple[float, float]
) -> tuple[int, Floats]:
    """The longest of the pairs with most picks, and its stacked envelopes on the dispersion image's axes."""
    gather, mean = found.gather, found.mean
    pair = int(np.lexsort((gather.pairs.distance_m, picks.resolved.sum(axis=0)))[-1])
    traces = {name: gather.traces[name][[pair]] for name in found.wave.components}
    one = replace(gather, pairs=gather.pairs.take(np.array([pair])), traces=traces)
    time_s = gather.pairs.distance_m[pair] / mean.image_velocity_m_s
    rows = [
        np.interp(time_s / step_s, np.arange(stack.shape[1]), stack[0], right=-np.inf)
        for step_s, stack, _ in log_envelopes(one, found.wave.components, mean, limits_m_s)
    ]
    return pair, np.exp(np.minimum(rows, 0))


def particle_motion(found: Measured, row: int) -> tuple[Integers, Floats]:
    """Pairs from one to four wavelengths long, and the motion (R or Z, pair, time) under a vertical force.

    That is ZR and ZZ in an octave about the frequency of `row`, for a period to each side of the mean group
    time. A Rayleigh wave is even in lag on both, so the two sides are added.
    """
    gather, mean, frequency = found.gather, found.mean, found.mean.frequency_hz[row]
    wanted_m = np.linspace(1, 4, ORBITS) * mean.wavelength_m[row]
    wanted_m *= min(1, gather.pairs.aperture_m / wanted_m[-1])
    pairs = np.array([*dict.fromkeys(abs(gather.pairs.distance_m - wanted_m[:, None]).argmin(axis=1))])
    length = 2 * len(gather.lag_s)
    bins_hz = fft.rfftfreq(length, gather.step_s)
    spectra = fft.rfft([gather.traces[name][pairs] for name in ("ZR", "ZZ")], length)
    even = (spectra * np.exp(-2j * np.pi * bins_hz * gather.lag_s[0])).real
    time_s = gather.pairs.distance_m[pairs, None] / mean.group_m_s[row] + ORBIT_PERIODS / frequency
    passed = even * np.exp(-6 * (bins_hz / frequency - 1) ** 2)
    motion = np.einsum("cpf,ptf->cpt", passed, np.cos(2 * np.pi * bins_hz * time_s[..., None]))
    return pairs, motion / abs(motion).max(axis=(0, 2), keepdims=True).clip(1e-30)


def spot_shapes(waves: dict[str, Measured], row: int) -> dict[str, Floats]:
    """By component, each pair's zero-lag amplitude and the array's mean shape, (2, pair).

    The shape has the mean curves' wavenumbers, and its size is fitted within two wavelengths.
    """
    shapes = {}
    for found in waves.values():
        distance_m = found.gather.pairs.distance_m
        near = distance_m <= max(2 * found.mean.wavelength_m[row], distance_m.min())
        for name, spectra in found.spectra.items():
            amplitude = zero_lag(spectra[..., row])
            present = waves.values() if name in ("RR", "TT") else [found]
            basis = np.column_stack(
                [focal_shape(name, own.wave.kind, own.mean.wavenumber[row] * distance_m) for own in present]
            )
            both = np.array([amplitude, basis @ np.linalg.lstsq(basis[near], amplitude[near])[0]])
            shapes[name] = both / max(abs(amplitude[near]).max(), 1e-30)
    return shapes
