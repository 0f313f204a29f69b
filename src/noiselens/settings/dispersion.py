"""The `dispersion` section."""

from dataclasses import dataclass, field
from typing import Literal

from noiselens.errors import UserError
from noiselens.velocity.layers import SLOWEST_M_S


@dataclass(frozen=True)
class MeasureSettings:
    """What the measured velocities depend on. The inversion for depth is not among it."""

    frequencies_hz: tuple[float, ...] = ()
    velocity_range_m_s: tuple[float, float] | None = None
    min_amplitude: float = 0.5
    min_wavelengths: float = 1.0
    min_segment_hz: float | None = None
    geometry: str = "auto"
    step_m: float | None = None
    correlation_length_m: float | None = None
    deviation: float | None = None
    max_pairs: int = 6000


@dataclass(frozen=True)
class ShearSettings:
    curves: tuple[str, ...] = ()
    layers: int = 4
    models: int = 2500
    keep: int | None = None
    vp_vs: tuple[float, float] = (1.6, 2.2)
    max_locations: int = 30
    jobs: int = 4

    def __post_init__(self) -> None:
        if self.keep and self.keep > self.models:
            raise UserError(f"dispersion.shear.keep: {self.keep} is more than models ({self.models})")
        if self.vp_vs[0] < 1.2:
            raise UserError(f"dispersion.shear.vp_vs: no solid has a ratio as low as {self.vp_vs[0]:g}")


@dataclass(frozen=True)
class DispersionSettings(MeasureSettings):
    shear: Literal["none"] | ShearSettings = field(default_factory=ShearSettings)

    def __post_init__(self) -> None:
        if min(self.frequencies_hz, default=1) <= 0:
            raise UserError("dispersion.frequencies_hz: must be positive")
        if self.velocity_range_m_s and self.velocity_range_m_s[1] < SLOWEST_M_S:
            raise UserError(
                f"dispersion.velocity_range_m_s: {list(self.velocity_range_m_s)} looks like km/s. Give m/s"
            )
