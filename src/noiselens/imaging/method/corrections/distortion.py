"""The time-reversal analysis of a distortion matrix (Touma et al. 2021, section 4).

A distortion matrix here is (point, wave): the transpose of the paper's.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import eigh, eigvalsh
from scipy.sparse.linalg import eigsh

from noiselens.imaging.method.antidiagonals import scaled
from noiselens.imaging.method.laws import INPUT, OUTPUT, unit
from noiselens.imaging.method.plane_waves import PlaneWaves

FEW_WAVES = 100  # for more, iterating is quicker than solving


def correlation(distortion: np.ndarray) -> np.ndarray:
    """The time-reversal operator (wave, wave), up to a factor (eq. 18)."""
    distortion = scaled(distortion)
    return distortion.T @ distortion.conj()


def singular_values(distortion: np.ndarray) -> np.ndarray:
    """From the largest down, scaled so that their squares add up to one."""
    squares = eigvalsh(correlation(distortion))[::-1].clip(0)
    return np.sqrt(squares / (squares.sum() or 1))


def entropy_bits(values: np.ndarray) -> float:
    """Of scaled singular values (eq. 19). The paper takes it for the rank of the signal."""
    shares = values[values > 0] ** 2
    return float(-(shares * np.log2(shares)).sum())


def first_mode(operator: np.ndarray) -> np.ndarray:
    """The wavefront to which time reversal converges (eqs. 16 and 21)."""
    if len(operator) > FEW_WAVES and operator.any():
        return eigsh(operator, 1, v0=np.ones(len(operator), operator.dtype), tol=1e-4)[1][:, 0]
    return eigh(operator, subset_by_index=[len(operator) - 1] * 2)[1][:, 0]


def normalised_mode(operator: np.ndarray) -> np.ndarray:
    """That of the operator's phases alone (eqs. 33 to 35), as if the blurred focus were a point.

    It reaches the wide angles that `first_mode` leaves dark. Its size is each wave's amplitude.
    """
    return first_mode(unit(operator)) * np.sqrt(operator.diagonal().real)


def each_side(
    waves: PlaneWaves,
    far: np.ndarray,
    mode: Callable[[np.ndarray], np.ndarray],
    weights: np.ndarray | None = None,
) -> np.ndarray:
    """The phases (side, wave) of a mode at output, and then at input once that is undone (eqs. 22 to 30).

    `far` is the matrix between plane waves, and `weights` (point) say where the patch lies.
    """
    phases = np.ones((2, len(far)), np.complex64)
    for side in (OUTPUT, INPUT):
        distortion = waves.synthesise(far).T * waves.synthesis
        operator = correlation(distortion if weights is None else distortion * weights[:, None])
        phases[side] = unit(waves.pooled(mode(operator)))
        far = (far * phases[side].conj()[:, None]).T
    return phases
