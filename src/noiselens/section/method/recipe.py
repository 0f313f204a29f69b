"""The choices that make a section. `None` and "auto" stand for a default that follows from the data."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Recipe:
    mute_velocity_m_s: float | None = None
    band_hz: tuple[float, float] | None = None
    sides: str = "auto"
    spiking: bool | None = None
    bin_m: float | None = None
    max_crossline_m: float | None = None
    moveout: str = "picks"
    max_stretch: float = 0.3
    multiple_period_s: Literal["auto", "none"] | float = "auto"
    max_dip_deg: float = 60.0
    smoothing_m: Literal["auto", "none"] | float = "auto"
    min_fold: int = 6
