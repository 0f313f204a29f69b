"""Fundamental-mode dispersion of a stack of layers, by disba, in SI units and at any scale."""

from dataclasses import dataclass
from functools import cached_property
from types import ModuleType

import numpy as np

from noiselens.base.numerics.arrays import Floats

PERIOD_EQUATION = {"love": 1, "rayleigh": 2}
ROOT_STEP = 0.01
"""Step of the root search, as a part of the slowest observed velocity."""


@dataclass(frozen=True)
class Curve:
    """An observed dispersion curve. `kind` is "rayleigh" or "love"; frequencies ascend."""

    kind: str
    is_group: bool
    frequency_hz: Floats
    velocity_m_s: Floats
    error_m_s: Floats


@dataclass(frozen=True)
class Observations:
    """The curves of one location, which are fitted together."""

    curves: tuple[Curve, ...]

    @cached_property
    def frequency_hz(self) -> Floats:
        return np.concatenate([curve.frequency_hz for curve in self.curves])

    @cached_property
    def velocity_m_s(self) -> Floats:
        return np.concatenate([curve.velocity_m_s for curve in self.curves])

    @cached_property
    def error_m_s(self) -> Floats:
        return np.concatenate([curve.error_m_s for curve in self.curves])

    @property
    def wavelength_m(self) -> Floats:
        """Understated a little for group velocities, which are lower than phase velocities."""
        return self.velocity_m_s / self.frequency_hz

    @cached_property
    def _disba(self) -> ModuleType:
        import disba  # here, since it takes a second and most jobs invert nothing

        return disba

    def predict(self, top_m: Floats, shear_m_s: Floats, vp_vs: float) -> Floats | None:
        """The velocities that a model gives for all curves in turn, or None if it guides no such wave.

        `top_m` starts at zero, and the last layer is the half-space. Density follows Gardner's
        relation, rho ~ vp^(1/4); only its ratios matter.
        """
        # disba's root search steps in absolute units, so it is given a problem of order one.
        speed, rate = self.velocity_m_s.min(), self.frequency_hz.max()
        shear = shear_m_s / speed
        layers = np.append(np.diff(top_m), 0) * rate / speed, vp_vs * shear, shear, shear**0.25
        predicted = []
        for curve in self.curves:
            periods = rate / curve.frequency_hz[::-1]
            try:
                values = self._disba.surf96(
                    periods, *layers, 0, int(curve.is_group), PERIOD_EQUATION[curve.kind], ROOT_STEP, 0.025
                )
            except (self._disba.DispersionError, ZeroDivisionError):
                return None
            predicted.append(values[::-1])
        velocity = np.concatenate(predicted)
        return speed * velocity if np.all(velocity > 0) and np.all(velocity < 2 * shear.max()) else None

    def misfit(self, predicted_m_s: Floats | None) -> float:
        """Root mean square of the residuals in units of their errors; infinite without a prediction."""
        if predicted_m_s is None:
            return np.inf
        residual = (predicted_m_s - self.velocity_m_s) / self.error_m_s
        return float(np.sqrt(residual @ residual / len(residual)))

    def rule_of_thumb(self) -> tuple[Floats, Floats]:
        """Ascending depths in metres, and a rough shear velocity at each.

        A surface wave travels at about nine tenths of the shear velocity at a third of its wavelength.
        """
        phases = [curve for curve in self.curves if not curve.is_group]
        velocity = np.concatenate(
            [curve.velocity_m_s * (1 if phases else 1.15) for curve in phases or self.curves]
        )
        depth_m = velocity / np.concatenate([curve.frequency_hz for curve in phases or self.curves]) / 3
        order = depth_m.argsort()
        return depth_m[order], velocity[order] / 0.9
