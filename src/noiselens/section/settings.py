"""The sections `section` and `zero_offset`."""

import re
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from annotated_types import Le

from noiselens.base.keys.config import Config
from noiselens.base.keys.declare import Count, Keys, Limits, Positive, Words
from noiselens.base.keys.plausible import check_speed
from noiselens.correlation.settings import require_source
from noiselens.errors import UserError


@dataclass(frozen=True)
class SectionSettings(Keys):
    """Reflection sections under lines of stations, `section.nc`."""

    mute_velocity_m_s: Positive | None = None
    """Speed of the first breaks; they and all before them are muted. Default: measured on the
    correlations."""
    band_hz: Limits | None = None
    """The band that is stacked. Default: that of the correlations, or where their spectrum is strong."""
    sides: Literal["auto", "both", "forward", "backward"] = "auto"
    """Which lags to use: those of waves that travel `forward` to greater distance along the line, `backward`,
    or `both`. `auto` takes one side where its first breaks have over four times the other's energy."""
    spiking: bool | None = None
    """Deconvolve the virtual source's wavelet. Default: true, but for `coherence` and `mdd`."""
    gain_window_s: Literal["auto", "none"] | Positive = "auto"
    """Window of the automatic gain control, or `none`. `auto` is twenty inverse bandwidths for shot records,
    and none for correlations."""
    bin_m: Positive | None = None
    """Distance between common midpoints. Default: half the median step between stations."""
    max_crossline_m: Positive | None = None
    """Midpoints farther from the line are left out. Default: the Fresnel radius at half the longest lag."""
    moveout: Literal["picks", "model"] = "picks"
    """Velocities of the stack: semblance `picks` near the model, or the `model` itself."""
    max_stretch: Positive = 0.3
    """Samples that moveout stretches by more than this share are muted."""
    multiple_period_s: Literal["auto", "none"] | Positive = "auto"
    """Period of the multiples that predictive deconvolution removes, or `none`. `auto` is the two-way time of
    the top layer in `velocity`, if the stack rings at it."""
    max_dip_deg: Annotated[Positive, Le(90)] = 60.0
    """Half-angle of the migration's aperture, whose outer fifth is tapered."""
    smoothing_m: Literal["auto", "none"] | Positive = "auto"
    """The lateral wavelength that smoothing halves, or `none`. `auto` goes by generalised
    cross-validation."""
    min_fold: Count = 6
    """Midpoints with fewer traces are masked."""
    component: Literal["ZZ", "RR", "TT", "EE", "NN"] | None = None
    """The component that is stacked. Default: the first of the correlations."""
    lines: dict[str, Words] = field(default_factory=dict)
    """Each line's name, with its stations as names or patterns such as `TN*`. Default: one line of all
    stations."""
    segy: bool = True
    """Write the stack and the migrated section as SEG-Y too."""

    def __post_init__(self) -> None:
        for name in self.lines:
            if not re.fullmatch(r"\w[\w-]*", name):
                raise UserError(f"section.lines: {name!r} names a file, so use only letters, digits, _ and -")
        check_speed("section.mute_velocity_m_s", self.mute_velocity_m_s)

    def only_line(self, name: str | None) -> "SectionSettings":
        """So that a change to one line reruns no other."""
        return replace(self, lines={own: stations for own, stations in self.lines.items() if own == name})


@dataclass(frozen=True)
class ZeroOffsetSettings(Keys):
    """Each station's own echoes, `zero_offset.nc`. One station is enough."""

    search_s: Limits | None = None
    """The two-way times between which the strongest echo is sought. Default: from the earliest that the band
    resolves to the longest lag."""


SECTIONS = {"section": SectionSettings, "zero_offset": ZeroOffsetSettings}


def check(config: Config) -> None:
    require_source(config, "section")
    if not config.zero_offset:
        return
    if not (config.noise or config.events or config.correlations):
        raise UserError(
            "zero_offset: needs noise, events or correlations. Shots hold their echoes as they are recorded, "
            "and `section` stacks those"
        )
    if recorded := config.noise or config.events:
        from noiselens.section.method.recipe import Recipe  # reading other configs need not load SciPy

        Recipe.of(
            recorded.band_hz, recorded.max_lag_s, (config.noise or config.events.as_noise).rate
        ).search_s(config.zero_offset.search_s)
