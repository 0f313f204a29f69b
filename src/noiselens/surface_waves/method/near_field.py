"""The phase velocity that a horizontally polarised wave seems to have within a few wavelengths.

A Love wave exists only through the layering. Where that is weak, the mode has not yet parted from the
direct S wave at the distances on which local velocities are measured, and the phase there senses less
deep than the mode does. So this forward model takes the whole SH response, and not its first pole.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from noiselens.base.numerics.arrays import Complexes, Floats
from noiselens.surface_waves.method.forward import Observations
from noiselens.surface_waves.method.shapes import outgoing_phase

QUALITY = 30.0
"""Attenuation, which takes the poles off the path of integration."""

WAVENUMBERS = np.arange(0.002, 3.5, 0.005)
"""In units of the observed wavenumber."""

OFFSETS = np.arange(0.5, 3.01, 0.125)
"""In observed wavelengths."""


def surface_response(omega: Floats, wavenumber: Floats, top_m: Floats, shear_m_s: Floats) -> Complexes:
    """Displacement over traction at the surface for SH plane waves, with density as in `Observations`.

    From the half-space up, a layer of stiffness s = mu nu, nu^2 = k^2 - (omega / vs)^2, turns the
    stiffness S below it into s (S + s tanh(nu h)) / (s + S tanh(nu h)).
    """
    rigidity = (shear_m_s / shear_m_s[0]) ** 2.25
    decay = [np.sqrt(wavenumber**2 - (omega / speed) ** 2 * (1 + 1j / QUALITY)) for speed in shear_m_s]
    stiffness = rigidity[-1] * decay[-1]
    for mu, nu, thickness in zip(rigidity[-2::-1], decay[-2::-1], np.diff(top_m)[::-1]):
        own, tanh = mu * nu, np.tanh(nu * thickness)
        stiffness = own * (stiffness + own * tanh) / (own + stiffness * tanh)
    return np.asarray(1 / stiffness)


@dataclass(frozen=True)
class NearFieldLove(Observations):
    """Phase velocities that were measured on near pairs, as if of one outgoing mode.

    `weights` (datum, offset) says how much the pairs at each of `OFFSETS` counted.
    """

    weights: Floats

    @cached_property
    def _hankel_transform(self) -> Floats:
        taper = np.sin(np.pi / 2 * np.clip((WAVENUMBERS[-1] - WAVENUMBERS) / 2, 0, 1)) ** 2
        return special.j0(2 * np.pi * np.outer(WAVENUMBERS, OFFSETS)) * (WAVENUMBERS * taper)[:, None]

    def predict(self, top_m: Floats, shear_m_s: Floats, vp_vs: float) -> Floats:
        omega = 2 * np.pi * self.frequency_hz[:, None]
        wavenumber = omega / self.velocity_m_s[:, None] * WAVENUMBERS
        field = surface_response(omega, wavenumber, top_m, shear_m_s) @ self._hankel_transform
        # A correlation is the Green's function a quarter of a cycle on.
        kr = 2 * np.pi * OFFSETS
        late = np.unwrap(np.angle(-1j * field * np.exp(-1j * outgoing_phase("ZZ", kr))))
        return np.asarray(self.velocity_m_s / (1 + (self.weights * late) @ kr / (self.weights @ kr**2)))


def offset_weights(wavelengths: Floats, relative_error: Floats) -> Floats:
    """Weights (frequency, offset) in a least-squares slowness, from each pair's (frequency, pair) values."""
    nearest = np.abs(wavelengths[..., None] - OFFSETS).argmin(axis=-1)
    return np.array(
        [np.bincount(at, 1 / error**2, len(OFFSETS)) for at, error in zip(nearest, relative_error)]
    )
