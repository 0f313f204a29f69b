"""Aberration laws as phases of plane waves, and their effect on a focused matrix."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from noiselens.base.geometry import Grid
from noiselens.base.numerics.waves import phasor

OUTPUT, INPUT = 0, 1


@dataclass(frozen=True, eq=False)
class Law:
    """A correction: the delays and phase shifts that undo the blur in one part of the image.

    `delay_s` is one-way at each station. `phases` holds one shift for each wave direction, as unit phasors
    for the output and the input side. Each is (1, wave) or, where it varies over the image, (point, wave).
    Each step adds to a law, and it is applied to the original data once, at the end: local laws do not keep
    the energy, and diverge when applied to their own result.
    """

    delay_s: np.ndarray | None = None
    phases: tuple[np.ndarray, np.ndarray] | None = None

    def turned(self, side: int, phase: np.ndarray) -> "Law":
        phases = list(self.phases or (np.ones((1, phase.shape[1]), np.complex64),) * 2)
        phases[side] = phases[side] * phase
        return replace(self, phases=(phases[0], phases[1]))

    def faded(self, share: float) -> "Law":
        """A weaker correction, with this share of every delay and phase."""
        if share == 1:
            return self
        phases = [phasor(share * np.angle(side) / (2 * np.pi)) for side in self.phases or ()]
        return Law(
            None if self.delay_s is None else share * self.delay_s, (phases[0], phases[1]) if phases else None
        )


@dataclass(frozen=True, eq=False)
class PlaneWaves:
    """The grid's Fourier modes up to a wavenumber, in cycles a metre.

    Where they outnumber `most_phases`, neighbouring waves share one phase of a law.
    """

    grid: Grid
    limit_per_m: float
    most_phases: int | None = None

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

    def place(self, orders: np.ndarray) -> np.ndarray:
        """Index in the flattened transform of the grid."""
        return np.ravel_multi_index((orders[..., 0], orders[..., 1]), self.grid.shape, mode="wrap")

    @cached_property
    def synthesis(self) -> np.ndarray:
        """Each plane wave's field on the grid, as orthonormal columns (point, wave)."""
        cells = np.indices(self.grid.shape).reshape(2, -1).T / self.grid.shape
        return phasor(cells @ self.orders.T) / np.float32(np.sqrt(self.grid.size))

    def analyse(self, rows: np.ndarray) -> np.ndarray:
        """Split fields on the grid (row, point) into plane waves (row, wave)."""
        spectra = fft.fft2(rows.reshape(-1, *self.grid.shape), norm="ortho")
        return spectra.reshape(len(rows), -1)[:, self.place(self.orders)]

    @cached_property
    def _neighbours(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each axis, the waves that have a next one along it, and that one."""
        index = {tuple(order): n for n, order in enumerate(self.orders)}
        following = [
            np.array([index.get(tuple(o + step), -1) for o in self.orders]) for step in np.eye(2, dtype=int)
        ]
        return [(np.flatnonzero(after >= 0), after[after >= 0]) for after in following]

    @cached_property
    def _shared(self) -> np.ndarray | None:
        """(wave, phase): which waves share each phase. None if each has its own."""
        if not self.most_phases or len(self.orders) <= self.most_phases:
            return None
        side = 1.0
        while (
            group := np.unique(np.rint(self.orders / side), axis=0, return_inverse=True)[1]
        ).max() >= self.most_phases:
            side *= 1.05
        return np.eye(group.max() + 1, dtype=np.float32)[group]

    def level(self, fields: np.ndarray) -> np.ndarray:
        """The phases of (row, wave) less their piston and tilt, which would only move the image."""
        slopes = [np.angle((fields[:, b] * fields[:, a].conj()).sum(axis=1)) for a, b in self._neighbours]
        fields = fields * phasor(-np.transpose(slopes) @ self.orders.T / (2 * np.pi))
        if self._shared is not None:
            fields = fields @ self._shared @ self._shared.T
        return unit(fields * (fields * np.abs(fields)).sum(axis=1, keepdims=True).conj())


def unit(values: np.ndarray) -> np.ndarray:
    """The phase as a unit phasor; 1 where there is none."""
    size = np.abs(values)
    return np.divide(values, size, out=np.ones_like(values), where=size > 1e-30).astype(np.complex64)


class FarField:
    """A symmetric focused matrix R, under laws: A_out R A_in^T, with A = 1 + S (conj(phase) - 1) S^H.

    S is `PlaneWaves.synthesis`. Waves beyond its limit pass unchanged.
    """

    def __init__(self, focused: np.ndarray, waves: PlaneWaves) -> None:
        self.focused, self.waves = focused, waves

    @cached_property
    def _dual(self) -> np.ndarray:
        return self.waves.analyse(self.focused)

    @cached_property
    def _far(self) -> np.ndarray:
        return self.waves.analyse(np.ascontiguousarray(self._dual.T))

    def _change(self, phase: np.ndarray) -> np.ndarray:
        return self.waves.synthesis * (phase.conj() - 1)

    def _dual_under(self, phase: np.ndarray) -> np.ndarray:
        """(point, wave), corrected on the points' side only."""
        return self._dual + self._change(phase) @ self._far

    def distortion(self, law: Law, side: int) -> np.ndarray:
        """The distortion matrix (point, wave): each point's wavefront on one side, less its geometric part
        (Touma et al. 2023, eq. 31).
        """
        if law.phases is None:
            return self._dual * self.waves.synthesis
        return self._dual_under(law.phases[1 - side]) * self.waves.synthesis * law.phases[side].conj()

    def confocal(self, law: Law) -> np.ndarray:
        if law.phases is None:
            return self.focused.diagonal()
        output, incoming = law.phases
        change = self._change(incoming) * self._dual + self._change(output) * self._dual_under(incoming)
        return self.focused.diagonal() + change.sum(axis=1)

    def matrix(self, law: Law) -> np.ndarray:
        """The corrected focused matrix (output point, input point)."""
        if law.phases is None:
            return self.focused
        output, incoming = law.phases
        matrix = self._dual @ self._change(incoming).T
        matrix += self._change(output) @ self._dual_under(incoming).T
        matrix += self.focused
        return matrix

    def far(self, law: Law) -> np.ndarray:
        """The corrected matrix between plane waves (output wave, input wave)."""
        if law.phases is None:
            return self._far
        if max(map(len, law.phases)) == 1:
            return self._far * np.outer(*law.phases).conj()
        return self.waves.analyse(np.ascontiguousarray(self.waves.analyse(self.matrix(law)).T)).T
