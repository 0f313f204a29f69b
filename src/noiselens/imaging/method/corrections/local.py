"""The local distortion matrix: a law for each part of the image."""

import numpy as np

from noiselens.base.geometry import Grid
from noiselens.base.numerics.interpolation import linear_weights
from noiselens.imaging.method.antidiagonals import scaled
from noiselens.imaging.method.laws import INPUT, OUTPUT, Law, unit
from noiselens.imaging.method.scene import Scene
from noiselens.imaging.method.tilt import without_piston, without_tilt

WINDOWS_OVERLAP = 3
POWER_ITERATIONS = 12


def local(scene: Scene, law: Law, shrink: float = 1.0) -> list[Law]:
    """Fit a correction for each window of the image.

    At output, then input: each window's first singular vector (Touma et al. 2023, eqs. 31 to 36). The
    output's tilt is removed, or a dark window would borrow its neighbour's echoes. The input keeps its own,
    which lays its focus on the output's.
    """
    plane = scene.plane
    windows, blend = _windows(plane.grid, plane.window_m * shrink)
    for side in (OUTPUT, INPUT):
        fronts = first_singular_vectors(law.confined(scene.far_field(law).distortion(law, side)), windows)
        if side == OUTPUT:
            fronts = np.array([own * without_tilt(plane.waves, own, np.sqrt(np.abs(own))) for own in fronts])
        law = law.turned(side, unit(blend @ unit(without_piston(plane.waves.pooled(fronts)))))
    return [law]


def first_singular_vectors(distortion: np.ndarray, windows: np.ndarray) -> np.ndarray:
    """The wavefront that each window's points share, from windows (window, point) and wavefronts (point,
    wave). The iteration starts from a flat one.
    """
    distortion = scaled(distortion)
    adjoint = distortion.conj().T
    fronts = np.ones((len(windows), distortion.shape[1]), np.complex64)
    for _ in range(POWER_ITERATIONS):
        fronts = ((fronts @ adjoint) * windows) @ distortion
        fronts /= np.abs(fronts).max(axis=1, keepdims=True).clip(1e-30)
    return fronts


def _windows(grid: Grid, side_m: float) -> tuple[np.ndarray, np.ndarray]:
    """Overlapping squares (window, point), and weights (point, window) that interpolate between them."""
    inside, weights = [], []
    for axis in grid.lengths_m:
        count = min(len(axis), int(np.ceil(WINDOWS_OVERLAP * np.ptp(axis) / side_m)) + 1)
        centres = np.linspace(axis[0], axis[-1], count)
        distance_m = np.abs(centres[:, None] - axis)
        inside.append(distance_m <= np.maximum(side_m / 2, distance_m.min(axis=1, keepdims=True)))
        weights.append(linear_weights(axis, centres))
    return np.kron(inside[0], inside[1]), np.kron(weights[0], weights[1]).astype(np.float32)
