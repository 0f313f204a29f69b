"""The `dispersion` section."""

from dataclasses import dataclass, field
from typing import Literal

from noiselens.base.plausible import check_speed
from noiselens.errors import UserError
from noiselens.surface_waves.method.controls import QualityRules, Search


@dataclass(frozen=True)
class MeasureSettings:
    """What the measured velocities depend on. The inversion for depth is not among it."""

    frequencies_hz: tuple[float, ...] = ()
    velocity_range_m_s: tuple[float, float] | None = None
    min_amplitude: float = QualityRules.min_amplitude
    min_wavelengths: float = QualityRules.min_wavelengths
    min_segment_hz: float | None = None
    geometry: str = "auto"
    step_m: float | None = None
    correlation_length_m: float | None = None
    deviation: float | None = None
    max_pairs: int = 6000


@dataclass(frozen=True)
class ShearSettings:
    curves: tuple[str, ...] = ()
    layers: int = Search.layers
    models: int = Search.models
    keep: int | None = None
    vp_vs: tuple[float, float] = Search.vp_vs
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
        if self.velocity_range_m_s:
            check_speed("dispersion.velocity_range_m_s", self.velocity_range_m_s[1])
