"""Single scattering in a matrix between plane waves: echoes with one sum of wavenumbers agree in phase."""

import numpy as np
from scipy import fft

from noiselens.imaging.method.plane_waves import PlaneWaves


def reflectivity(waves: PlaneWaves, far: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    """The sums along the antidiagonals (Touma et al. 2023, eq. 26).

    They are the transform of the confocal image, on a grid twice as fine. `weights` (point) multiply it.
    """
    size = 4 * waves.grid.size
    real, imaginary = (np.bincount(waves.sums.ravel(), part.ravel(), size) for part in (far.real, far.imag))
    sums = (real + 1j * imaginary).astype(np.complex64)
    if weights is None:
        return sums
    fine = np.kron(weights.reshape(waves.grid.shape), np.ones((2, 2), np.float32))
    return fft.fft2(fft.ifft2(sums.reshape(fine.shape)) * fine).ravel()


def departures(waves: PlaneWaves, far: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """For each output wave of (..., wave, wave), its echoes over their antidiagonals' sums (eqs. 27 and 28).

    The phase is the wave's aberration, and the size says how much the wave adds to the image.
    """
    return np.einsum("...ij,ij->...i", far, sums.conj()[waves.sums])


def strengths(waves: PlaneWaves, far: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    """How much each wave adds to the confocal image, as a share of the most that one does."""
    far = scaled(far)
    return scaled(np.abs(departures(waves, far, reflectivity(waves, far, weights))))


def scaled(values: np.ndarray) -> np.ndarray:
    """Over their largest size, so that products of them stay within single precision."""
    return values / (np.abs(values).max() or 1)
