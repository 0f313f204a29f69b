"""The `noise` section."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from noiselens.base.rounding import round_up
from noiselens.correlation.method.frame import Frame
from noiselens.correlation.method.rotation import recorded_components
from noiselens.errors import UserError
from noiselens.recordings.settings import DownloadSettings

SUBSTACKS = 12  # a day and half, for the stacks that are not linear
# Lengths that divide a day.
ROUND_WINDOWS_S = (1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 14400, 43200, 86400)
SPELLINGS = {"one-bit": "one_bit", "onebit": "one_bit", "running-mean": "running_mean"}
SPELLINGS |= {"pws": "phase_weighted", "phase-weighted": "phase_weighted"}


@dataclass(frozen=True)
class NoiseSettings:
    components: tuple[str, ...]
    band_hz: tuple[float, float]
    max_lag_s: float
    waveforms: tuple[str, ...] = ()
    download: DownloadSettings | None = None
    window_s: float | None = None
    rate_hz: float | None = None
    channels: tuple[str, ...] = ()
    response: Literal["auto", "none"] | Path = "auto"
    normalisation: str = "none"
    clip_sigma: float = 3.0
    running_mean_s: float | None = None
    whiten: bool = True
    whiten_smoothing_hz: float | None = None
    max_gap_fraction: float = 0.1
    max_rms_ratio: float = 10.0
    stack: str = "linear"
    keep_daily: bool = True

    def __post_init__(self) -> None:
        for name in ("normalisation", "stack"):
            object.__setattr__(self, name, SPELLINGS.get(getattr(self, name), getattr(self, name)))
        if bool(self.waveforms) == bool(self.download):
            raise UserError("noise.waveforms: give either waveforms or download")
        if self.window < 2 * self.max_lag_s:
            raise UserError(
                f"noise.window_s: {self.window:g} s is less than twice max_lag_s ({self.max_lag_s:g} s)"
            )
        if self.window * (self.band_hz[1] - self.band_hz[0]) < 4 or self.window * self.band_hz[0] < 2:
            raise UserError(f"noise.window_s: {self.window:g} s is too short to resolve band_hz")
        if self.rate < 2 * self.band_hz[1]:
            raise UserError(f"noise.rate_hz: {self.rate:g} Hz is less than twice the top of band_hz")

    @property
    def window(self) -> float:
        least_s = max(10 * self.max_lag_s, 100 / self.band_hz[0])
        return self.window_s or float(next((s for s in ROUND_WINDOWS_S if s >= least_s), 86400))

    @property
    def rate(self) -> float:
        return self.rate_hz or round_up(4 * self.band_hz[1])

    @property
    def running_mean(self) -> float:
        return self.running_mean_s or 0.5 / self.band_hz[0]

    @property
    def smoothing(self) -> float:
        """By default the finest detail that the lags resolve, so that no peak survives to ring in them."""
        low, high = self.band_hz
        default_hz = min(0.5 / self.max_lag_s, low / 2, (high - low) / 4)
        return default_hz if self.whiten_smoothing_hz is None else self.whiten_smoothing_hz

    @property
    def frame(self) -> Frame:
        return Frame(self.window, self.band_hz, self.max_lag_s, self.rate)

    @property
    def parts(self) -> int:
        """Substacks a day, which alternate between the two halves."""
        return 2 if self.stack == "linear" else 2 * int(min(max(86400 // self.window // 2, 1), SUBSTACKS))

    @property
    def letter_groups(self) -> list[str]:
        """The directions of ground motion that are needed; the horizontals go together."""
        letters = set("".join(recorded_components(self.components)))
        return [group for whole in ("EN", "Z") if (group := "".join(c for c in whole if c in letters))]

    def for_days(self) -> "NoiseSettings":
        """Without the keys that only choose files, so that naming more files reruns no day."""
        stack = "linear" if self.stack == "linear" else "robust"
        return replace(
            self, waveforms=("*",), download=None, channels=(), response="auto", stack=stack, keep_daily=True
        )
