"""Aberration laws, and their effect on a focused matrix."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from noiselens.base.numerics.waves import phasor
from noiselens.imaging.method.plane_waves import PlaneWaves

OUTPUT, INPUT = 0, 1


@dataclass(frozen=True, eq=False)
class Law:
    """A correction: the delays and phase shifts that undo the blur in one part of the image.

    `delay_s` is one-way at each station, and `wave_delay_s` for the direction that each plane wave has at the
    band's centre. `phases` holds one shift for each plane wave, as unit phasors for the output and the input
    side. Each is (1, wave) or, where it varies over the image, (point, wave). `area` is the share of each
    point that this law images, where there are several laws.

    Each step adds to a law, and it is applied to the original data once, at the end: local laws do not keep
    the energy, and diverge when applied to their own result.
    """

    delay_s: np.ndarray | None = None
    phases: tuple[np.ndarray, np.ndarray] | None = None
    wave_delay_s: np.ndarray | None = None
    area: np.ndarray | None = None

    @property
    def has_waves(self) -> bool:
        return self.phases is not None or self.wave_delay_s is not None

    @property
    def is_local(self) -> bool:
        return self.phases is not None and max(map(len, self.phases)) > 1

    def turned(self, side: int, phase: np.ndarray) -> "Law":
        phases = list(self.phases or (np.ones((1, phase.shape[-1]), np.complex64),) * 2)
        phases[side] = phases[side] * phase
        return replace(self, phases=(phases[0], phases[1]))

    def both_turned(self, output: np.ndarray, incoming: np.ndarray) -> "Law":
        return self.turned(OUTPUT, output).turned(INPUT, incoming)

    def faded(self, share: float) -> "Law":
        """A weaker correction, with this share of every delay and phase."""
        if share == 1:
            return self
        phases = [phasor(share * np.angle(side) / (2 * np.pi)) for side in self.phases or ()]
        delay_s, wave_s = (None if own is None else share * own for own in (self.delay_s, self.wave_delay_s))
        return Law(delay_s, (phases[0], phases[1]) if phases else None, wave_s, self.area)

    def at_centre(self, centre_hz: float) -> tuple[np.ndarray, np.ndarray]:
        """The output and input phases at the band's centre, with those of the plane waves' delays."""
        turn = np.ones(1) if self.wave_delay_s is None else phasor(-centre_hz * self.wave_delay_s)
        output, incoming = self.phases or (np.ones((1, 1)),) * 2
        return output * turn, incoming * turn

    def confined(self, values: np.ndarray) -> np.ndarray:
        """Values (point, ...) within the law's area."""
        return values if self.area is None else (values.T * self.area).T


def unit(values: np.ndarray) -> np.ndarray:
    """The phase as a unit phasor; 1 where there is none."""
    size = np.abs(values)
    return np.divide(values, size, out=np.ones_like(values), where=size > 1e-30).astype(np.complex64)


def delay_phases(stretch: sparse.csr_array, wave_delay_s: np.ndarray, hz: float) -> np.ndarray:
    """What a law of delays does to each wavenumber at one frequency.

    A direction's wavenumber grows with frequency: `stretch` is that by the band's centre over this one.
    """
    return phasor(-hz * (stretch @ wave_delay_s))


class FarField:
    """A symmetric focused matrix R, under laws: A_out R A_in^T, with A = 1 + S (conj(phase) - 1) S^H.

    S is `PlaneWaves.synthesis`. Waves beyond its limit pass unchanged. This is eq. 36 of Touma et al. (2023).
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
        if len(phase) == 1:
            return self._dual + self.waves.synthesise(self._far * (phase.conj() - 1)).T
        return self._dual + self._change(phase) @ self._far

    def distortion(self, law: Law, side: int) -> np.ndarray:
        """The distortion matrix (point, wave): each point's wavefront on one side, less its geometric part
        (Touma et al. 2023, eq. 31; 2021, eqs. 12 and 26).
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
        if law.is_local:
            matrix = self._dual @ self._change(incoming).T
            matrix += self._change(output) @ self._dual_under(incoming).T
        else:
            matrix = self.waves.synthesise(self._dual * (incoming.conj() - 1))
            matrix += self.waves.synthesise(self._dual_under(incoming) * (output.conj() - 1)).T
        matrix += self.focused
        return matrix

    def far(self, law: Law) -> np.ndarray:
        """The corrected matrix between plane waves (output wave, input wave)."""
        if law.phases is None:
            return self._far
        if law.is_local:
            return self.waves.to_far(self.matrix(law))
        return self._far * np.outer(*law.phases).conj()
