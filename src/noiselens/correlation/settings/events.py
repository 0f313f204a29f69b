"""The `events` section."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from annotated_types import Ge, Gt

from noiselens.base.keys.config import Config
from noiselens.base.keys.declare import (
    Components,
    File,
    Keys,
    Limits,
    NotNegative,
    Patterns,
    Positive,
    Share,
    Words,
    ascending,
)
from noiselens.base.keys.plausible import check_layers
from noiselens.base.layers import SLOWEST_M_S, Layer, Layers
from noiselens.correlation.settings.noise import SPELLINGS, NoiseSettings
from noiselens.errors import UserError

TIMING = {"p": ("window_s", "before_p_s"), "coda": ("after_p_s", "before_s_s")}


@dataclass(frozen=True)
class MddSettings(Keys):
    solver: Literal["svd", "damped"] = "svd"
    """`svd` truncates the singular values; `damped` is damped least squares."""
    threshold: Share = 0.1
    """Singular values under this share of each frequency's largest are dropped or damped."""
    velocity_m_s: Annotated[float, Ge(SLOWEST_M_S)] | None = None
    """Slope of the butterfly window. Default: `section.mute_velocity_m_s`, else the first breaks' speed."""


@dataclass(frozen=True)
class EventSettings(Keys):
    """Responses from recordings of earthquakes."""

    waveforms: Patterns
    """A glob, a folder, or a list of them, with continuous or already cut recordings."""
    components: Components
    """As `noise.components`."""
    band_hz: Limits
    """The band that is kept."""
    max_lag_s: Positive
    """As `noise.max_lag_s`."""
    method: Literal["correlation", "coherence", "mdd"] = "correlation"
    """`correlation`, `coherence`, or `mdd` for multidimensional deconvolution."""
    window: Literal["coda", "p"] = "coda"
    """`coda` lies between P and S. `p` starts just before P, and is whitened and one-bit."""
    catalogue: Literal["none"] | File | None = None
    """A table or QuakeML. With `none`, traces that overlap in time are one event, used whole. Default: the
    events in SAC headers, else `none`."""
    picks: File | None = None
    """A table of `station`, `phase`, `time` and optionally `event`. Default: the picks in the QuakeML."""
    distance_m: Annotated[tuple[float, float], ascending(NotNegative)] | None = None
    """Least and greatest distance of an epicentre from the array's centre. Default: any."""
    magnitude: Annotated[tuple[float, float], ascending(float)] | None = None
    """Least and greatest magnitude. Default: any."""
    travel_times: Literal["ak135", "iasp91", "prem"] | Layers | None = None
    """For stations without picks: a TauP model, or layers of P speed. Default: `velocity.layers`, else
    `ak135`, which also times what is too far or too deep for layers."""
    vp_vs: Annotated[float, Gt(1)] = 1.73
    """P speed over S speed, for layers and for S times from P picks."""
    window_s: Positive | None = None
    """Length of a `p` window. Default: 2.5 times `max_lag_s`, and at least 7.5 longest periods."""
    before_p_s: NotNegative | None = None
    """A `p` window starts this long before the earliest P. Default: a fifteenth of its length."""
    after_p_s: NotNegative | None = None
    """A `coda` window starts this long after P. Default: the source's duration, from its magnitude."""
    before_s_s: NotNegative | None = None
    """A `coda` window ends this long before S. Default: a tenth of the time from P to S."""
    rate_hz: Positive | None = None
    """As `noise.rate_hz`."""
    channels: Words = ()
    """As `noise.channels`."""
    response: Literal["auto", "none"] | File = "auto"
    """As `noise.response`."""
    normalisation: Literal["energy", "maximum", "one_bit", "one-bit", "onebit", "none"] | None = None
    """Of each window: `energy`, `maximum`, `one_bit` or `none`. Default: `energy` for `coda`, `one_bit` for
    `p`."""
    whiten: bool | None = None
    """Flatten each window's spectrum first. Default: true for `p`, false for `coda`."""
    whiten_smoothing_hz: NotNegative | None = None
    """As `noise.whiten_smoothing_hz`."""
    fill_missing: bool | None = None
    """Interpolate a missing trace from the stations to either side. Default: true for `coda`, false for
    `p`."""
    stabilisation: Positive = 0.01
    """For `coherence`: added to the product of two amplitude spectra, as a share of its peak."""
    mdd: MddSettings = field(default_factory=MddSettings)
    """Settings of the method `mdd`."""

    def __post_init__(self) -> None:
        for name in self.needing_events:
            if self.catalogue == "none" or (name == "picks" and not self.catalogue):
                raise UserError(f"events.{name}: needs events.catalogue")
            if name in TIMING["p" if self.window == "coda" else "coda"]:
                raise UserError(f"events.{name}: has no meaning with `window: {self.window}`")
        if self.rate_hz and self.rate_hz < 2 * self.band_hz[1]:
            raise UserError(f"events.rate_hz: {self.rate_hz:g} Hz is less than twice the top of band_hz")
        if self.p_window < self.shortest_s:
            raise UserError(f"events.window_s: band_hz needs {self.shortest_s:.3g} s or more")
        if self.method == "mdd" and (mixed := [name for name in self.components if name[0] != name[1]]):
            raise UserError(f"events.components: mdd needs like directions, as in ZZ, and not {mixed[0]}")
        if isinstance(self.travel_times, tuple):
            check_layers("events.travel_times", self.travel_times)

    @property
    def needing_events(self) -> list[str]:
        """The given keys that mean nothing for recordings that are used whole."""
        names = ("picks", "distance_m", "magnitude", "travel_times", *TIMING["p"], *TIMING["coda"])
        return [name for name in names if getattr(self, name) is not None]

    @property
    def catalogue_file(self) -> Path | None:
        return self.catalogue if isinstance(self.catalogue, Path) else None

    @property
    def shortest_s(self) -> float:
        """The least window that resolves the band."""
        low, high = self.band_hz
        return 1.001 * max(4 / (high - low), 2 / low)

    @property
    def p_window(self) -> float:
        """15 s for the band and lags of Hillers and Campillo (2018), as there."""
        return self.window_s or max(2.5 * self.max_lag_s, 7.5 / self.band_hz[0], self.shortest_s)

    @property
    def before_p(self) -> float:
        return self.p_window / 15 if self.before_p_s is None else self.before_p_s

    @property
    def levelling(self) -> str:
        name = self.normalisation or ("one_bit" if self.window == "p" else "energy")
        return SPELLINGS.get(name, name)

    @property
    def whitens(self) -> bool:
        return self.window == "p" if self.whiten is None else self.whiten

    @property
    def fills(self) -> bool:
        return self.window == "coda" if self.fill_missing is None else self.fill_missing

    @property
    def response_file(self) -> Path | None:
        return self.response if isinstance(self.response, Path) else None

    @property
    def derived(self) -> dict[str, Any]:
        """The defaults that the report lists."""
        used = {
            "rate_hz": self.as_noise.rate,
            "normalisation": self.levelling,
            "whiten": self.whitens,
            "fill_missing": self.fills,
        } | ({"whiten_smoothing_hz": self.as_noise.smoothing} if self.whitens else {})
        return {f"events.{name}": value for name, value in used.items() if getattr(self, name) is None}

    @property
    def as_noise(self) -> NoiseSettings:
        """The keys that choose sensors, rate and whitening, which noise and events share."""
        return NoiseSettings(
            self.components,
            self.band_hz,
            self.shortest_s / 2,
            self.waveforms,
            window_s=self.shortest_s,
            rate_hz=self.rate_hz,
            channels=self.channels,
            whiten_smoothing_hz=self.whiten_smoothing_hz,
        )


@dataclass(frozen=True)
class Borrowed:
    """What the events take from the `velocity` and `section` sections."""

    layers: tuple[Layer, ...] = ()
    datum_m: float | None = None
    mute_velocity_m_s: float | None = None
    lines: dict[str, tuple[str, ...]] = field(default_factory=dict)


def borrowed(config: Config, in_headers: bool = True) -> Borrowed:
    """Only what the events use of other sections, so that no other change makes them run again.

    `in_headers` says whether the recordings may name their earthquakes.
    """
    events, velocity, section, taken = config.events, config.velocity, config.section, Borrowed()
    if velocity and (events.catalogue_file or (in_headers and not events.catalogue)):
        taken = Borrowed(() if events.travel_times else velocity.layers, velocity.datum_m)
    if events.method == "mdd" and section:
        mute_m_s = None if events.mdd.velocity_m_s else section.mute_velocity_m_s
        taken = replace(taken, mute_velocity_m_s=mute_m_s, lines=section.lines)
    return taken
