"""Take out of a law what no echo can tell: its piston, and its tilt, which only moves the image."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from noiselens.base.numerics.waves import phasor
from noiselens.imaging.method.laws import Law, unit
from noiselens.imaging.method.plane_waves import PlaneWaves

DARK = 0.1  # a wave with less of the strongest one's strength has a doubtful phase
OUTSIDE = 0.01  # the weight of a wave that does not come from the array's directions


def unwrapped(waves: PlaneWaves, phase: np.ndarray, strength: np.ndarray) -> np.ndarray:
    """The angle of phasors (wave), without jumps of a whole turn.

    It follows the steps between neighbouring waves by least squares. A step is trusted by its two waves'
    `strength`, from 0 to 1, and the less the nearer it is to half a turn.
    """
    first, second = (np.concatenate(ends) for ends in zip(*waves.neighbours))
    turns, every = np.angle(phase[second] * phase[first].conj()).astype(float), np.arange(len(phase))
    trust = strength[first] * strength[second] * np.cos(turns / 2) ** 2
    tie, ends = trust + 1e-5, np.r_[first, second]  # a wave with no trusted step still follows its neighbours
    entries = np.r_[-tie, -tie, np.bincount(ends, np.r_[tie, tie], len(phase)) + 1e-10]
    normal = sparse.csc_array((entries, (np.r_[ends, every], np.r_[second, first, every])))
    pull = np.bincount(ends, np.r_[-trust * turns, trust * turns], len(phase)).astype(float)
    angle = np.atleast_1d(spsolve(normal, pull))
    rest = phase * phasor(-angle / (2 * np.pi))
    piston = unit(np.array(rest @ strength))
    return angle + np.angle(piston) + np.angle(rest * piston.conj())


def best_plane(waves: PlaneWaves, values: np.ndarray, strength: np.ndarray) -> np.ndarray:
    """The plane that fits values (wave) over the directions of the array, from under its centre."""
    cone = np.maximum(waves.wavenumber_per_m <= waves.aperture_per_m, OUTSIDE * strength)
    weights = np.sqrt(cone) * strength / np.hypot(strength, DARK)
    terms = np.column_stack([np.ones(len(values)), waves.orders])
    return terms @ np.linalg.lstsq(terms * weights[:, None], values * weights, rcond=None)[0]


def without_tilt(waves: PlaneWaves, front: np.ndarray, strength: np.ndarray) -> np.ndarray:
    """The phasors (wave) that take a wavefront's piston and tilt out."""
    return phasor(-_plane_of(waves, front, strength, _mean_slope(waves, front)) / (2 * np.pi))


def levelled(waves: PlaneWaves, law: Law, strength: np.ndarray) -> Law:
    """The law less each side's piston, and less one tilt that both sides share.

    A tilt that was taken from each side on its own would pull the two foci apart.
    """
    fronts = [unit(side.mean(axis=0)) * np.sqrt(strength) for side in law.phases or ()]
    slope = _mean_slope(waves, fronts[0])
    planes = np.array([_plane_of(waves, front, strength, slope) for front in fronts])
    pistons = planes[:, :1]  # the first wave is the vertical one
    return law.both_turned(*phasor(-(pistons + (planes - pistons).mean(axis=0)) / (2 * np.pi)))


def _mean_slope(waves: PlaneWaves, front: np.ndarray) -> np.ndarray:
    """The plane (wave) with the front's mean step between neighbouring waves."""
    return waves.orders @ [
        np.angle(front[after] @ front[before].conj()) for before, after in waves.neighbours
    ]


def _plane_of(waves: PlaneWaves, front: np.ndarray, strength: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """A steep tilt would make steps of over half a turn, so a rough one comes out before the unwrapping."""
    angle = unwrapped(waves, unit(front) * phasor(-slope / (2 * np.pi)), strength)
    return slope + best_plane(waves, angle, strength)


def without_piston(fronts: np.ndarray) -> np.ndarray:
    return fronts * unit((fronts * np.abs(fronts)).sum(axis=1, keepdims=True).conj())
