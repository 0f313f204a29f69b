"""Echoes behind the papers' kind of aberration, one delay for each plane wave.

The waves are summed directly over slowness, which shares nothing with the imaging's propagator or its laws.
"""

import numpy as np

from noiselens.base.layers import path_lengths_m


def ripples(rms_s, widest_s_m, seed, waviness=2.0):
    """A smooth random delay of the slowness (..., east and north) of the rising wave.

    Within `widest_s_m` it has this rms, and neither mean nor tilt.
    """
    rng = np.random.default_rng(seed)
    rates, shifts = rng.normal(0, waviness / widest_s_m, (2, 30)), rng.uniform(0, 2 * np.pi, 30)
    inside = np.random.default_rng(0).uniform(-1, 1, (3000, 2))
    inside = widest_s_m * inside[np.hypot(*inside.T) < 1]

    def rough(slowness):
        return np.cos(slowness @ rates + shifts).sum(axis=-1)

    plane = np.linalg.lstsq(np.c_[np.ones(len(inside)), inside], rough(inside))[0]

    def level(slowness):
        return rough(slowness) - plane[0] - slowness @ plane[1:]

    scale = rms_s / level(inside).std()
    return lambda slowness: scale * level(slowness)


def spectra_behind(stations, layers, patches, frequency_hz, period_m, steepest_sine=0.9):
    """The responses (frequency, station, station) of patches, each a law and its scatterers at one depth.

    Scatterers are rows of x_m, y_m, depth_m and strength. The field repeats every `period_m`.
    """
    slowness = np.array([1 / layer.velocity_m_s for layer in layers])
    spectra = np.zeros((len(frequency_hz), len(stations), len(stations)), np.complex64)
    for law, scatterers in patches:
        scatterers = np.array(scatterers, float)
        lengths_m = path_lengths_m(layers, 0.0, scatterers[0, 2])
        limit = steepest_sine * slowness[lengths_m > 0].min()
        for index, hz in enumerate(frequency_hz):
            count = int(limit * hz * period_m)
            axis = np.arange(-count, count + 1) / (hz * period_m)
            rays = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
            rays = rays[np.hypot(*rays.T) < limit]
            size = np.hypot(*rays.T)
            time_s = np.sqrt((slowness**2 - size[:, None] ** 2).clip(0)) @ lengths_m + law(rays)
            waves = np.sin(np.pi / 2 * (6 * (1 - size / limit)).clip(max=1)) ** 2 * _turn(-hz * time_s)
            paths = (_turn(-hz * stations.xy_m @ rays.T) * waves.astype("c8")) @ _turn(
                hz * rays @ scatterers[:, :2].T
            )
            spectra[index] += (paths * scatterers[:, 3] / len(rays)) @ paths.T
    return spectra


def _turn(cycles):
    angle = (2 * np.pi * cycles).astype("f4")
    return np.cos(angle) + 1j * np.sin(angle)
