"""The `dispersion` section."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from annotated_types import Ge, Le, Lt

from noiselens.base.keys.config import Config
from noiselens.base.keys.declare import Count, Keys, Limits, NotNegative, Positive, Range, distinct
from noiselens.base.keys.plausible import check_speed
from noiselens.correlation.settings import require_source, source_of
from noiselens.errors import UserError

CurveName = Literal["rayleigh_phase", "rayleigh_group", "love_phase", "love_group"]


@dataclass(frozen=True)
class MeasureSettings(Keys):
    """What the measured velocities depend on. The quality rules' defaults are Hillers and Campillo's."""

    frequencies_hz: Range = ()
    """The frequencies of the results. Default: 20, even in log frequency across the band."""
    velocity_range_m_s: Limits | None = None
    """Limits on phase and group velocity. Default: half to twice what a wide search resolves."""
    min_amplitude: Annotated[NotNegative, Lt(1)] = 0.5
    """The least height of a pair's stacked envelopes for a group velocity."""
    min_wavelengths: Positive = 1.0
    """The least distance, in wavelengths, for group and three-station measurements."""
    min_segment_hz: Positive | None = None
    """The least span of an unbroken group curve. Default: a quarter of its lowest frequency."""
    geometry: Literal["auto", "line", "map"] = "auto"
    """Local velocities along a `line` or as a `map`; `auto` goes by the array's shape."""
    step_m: Positive | None = None
    """Distance between the nodes of local velocities. Default: half the station spacing."""
    correlation_length_m: Positive | None = None
    """The distance over which local velocities are expected to be alike. Default: the station spacing."""
    deviation: Annotated[Positive, Le(1)] | None = None
    """Expected relative rms of local slowness; less damps more. Default: fitted to the data."""
    max_pairs: Annotated[int, Ge(10)] = 6000
    """Of more pairs than this, the nearest and a random sample are used."""


@dataclass(frozen=True)
class ShearSettings(Keys):
    """The search for layered models. Its default size is Hillers and Campillo's."""

    curves: Annotated[tuple[str, ...], distinct(CurveName)] = ()
    """The curves that are fitted together. Default: Rayleigh phase, or else Love phase."""
    layers: Annotated[Count, Le(12)] = 4
    """Layers above the half-space."""
    models: Annotated[int, Ge(50)] = 2500
    """Models tried at each location."""
    keep: Annotated[int, Ge(2)] | None = None
    """The best models, which give the mean and the spread. Default: a fifth of `models`."""
    prefer_rising: bool = True
    """Of two models that fit, rank first the one with no slow layer under a faster one. That smears a
    real slow layer; false ranks by misfit alone, as the paper does."""
    vp_vs: Limits = (1.6, 2.2)
    """Limits on the ratio of P to S velocity."""
    max_locations: Annotated[int, Ge(4)] = 30
    """The most locations that are inverted; nodes between are interpolated."""
    jobs: Count = 4
    """Parallel jobs that share the locations."""

    def __post_init__(self) -> None:
        if self.keep and self.keep > self.models:
            raise UserError(f"dispersion.shear.keep: {self.keep} is more than models ({self.models})")
        if self.vp_vs[0] < 1.2:
            raise UserError(f"dispersion.shear.vp_vs: no solid has a ratio as low as {self.vp_vs[0]:g}")


@dataclass(frozen=True)
class DispersionSettings(MeasureSettings):
    """Surface-wave dispersion and shear velocity, `dispersion.nc`."""

    shear: Literal["none"] | ShearSettings = field(default_factory=ShearSettings)
    """The inversion for shear velocity, or `none`. Default: on."""

    def __post_init__(self) -> None:
        if min(self.frequencies_hz, default=1) <= 0:
            raise UserError("dispersion.frequencies_hz: must be positive")
        if self.velocity_range_m_s:
            check_speed("dispersion.velocity_range_m_s", self.velocity_range_m_s[1])


SECTIONS = {"dispersion": DispersionSettings}


def shear_key(config: Config) -> str | None:
    """The key of `velocity` that asks for the surface waves' shear velocities, if any."""
    return next(
        (name for name in ("shallow", "model") if getattr(config.velocity, name, "") == "dispersion"), None
    )


def dispersion_of(config: Config) -> DispersionSettings | None:
    """The `dispersion` section, or its defaults where only `velocity` asks for it."""
    return config.dispersion or (DispersionSettings() if shear_key(config) else None)


def check(config: Config) -> None:
    require_source(config, "dispersion")
    if (name := shear_key(config)) and not source_of(config):
        raise UserError(f"velocity.{name}: `dispersion` needs a source of responses")
    if name and config.dispersion and config.dispersion.shear == "none":
        raise UserError(f"velocity.{name}: needs shear velocities, but dispersion.shear is none")
