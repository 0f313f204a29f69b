"""The `image` and `velocity_scan` sections."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from noiselens.errors import UserError
from noiselens.imaging.settings.limits import check_grid


@dataclass(frozen=True)
class Guides:
    guide_depths_m: tuple[float, ...]


@dataclass(frozen=True)
class SpectraSettings:
    """What the band's spectra depend on. The depths and the deeper layers are not among it."""

    x_m: tuple[float, ...] = ()
    y_m: tuple[float, ...] = ()
    band_hz: tuple[float, float] | None = None
    mute_velocity_m_s: Literal["none"] | float | None = None
    taper_band: bool = True
    near_diagonal_mask: bool = False
    component: str = "auto"


@dataclass(frozen=True)
class CorrectionSettings:
    correction: str | tuple[str, ...] = "auto"
    local_window_m: float | None = None
    false_alarm_rate: float = 1e-4


@dataclass(frozen=True)
class ImageSettings(SpectraSettings, CorrectionSettings):
    depths_m: tuple[float, ...] = ()
    statics: Literal["auto", "none", "surface_waves"] | Guides | Path | None = None
    propagator: str = "phase_shift"
    keep_focused: bool = True

    def __post_init__(self) -> None:
        if self.statics is None:  # one who asks for no correction expects the raw image
            object.__setattr__(self, "statics", "none" if self.correction in ("none", ()) else "auto")
        check_grid(len(self.x_m) * len(self.y_m), len(self.depths_m))
        if not isinstance(self.correction, str) and "station_delays" in self.correction[1:]:
            raise UserError("image.correction: station_delays can only be the first step")
        guides = self.statics.guide_depths_m if isinstance(self.statics, Guides) else ()
        for key, depths in (("depths_m", self.depths_m), ("statics.guide_depths_m", guides)):
            if depths and min(depths) <= 0:
                raise UserError(
                    f"image.{key}: {min(depths):g} is not below the datum; depth is positive down"
                )


@dataclass(frozen=True)
class ScanSettings:
    velocities_m_s: tuple[float, ...] = ()
    times_s: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        for key in ("velocities_m_s", "times_s"):
            if min(getattr(self, key), default=1) <= 0:
                raise UserError(f"velocity_scan.{key}: must be positive")
