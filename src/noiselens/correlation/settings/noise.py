"""The `noise` section."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from annotated_types import Gt, Le

from noiselens.base.keys.declare import Components, File, Keys, Limits, NotNegative, Patterns, Positive, Words
from noiselens.base.wording import round_up
from noiselens.correlation.method.rotation import recorded_components
from noiselens.errors import UserError
from noiselens.recordings.settings import DownloadSettings

if TYPE_CHECKING:
    from noiselens.correlation.method.band import Basis
    from noiselens.correlation.method.frame import Frame

SUBSTACKS = 12  # a day and half, for the stacks that are not linear
# Lengths that divide a day.
ROUND_WINDOWS_S = (1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 14400, 43200, 86400)
SPELLINGS = {"one-bit": "one_bit", "onebit": "one_bit", "running-mean": "running_mean"}
SPELLINGS |= {"pws": "phase_weighted", "phase-weighted": "phase_weighted"}


@dataclass(frozen=True)
class NoiseSettings(Keys):
    """Responses from continuous recordings of ambient noise."""

    components: Components
    """Pairs of E, N, Z or of R, T, Z, the source's letter first. The first says whether the vertical or the
    horizontals are imaged."""
    band_hz: Limits
    """The band that is whitened and kept."""
    max_lag_s: Positive
    """The longest lag. It must exceed the two-way time to the deepest depth."""
    waveforms: Patterns = ()
    """A glob, a folder, or a list of them. Give this or `download`."""
    download: DownloadSettings | None = None
    """Fetch the recordings and their StationXML from an FDSN service into `download/`."""
    window_s: Annotated[Positive, Le(86400)] | None = None
    """Window length. Default: the first round length over 10 lags and 100 periods."""
    rate_hz: Positive | None = None
    """Sampling rate of the correlations. Default: a round rate of four times the band's top."""
    channels: Words = ()
    """Patterns such as `BH?` or `00.HH?`, best first. Default: the sensor with most data each day."""
    response: Literal["auto", "none"] | File = "auto"
    """`auto` removes the responses in `stations` if it has any, and `none` removes none. Or a file or folder
    of StationXML, RESP or SACPZ; if it holds one response, that serves the whole array."""
    normalisation: Literal["none", "clip", "one_bit", "one-bit", "onebit", "running_mean", "running-mean"] = (
        "none"
    )
    """In time: `none`, `clip`, `one_bit` or `running_mean`."""
    clip_sigma: Positive = 3.0
    """Level for `clip`, in robust standard deviations."""
    running_mean_s: Positive | None = None
    """Width for `running_mean`. Default: half the longest period."""
    whiten: bool = True
    """Flatten each window's spectrum."""
    whiten_smoothing_hz: NotNegative | None = None
    """Width over which the spectrum is averaged to whiten; 0 keeps phase only. Default: one over twice
    `max_lag_s`."""
    max_gap_fraction: Annotated[NotNegative, Le(0.9)] = 0.1
    """A window with more than this missing is rejected."""
    max_rms_ratio: Annotated[float, Gt(1)] = 10.0
    """A window this much louder in the band than the day's median is rejected."""
    stack: Literal["linear", "phase_weighted", "phase-weighted", "pws", "robust"] = "linear"
    """`linear`, `phase_weighted` or `robust`."""
    keep_daily: bool = True
    """Keep `daily/`. Without it, days are added up as they finish, unless the stack is `robust`, and a day
    added later has all days processed again."""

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
        """The width in hertz over which a spectrum is averaged to whiten it.

        By default the finest detail that the lags resolve, so that no peak survives to ring in them.
        """
        low, high = self.band_hz
        default_hz = min(0.5 / self.max_lag_s, low / 2, (high - low) / 4)
        return default_hz if self.whiten_smoothing_hz is None else self.whiten_smoothing_hz

    @property
    def frame(self) -> "Frame":
        from noiselens.correlation.method.frame import Frame

        return Frame(self.window, self.band_hz, self.max_lag_s, self.rate)

    @property
    def term_type(self) -> str:
        """How a day's traces are stored. Without whitening, the band's weak parts need more than 16 bits."""
        return "i2" if self.whiten else "f4"

    @property
    def basis(self) -> "Basis":
        from noiselens.correlation.method.band import Basis

        return Basis.of_frame(self.frame, 5 if self.term_type == "i2" else 8)

    @property
    def folds(self) -> bool:
        """Whether days are added up as they finish. The robust stack weighs each against all the others."""
        return not self.keep_daily and self.stack != "robust"

    @property
    def remarks(self) -> list[str]:
        """Notes on keys that cannot do all that they usually do."""
        kept = "noise.keep_daily: the robust stack needs all days at once, so daily/ is removed only after it"
        return [] if self.keep_daily or self.folds else [kept]

    @property
    def summed(self) -> int:
        """The quantities that are summed over days: the traces, and the two parts of any phasors."""
        return 3 if self.stack == "phase_weighted" else 1

    @property
    def parts(self) -> int:
        """Substacks a day, which alternate between the two halves."""
        return 2 if self.stack == "linear" else 2 * int(min(max(86400 // self.window // 2, 1), SUBSTACKS))

    @property
    def letter_groups(self) -> list[str]:
        """The directions of ground motion that are needed; the horizontals go together."""
        letters = set("".join(recorded_components(self.components)))
        return [group for whole in ("EN", "Z") if (group := "".join(c for c in whole if c in letters))]

    @property
    def response_file(self) -> Path | None:
        return self.response if isinstance(self.response, Path) else None

    @property
    def derived(self) -> dict[str, float]:
        """The defaults that the report lists."""
        chosen = {"noise.window_s": self.window, "noise.rate_hz": self.rate}
        return chosen | ({"noise.whiten_smoothing_hz": self.smoothing} if self.whiten else {})

    def unlevelled(self) -> "NoiseSettings":
        """These settings with neither whitening nor normalisation, and with the keys of those at rest."""
        plain = replace(self, whiten=False, whiten_smoothing_hz=None, stack="linear")
        return replace(plain, normalisation="none", clip_sigma=NoiseSettings.clip_sigma, running_mean_s=None)

    def for_days(self) -> "NoiseSettings":
        """These settings without the keys that only choose files, so that naming more files reruns no day."""
        stack: Literal["linear", "robust"] = "linear" if self.stack == "linear" else "robust"
        return replace(
            self, waveforms=("*",), download=None, channels=(), response="auto", stack=stack, keep_daily=True
        )
