"""The plane waves of an image grid: the basis in which the papers' aberration laws are written."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, sparse

from noiselens.base.geometry import Grid
from noiselens.base.numerics.waves import phasor


@dataclass(frozen=True, eq=False)
class PlaneWaves:
    """The grid's Fourier modes up to a wavenumber, in cycles a metre.

    `aperture_per_m` is the wavenumber at which the array's edge sees a point under its centre. Waves share
    one phase of a law in squares of `shared_side` orders.
    """

    grid: Grid
    limit_per_m: float
    aperture_per_m: float = np.inf
    shared_side: float = 1.0

    @cached_property
    def orders(self) -> np.ndarray:
        """(wave, 2): whole cycles across the grid, north and east."""
        axes = (np.rint(fft.fftfreq(count) * count).astype(int) for count in self.grid.shape)
        orders = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)
        return orders[np.hypot(*(orders / self.grid.shape / self.grid.steps_m).T) <= self.limit_per_m]

    @cached_property
    def vectors_per_m(self) -> np.ndarray:
        return self.orders / self.grid.shape / self.grid.steps_m

    @property
    def wavenumber_per_m(self) -> np.ndarray:
        return np.hypot(*self.vectors_per_m.T)

    def place(self, orders: np.ndarray, fineness: int = 1) -> np.ndarray:
        """Index in the flattened transform of the grid, or of one that is so many times finer."""
        shape = [fineness * count for count in self.grid.shape]
        return np.ravel_multi_index((orders[..., 0], orders[..., 1]), shape, mode="wrap")

    @cached_property
    def synthesis(self) -> np.ndarray:
        """Each plane wave's field on the grid, as orthonormal columns (point, wave)."""
        cells = np.indices(self.grid.shape).reshape(2, -1).T / self.grid.shape
        return phasor(cells @ self.orders.T) / np.float32(np.sqrt(self.grid.size))

    def analyse(self, rows: np.ndarray) -> np.ndarray:
        """Split fields on the grid (row, point) into plane waves (row, wave)."""
        spectra = fft.fft2(rows.reshape(-1, *self.grid.shape), norm="ortho")
        return spectra.reshape(len(rows), -1)[:, self.place(self.orders)]

    def synthesise(self, rows: np.ndarray) -> np.ndarray:
        """Sum plane waves (row, wave) into fields on the grid (row, point)."""
        spectra = np.zeros((len(rows), self.grid.size), np.complex64)
        spectra[:, self.place(self.orders)] = rows
        return fft.ifft2(spectra.reshape(-1, *self.grid.shape), norm="ortho").reshape(len(rows), -1)

    def to_far(self, focused: np.ndarray) -> np.ndarray:
        """A matrix between points as one between plane waves (Touma et al. 2023, eq. 20)."""
        return self.analyse(self.analyse(focused).T).T

    def to_focused(self, far: np.ndarray) -> np.ndarray:
        """A matrix between plane waves as one between points (Touma et al. 2023, eq. 29)."""
        return self.synthesise(self.synthesise(far.T).T)

    @cached_property
    def sums(self) -> np.ndarray:
        """(wave, wave): where the sum of two wavenumbers lies in the transform of a grid twice as fine."""
        return self.place(self.orders[:, None] + self.orders, 2)

    def index(self, orders: np.ndarray) -> np.ndarray:
        """Which wave has these orders (..., 2), or -1."""
        table = np.full(self.grid.size, -1)
        table[self.place(self.orders)] = np.arange(len(self.orders))
        found = table[self.place(orders)]
        return np.where((self.orders[found] == orders).all(axis=-1), found, -1)

    @cached_property
    def neighbours(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each axis, the waves that have a next one along it, and that one."""
        following = [self.index(self.orders + step) for step in np.eye(2, dtype=int)]
        return [(np.flatnonzero(after >= 0), after[after >= 0]) for after in following]

    def stretch(self, factor: float) -> sparse.csr_array:
        """The matrix that reads a function of the waves at `factor` times each wavenumber, linearly.

        Beyond the last wave it gives zero.
        """
        below, part = np.divmod(self.orders * factor, 1)
        corners = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])[:, None]
        found = self.index(below.astype(int) + corners)
        weights = np.where(corners, part, 1 - part).prod(axis=2) * (found >= 0)
        weights /= weights.sum(axis=0).clip(1e-9)
        rows = np.tile(np.arange(len(part)), 4)
        return sparse.csr_array((weights.ravel(), (rows, found.clip(0).ravel())), (len(part),) * 2)

    @cached_property
    def groups(self) -> np.ndarray:
        """The number of the phase that each wave takes."""
        return np.unique(np.rint(self.orders / self.shared_side), axis=0, return_inverse=True)[1]

    def pooled(self, fields: np.ndarray) -> np.ndarray:
        """Fields (..., wave), each summed over the waves that share its phase."""
        if self.shared_side == 1:
            return fields
        sums = np.zeros((self.groups.max() + 1, *fields.shape[:-1]), fields.dtype)
        np.add.at(sums, self.groups, fields.T)
        return sums[self.groups].T


def free_phases(waves: PlaneWaves, energy: np.ndarray) -> float:
    """How many phases of a law count, given each wave's energy.

    Fitted to noise, a phase gains in proportion to its waves' amplitude, so a dark one counts for little.
    """
    amplitude = np.sqrt(np.bincount(waves.groups, energy))
    return float(amplitude.sum() ** 2 / (energy.sum() or 1))
