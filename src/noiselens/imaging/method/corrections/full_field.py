"""The full-field distortion matrix and its isoplanatic patches (Touma et al. 2021)."""

import numpy as np
from scipy.linalg import eigh

from noiselens.base.numerics.waves import power
from noiselens.imaging.method.plane_waves import INPUT, OUTPUT, Law, unit
from noiselens.imaging.method.resolution import measure_spread
from noiselens.imaging.method.scene import Scene

LIT = 1e-2  # waves with less than this share of the strongest one's power carry no phase to speak of


def entropy_bits(eigenvalues: np.ndarray) -> float:
    shares = eigenvalues[eigenvalues > 0] / eigenvalues[eigenvalues > 0].sum()
    return float(-(shares * np.log2(shares)).sum())


def full_field(scene: Scene, law: Law) -> list[Law]:
    """One law for each leading singular vector at output, each followed by its own at input.

    The patches number the singular values' entropy over the cells that the aberrated focus covers.
    """
    plane, field = scene.plane, scene.far_field(law)
    values, fronts = _modes(_correlation(field.distortion(law, OUTPUT)))
    cells = max(1.0, measure_spread(field.matrix(law), plane.grid, plane.cell_m).width_m / plane.cell_m)
    count = max(1, int(entropy_bits(values) / cells ** sum(n > 1 for n in plane.grid.shape)))
    patches = []
    for front in fronts[:count]:
        patch = law.turned(OUTPUT, plane.waves.level(front[None]))
        _, incoming = _modes(_correlation(field.distortion(patch, INPUT)))
        patches.append(patch.turned(INPUT, plane.waves.level(incoming[:1])))
    return patches


def normalised(scene: Scene, law: Law) -> list[Law]:
    """The first eigenvector of the correlation matrix's phases (eq. 33), which favours the widest angles."""
    for side in (OUTPUT, INPUT):
        correlation = _correlation(scene.far_field(law).distortion(law, side))
        strength = correlation.diagonal().real
        lit = strength >= LIT * strength.max()
        _, fronts = _modes(unit(correlation) * np.outer(lit, lit))
        law = law.turned(side, scene.plane.waves.level(fronts[:1] * lit * np.sqrt(strength)))
    return [law]


def _correlation(distortion: np.ndarray) -> np.ndarray:
    distortion = distortion / np.sqrt(power(distortion).max() or 1)
    return distortion.T @ distortion.conj()


def _modes(correlation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Eigenvalues from the largest down, and their vectors as rows."""
    values, vectors = eigh(correlation)
    return values[::-1], vectors.T[::-1]
