"""Surface waves with a known answer, made without any of the code that measures them.

Correlations come from sums of plane waves, from rays, or from the wave equation of a membrane.
"""

import warnings
from dataclasses import dataclass, replace

import disba
import numpy as np
import pytest
from scipy import fft, linalg, special

from noiselens.base.geometry import Stations
from noiselens.correlation.method.stacks import Correlations
from noiselens.surface_waves.method.gather import Gather, Pairs

QUALITY = 30.0
ELLIPTICITY = 0.7
LANDERS_X_M = np.r_[-454, -374, -289, -209, -169, -129, -89, -49, -20:161:20, 200, 240, 285, 331].astype(
    float
)
"""22 stations over 785 m, about 80, 40 and 20 m apart, as in Hillers and Campillo (2018)."""


def disba_velocity(layers, period_s, wave, velocity):
    solver = disba.PhaseDispersion if velocity == "phase" else disba.GroupDispersion
    return solver(*layers)(period_s, wave=wave).velocity


def surf96_velocity(layers, period_s, wave, velocity):
    """By Herrmann's Fortran, which shares no code with the inversion's forward model."""
    pysurf96 = pytest.importorskip("pysurf96", reason="pysurf96 has no wheel for this platform")
    with warnings.catch_warnings(action="ignore"):  # it casts the unused ends of its work arrays
        return pysurf96.surf96(*layers, period_s, wave, 1, velocity, False)


@dataclass(frozen=True)
class Ground:
    """Flat layers over a half-space."""

    top_m: tuple
    shear_m_s: tuple
    vp_vs: float = 1.8

    def curve(self, frequency_hz, wave="rayleigh", velocity="phase", solver=disba_velocity):
        # The solvers search for roots in steps of 5 m/s, so the model is scaled to crustal speeds in km/s.
        scale = 2 / self.shear_m_s[0]
        shear, thickness = scale * np.array(self.shear_m_s), scale * np.append(np.diff(self.top_m), 0)
        layers = thickness, self.vp_vs * shear, shear, 1.74 * (self.vp_vs * shear) ** 0.25
        return solver(layers, 1 / frequency_hz[::-1], wave, velocity)[::-1] / scale

    def shear_at(self, depth_m):
        return np.array(self.shear_m_s)[np.searchsorted(self.top_m, depth_m, "right") - 1]

    def scaled(self, factor, layers=None):
        """With the top `layers`, by default all, faster by this factor."""
        shear = np.array(self.shear_m_s, float)
        shear[:layers] *= factor
        return replace(self, shear_m_s=tuple(shear))


DESERT = Ground((0, 15, 45, 110), (500, 700, 950, 1250))


@dataclass(frozen=True)
class Band:
    """Cross-spectra in a band, and the traces that they give."""

    low_hz: float
    high_hz: float
    max_lag_s: float

    @property
    def frequency_hz(self):
        step = 1 / (2 * self.max_lag_s)
        return step * np.arange(np.ceil(0.7 * self.low_hz / step), 1.2 * self.high_hz / step)

    def correlations(self, xy_m, spectra, noise=0.0, seed=0, signal=1.0):
        """`spectra` holds (station, station, frequency) by component; `noise` is relative to their rms."""
        frequency, rng = self.frequency_hz, np.random.default_rng(seed)
        half = round(5 * self.high_hz * self.max_lag_s)
        edges = (frequency / self.low_hz - 0.7) / 0.3, (1.2 - frequency / self.high_hz) / 0.2
        taper = np.sin(np.pi / 2 * np.minimum(*edges).clip(0, 1)) ** 2
        source, receiver = np.triu_indices(len(xy_m), 1)
        values = np.array([spectrum[source, receiver] for spectrum in spectra.values()])
        random = rng.normal(size=values.shape) + 1j * rng.normal(size=values.shape)
        full = np.zeros((*values.shape[:2], half + 1), complex)
        bins = np.rint(2 * self.max_lag_s * frequency).astype(int)
        full[..., bins] = taper * (signal * values + noise * values.std() * random)
        lags = np.arange(-half, half + 1)
        names = tuple(f"XX.S{n:03d}" for n in range(len(xy_m)))
        return Correlations(
            Stations(names, *xy_m.T, np.zeros(len(xy_m))),
            tuple(spectra),
            source,
            receiver,
            lags * self.max_lag_s / half,
            fft.irfft(full)[..., lags].astype("f4"),
            band_hz=(self.low_hz, self.high_hz),
        )


def gather_of(stacks):
    pairs = Pairs(stacks.stations.xy_m, stacks.source, stacks.receiver)
    return Gather(pairs, stacks.lag_s, dict(zip(stacks.components, stacks.values)))


def uniform_field(xy_m, frequency_hz, phase_m_s):
    """The coherence of plane waves from all sides, summed one by one."""
    distance_m = np.linalg.norm(xy_m[:, None] - xy_m, axis=2)
    kr = distance_m[..., None] * 2 * np.pi * frequency_hz / phase_m_s
    count = int(kr.max() / 2) + 10
    return sum(np.cos(kr * np.cos(angle)) for angle in (np.arange(count) + 0.5) * np.pi / 2 / count) / count


