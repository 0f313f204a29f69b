"""The `tomography` section."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from annotated_types import Ge, Le, Len

from noiselens.base.keys.declare import Count, File, Keys, NotNegative, Positive, distinct
from noiselens.base.keys.plausible import check_speed, check_tops
from noiselens.errors import UserError

ROUGHEST_SURFACE = 30.0


@dataclass(frozen=True)
class WaterLayer(Keys):
    velocity_m_s: Positive = 1500.0
    """The speed of sound."""
    level_m: float = 0.0
    """The elevation of the water's surface."""


@dataclass(frozen=True)
class StartLayer(Keys):
    velocity_m_s: Positive
    """The speed at the layer's top."""
    top_m: float | None = None
    """Depth of a flat top below the datum. The first layer starts at the surface."""
    interface: File | None = None
    """In place of `top_m`, a table of `x_m, y_m, elevation_m` on the layer's top. Default: none."""
    base_velocity_m_s: Positive | None = None
    """The speed at the layer's base. Default: that at its top."""


@dataclass(frozen=True)
class Checkerboard(Keys):
    size_m: Annotated[tuple[Positive, ...], Len(3, 3)] | None = None
    """A block's size in x, y and depth. Default: the smallest that the rays resolve."""
    amplitude_percent: Annotated[Positive, Le(50)] | None = None
    """The blocks' anomaly. Default: 5 with a `size_m`; else the median of those found, from 5 to 25."""
    top_m: float | None = None
    """Place one tier of blocks under this depth, to show leakage. Default: fill the grid."""


@dataclass(frozen=True)
class Transect(Keys):
    from_m: Annotated[tuple[float, ...], Len(2, 2)]
    """The start as x and y."""
    to_m: Annotated[tuple[float, ...], Len(2, 2)]
    """The end as x and y."""


@dataclass(frozen=True, kw_only=True)
class SurveySettings(Keys):
    """The picks, the grid and the starting model."""

    picks: File
    """A pick table, or a `.sgt` file of pyGIMLi."""
    error_s: Positive | None = None
    """The error of picks that have none, and of quality class 0. Default: 1 % of the median time."""
    quality_errors_s: tuple[Positive, ...] = ()
    """The errors of quality classes 0, 1 and so on; later classes are not used. Default: `error_s` times 1,
    2, 4 and 8."""
    max_offset_m: Positive | None = None
    """Picks at larger offsets are predicted but not inverted. Default: no limit."""
    datum_m: float | None = None
    """The elevation of depth zero. Default: the water level, or else the highest source or receiver."""
    surface: File | None = None
    """A table of `x_m, y_m, elevation_m` for the land surface or sea floor. Default: drawn through the
    instruments."""
    water: WaterLayer | None = None
    """Water over the sea floor; `water: {}` is the sea. Default: none."""
    spacing_m: Positive | None = None
    """Horizontal distance between nodes. Default: half the geometric mean of the source and receiver
    spacings."""
    depth_step_m: Positive | None = None
    """Vertical distance between nodes. Default: a quarter of `spacing_m`, widening with depth."""
    max_depth_m: Positive | None = None
    """The grid reaches this depth below the datum. Default: 1.3 times the deepest ray of the 1-D model."""
    start: tuple[StartLayer, ...] = ()
    """Layers of the starting model, from the top down. Default: the 1-D model that fits the picks best."""

    @property
    def files(self) -> list[Path | None]:
        return [self.picks, self.surface, *(layer.interface for layer in self.start)]


@dataclass(frozen=True, kw_only=True)
class Controls(Keys):
    """What steers the iterations."""

    damping: Positive | None = None
    """Weight of the model's size and roughness against the misfit. Default: the likeliest, given the
    picks."""
    smoothing_nodes: NotNegative = 20.0
    """The distance, in nodes, within which roughness costs more than size; 0 is pure damping."""
    smoothing_by_volume: bool = True
    """Weigh roughness by the ground between the nodes, where they part with depth; false weighs all nodes
    alike."""
    surface_roughness: Annotated[float, Ge(1), Le(ROUGHEST_SURFACE)] | None = None
    """How many times rougher than the ground below its weathered top may be, on land. Default: the
    likeliest, given the picks."""
    iterations: Count = 30
    """The most iterations; it stops sooner once converged."""
    max_step_percent: Positive = 25.0
    """The largest relative change of a node in one iteration."""
    max_step_m_s: Positive | None = None
    """The same as a speed. Default: no limit."""
    min_dws: NotNegative = 1.0
    """Nodes farther than two nodes from this much ray length, in node spacings, are held fixed."""


@dataclass(frozen=True, kw_only=True)
class InversionSettings(Controls, SurveySettings):
    """All that the model depends on."""


@dataclass(frozen=True, kw_only=True)
class ProductSettings(Keys):
    """What is read off the model."""

    min_resolution: Annotated[NotNegative, Le(1)] = 0.05
    """A node is `resolved` where the resolution diagonal around it averages this."""
    basement_velocity_m_s: Positive | None = None
    """The speed that marks the basement. Default: midway between the slow and the fast sampled ground."""
    sections: tuple[Transect, ...] = ()
    """Vertical sections for the report. Default: the line, or the best sampled row and column."""


@dataclass(frozen=True, kw_only=True)
class TomographySettings(InversionSettings, ProductSettings):
    """A velocity model from first-arrival picks, `tomography.nc`."""

    trade_off: Annotated[tuple[float, ...], distinct(Positive, 0)] = (0.25, 0.5, 2.0, 4.0)
    """Multiples of the damping for the trade-off curve; `[]` for none."""
    checkerboards: tuple[Checkerboard, ...] = (Checkerboard(),)
    """Checkerboard tests; `[]` for none. Default: one, with the defaults below."""
    characteristic_model: bool = True
    """Test the recovery of anomalies like those found, but in other places."""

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
        for name, speed_m_s in speeds.items():
            check_speed(f"tomography.{name}", speed_m_s)
        check_tops("tomography.start", (layer.top_m for layer in self.start if layer.top_m is not None))
        for n, line in enumerate(self.sections):
            if line.from_m == line.to_m:
                raise UserError(f"tomography.sections[{n}]: from_m and to_m are the same point")


SECTIONS = {"tomography": TomographySettings}
