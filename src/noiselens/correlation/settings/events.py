"""The `events` section."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from noiselens.base.layers import Layer
from noiselens.base.plausible import check_layers, check_speed
from noiselens.correlation.settings.noise import SPELLINGS, NoiseSettings
from noiselens.errors import UserError


@dataclass(frozen=True)
class MddSettings:
    solver: str = "svd"
    threshold: float = 0.1
    velocity_m_s: float | None = None


@dataclass(frozen=True)
class EventSettings:
    waveforms: tuple[str, ...]
    components: tuple[str, ...]
    band_hz: tuple[float, float]
    max_lag_s: float
    method: str = "correlation"
    window: str = "coda"
    catalogue: Path | None = None
    picks: Path | None = None
    distance_m: tuple[float, float] | None = None
    magnitude: tuple[float, float] | None = None
    travel_times: str | tuple[Layer, ...] | None = None
    vp_vs: float = 1.73
    window_s: float | None = None
    before_p_s: float | None = None
    after_p_s: float | None = None
    before_s_s: float | None = None
    rate_hz: float | None = None
    channels: tuple[str, ...] = ()
    response: Literal["auto", "none"] | Path = "auto"
    normalisation: str | None = None
    whiten: bool | None = None
    whiten_smoothing_hz: float | None = None
    fill_missing: bool | None = None
    stabilisation: float = 0.01
    mdd: MddSettings = field(default_factory=MddSettings)

    def __post_init__(self) -> None:
        timing = {"p": ("window_s", "before_p_s"), "coda": ("after_p_s", "before_s_s")}
        for name in ("picks", "distance_m", "magnitude", "travel_times", *timing["p"], *timing["coda"]):
            if getattr(self, name) is None:
                continue
            if not self.catalogue:
                raise UserError(f"events.{name}: needs events.catalogue")
            if name in timing["p" if self.window == "coda" else "coda"]:
                raise UserError(f"events.{name}: has no meaning with `window: {self.window}`")
        if self.rate_hz and self.rate_hz < 2 * self.band_hz[1]:
            raise UserError(f"events.rate_hz: {self.rate_hz:g} Hz is less than twice the top of band_hz")
        if self.p_window < self.shortest_s:
            raise UserError(f"events.window_s: band_hz needs {self.shortest_s:.3g} s or more")
        if self.method == "mdd" and (mixed := [name for name in self.components if name[0] != name[1]]):
            raise UserError(f"events.components: mdd needs like directions, as in ZZ, and not {mixed[0]}")
        if isinstance(self.travel_times, tuple):
            check_layers("events.travel_times", self.travel_times)
        check_speed("events.mdd.velocity_m_s", self.mdd.velocity_m_s)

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