def plane_waves(x_m, frequency_hz, ground):
    """Cross-spectra on a line, of retrograde Rayleigh waves and Love waves from all sides, with no loss."""
    angle = (np.arange(40) + 0.5) * np.pi / 80
    cos, sin = np.cos(angle), np.sin(angle)
    rayleigh, love = (
        (x_m - x_m[:, None])[..., None, None]
        * np.outer(2 * np.pi * frequency_hz / ground.curve(frequency_hz, wave), cos)
        for wave in ("rayleigh", "love")
    )
    zr, even, across = ELLIPTICITY * np.sin(rayleigh) @ cos, np.cos(rayleigh), np.cos(love)
    return {
        "ZZ": even.sum(axis=-1),
        "ZR": zr,
        "RZ": -zr,
        "RR": ELLIPTICITY**2 * even @ cos**2 + across @ sin**2,
        "TT": ELLIPTICITY**2 * even @ sin**2 + across @ cos**2,
    }


def ray_field(xy_m, frequency_hz, slowness_at):
    """The coherence along straight rays; `slowness_at` maps points (..., 2) to s/m (..., frequency)."""
    offset_m = xy_m - xy_m[:, None]
    mean = sum(slowness_at(xy_m[:, None] + part * offset_m) for part in (np.arange(24) + 0.5) / 24) / 24
    return special.j0(2 * np.pi * frequency_hz * mean * np.linalg.norm(offset_m, axis=2)[..., None])


def _membrane(x_m, frequency, host_m_s, zone_m_s, zone_m):
    """Covariances of a diffuse potential p: <p p>, <p p_x> / k, <p_x p_x> / k^2 and <p_y p_y> / k^2.

    They are Im G of (laplacian + k(x)^2) p = 0, summed over its modes across the fault. So the waves that
    the zone reflects and traps are included. The box is so wide that what goes round it has died away.
    """
    box_m = 40 * host_m_s / frequency + np.ptp(x_m)
    host, zone = 2 * np.pi * frequency / host_m_s, 2 * np.pi * frequency / zone_m_s
    count = int(1.5 * max(host, zone) * box_m / (2 * np.pi))
    across = 2 * np.pi / box_m * np.arange(-count, count + 1)
    width_m, centre_m = np.ptp(zone_m), np.mean(zone_m)
    coupling = width_m / box_m * np.sinc((across - across[0]) * width_m / (2 * np.pi))
    along2, modes = linalg.eigh(
        np.diag(host**2 - across**2) + (zone**2 - host**2) * linalg.toeplitz(coupling)
    )
    root = np.sqrt(along2 + 1j * host**2 / QUALITY)
    waves = np.exp(1j * np.outer(x_m - centre_m, across))
    local = np.where(np.abs(x_m - centre_m) < width_m / 2, zone, host)[:, None]
    p, p_x = waves @ modes, 1j * across * waves @ modes / local
    terms = (p, 1 / root, p), (p, 1 / root, p_x), (p_x, 1 / root, p_x), (p / local, root, p / local)
    return [2 / box_m * ((a * weight.real) @ b.conj().T).real for a, weight, b in terms]


def fault_zone(x_m, frequency_hz, host, zone, zone_m):
    """Cross-spectra of Rayleigh and Love waves on a line that crosses a fault zone at a right angle."""
    fields = []
    for wave in ("rayleigh", "love"):
        speeds = zip(frequency_hz, host.curve(frequency_hz, wave), zone.curve(frequency_hz, wave))
        fields.append(np.stack([_membrane(x_m, *row, zone_m) for row in speeds], axis=-1))
    (zz, zr, rayleigh_rr, rayleigh_tt), (_, _, love_tt, love_rr) = fields
    return {
        "ZZ": zz,
        "ZR": ELLIPTICITY * zr,
        "RZ": ELLIPTICITY * zr.swapaxes(0, 1),
        "RR": ELLIPTICITY**2 * rayleigh_rr + love_rr,
        "TT": ELLIPTICITY**2 * rayleigh_tt + love_tt,
    }


def landers(zone_m=(10.0, 160.0), factor=0.7, noise=0.2, seed=0):
    """The line at Landers over a zone that is slower by `factor` at all depths."""
    band = Band(1.5, 7.0, 5.0)
    spectra = fault_zone(LANDERS_X_M, band.frequency_hz, DESERT, DESERT.scaled(factor), zone_m)
    return band.correlations(np.c_[LANDERS_X_M, 0 * LANDERS_X_M], spectra, noise, seed)


def slow_zone(x_m, velocity):
    """The edges, at half its depth, of the deepest trough along the line, and its contrast."""
    x_fine = np.arange(x_m[0], x_m[-1])
    drop = 1 - np.interp(x_fine, x_m, velocity) / np.median(velocity)
    deepest = drop.argmax()
    shallow = np.flatnonzero(drop < drop[deepest] / 2)
    west, east = x_fine[[shallow[shallow < deepest].max(), shallow[shallow > deepest].min()]]
    inside = (x_m > west) & (x_m < east)
    return west, east, 1 - velocity[inside].mean() / np.median(velocity[~inside])
