"""The `tomography` section."""

from dataclasses import dataclass
from pathlib import Path

from noiselens.base.plausible import check_speed, check_tops
from noiselens.errors import UserError
from noiselens.tomography.method.controls import Controls


@dataclass(frozen=True)
class WaterLayer:
    velocity_m_s: float = 1500.0
    level_m: float = 0.0


@dataclass(frozen=True)
class StartLayer:
    velocity_m_s: float
    top_m: float | None = None
    interface: Path | None = None
    base_velocity_m_s: float | None = None


@dataclass(frozen=True)
class Checkerboard:
    size_m: tuple[float, float, float] | None = None
    amplitude_percent: float = 5.0
    top_m: float | None = None


@dataclass(frozen=True)
class Transect:
    from_m: tuple[float, float]
    to_m: tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class InversionSettings:
    """What the model depends on."""

    picks: Path
    error_s: float | None = None
    quality_errors_s: tuple[float, ...] = ()
    max_offset_m: float | None = None
    datum_m: float | None = None
    surface: Path | None = None
    water: WaterLayer | None = None
    spacing_m: float | None = None
    depth_step_m: float | None = None
    max_depth_m: float | None = None
    start: tuple[StartLayer, ...] = ()
    damping: float | None = None
    smoothing_nodes: float = Controls.smoothing_nodes
    iterations: int = Controls.iterations
    max_step_percent: float = Controls.max_step_percent
    max_step_m_s: float | None = None
    min_dws: float = Controls.min_dws

    @property
    def files(self) -> list[Path | None]:
        return [self.picks, self.surface, *(layer.interface for layer in self.start)]


@dataclass(frozen=True, kw_only=True)
class ProductSettings:
    """What is read off the model."""

    min_resolution: float = 0.05
    basement_velocity_m_s: float | None = None
    sections: tuple[Transect, ...] = ()


@dataclass(frozen=True, kw_only=True)
class TomographySettings(InversionSettings, ProductSettings):
    trade_off: tuple[float, ...] = (0.25, 0.5, 2.0, 4.0)
    checkerboards: tuple[Checkerboard, ...] = (Checkerboard(),)
    characteristic_model: bool = True

    def __post_init__(self) -> None:
        speeds = {"basement_velocity_m_s": self.basement_velocity_m_s}
        speeds["water.velocity_m_s"] = self.water.velocity_m_s if self.water else None
        for n, layer in enumerate(self.start):
            speeds[f"start[{n}].velocity_m_s"] = layer.velocity_m_s
            speeds[f"start[{n}].base_velocity_m_s"] = layer.base_velocity_m_s
            if n and (layer.top_m is None) == (layer.interface is None):
                raise UserError(f"tomography.start[{n}]: give either top_m or interface")
            if not n and layer.interface:
                raise UserError("tomography.start[0].interface: the first layer's top is tomography.surface")
        for key, speed_m_s in speeds.items():
            check_speed(f"tomography.{key}", speed_m_s)
        check_tops("tomography.start", (layer.top_m for layer in self.start if layer.top_m is not None))
        for n, line in enumerate(self.sections):
            if line.from_m == line.to_m:
                raise UserError(f"tomography.sections[{n}]: from_m and to_m are the same point")
