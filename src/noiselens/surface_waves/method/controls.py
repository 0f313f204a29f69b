"""The choices that steer the surface-wave methods, with the paper's values as defaults."""

from dataclasses import dataclass


@dataclass(frozen=True)
class QualityRules:
    """The paper's rules for a pick. Without `min_segment_hz`, segments are judged by their ratio."""

    velocity_range_m_s: tuple[float, float]
    min_amplitude: float = 0.5
    min_wavelengths: float = 1.0
    min_segment_hz: float | None = None


@dataclass(frozen=True)
class Search:
    """The size of the search. The defaults are the paper's: four layers over a half-space."""

    layers: int = 4
    models: int = 2500
    keep: int = 500
    vp_vs: tuple[float, float] = (1.6, 2.2)
