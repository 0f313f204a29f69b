"""The `image` and `velocity_scan` sections."""

from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Literal

from annotated_types import Ge

from noiselens.base.keys.declare import ComponentName, File, Keys, Limits, Positive, Range, Share
from noiselens.errors import UserError
from noiselens.imaging.settings.limits import check_grid

StepName = Literal[
    "station_delays",
    "class",
    "wave_delays",
    "local",
    "shrinking",
    "full_field",
    "normalised",
    "touma2021",
    "touma2023",
]


@dataclass(frozen=True)
class Guides(Keys):
    guide_depths_m: Range
    """Depths with bright echoes, on which the delays are fitted."""


@dataclass(frozen=True)
class SpectraSettings(Keys):
    """What the band's spectra depend on. The depths and the deeper layers are not among it."""

    x_m: Range = ()
    """Image points along east. Default: the stations' extent, in steps of half the top layer's wavelength
    or a sixteenth of the array if that is less, but coarser where that would pass 2,500 points. Without
    `x_m` and `y_m`, a line of stations gets one row of points that follows it."""
    y_m: Range = ()
    """Image points along north. Default: as for `x_m`."""
    band_hz: Limits | None = None
    """The band that is imaged. Default: the source's band."""
    mute_velocity_m_s: Literal["none"] | Positive | None = None
    """Lags before distance over this speed are muted, or `none`. Default: 0.9 times the top layer's speed, or
    with `statics: auto` the direct wave's if that is slower."""
    taper_band: bool = True
    """Weigh the band with a Hann window."""
    near_diagonal_mask: bool = False
    """Fade out pairs closer than a wavelength."""
    component: Literal["auto", ComponentName] = "auto"
    """One that the stacks hold or can be turned to. If the first stored component is horizontal, `auto` is
    TT, or else the sum of EE and NN; otherwise it is that first one."""
    gain_window_s: Literal["auto", "none"] | Positive = "auto"
    """Window of the automatic gain control, which takes the place of the weights against clutter, or `none`.
    `auto` is twenty inverse bandwidths for shot records, and none for correlations."""


@dataclass(frozen=True)
class CorrectionSettings(Keys):
    """What each depth's own correction depends on."""

    correction: Literal["auto", "none", StepName] | tuple[StepName, ...] = "auto"
    """`auto`, `none`, a paper's chain by name, or a list of steps: see docs/correction.md."""
    local_window_m: Positive | None = None
    """Side of the windows of the `local` step. Default: nine resolution cells."""
    false_alarm_rate: Share = 1e-4
    """The chance that a voxel of pure noise is `trusted`."""


@dataclass(frozen=True, kw_only=True)
class ImageSettings(SpectraSettings, CorrectionSettings):
    """The 3-D image, `image.nc`."""

    depths_m: Range
    """The depths to image, below the datum."""
    statics: Literal["auto", "none", "surface_waves"] | Guides | File | None = None
    """Station delays for all depths: `auto`, `none`, `surface_waves`, depths with bright echoes to fit them
    on, or a table. `auto` and `surface_waves` also turn down surface waves. Default: `auto`, or `none`
    with `correction: none`."""
    propagator: Literal["phase_shift", "homogeneous"] = "phase_shift"
    """`phase_shift` through the layers, or the `homogeneous` Green's function."""
    tile_side: Literal["auto", "none"] | Annotated[int, Ge(8)] = "auto"
    """A wide image is focused and corrected in overlapping tiles with this many points a side. `auto` is 49,
    for more than 4,096 points a depth. `none` keeps one matrix, which grows with the square of the points."""
    keep_focused: bool = True
    """Keep `focused/`. Without it, a new correction redatums again."""

    def __post_init__(self) -> None:
        if self.statics is None:  # one who asks for no correction expects the raw image
            object.__setattr__(self, "statics", "none" if self.correction in ("none", ()) else "auto")
        check_grid(len(self.x_m) * len(self.y_m), len(self.depths_m), self.tile_side != "none")
        if not isinstance(self.correction, str) and "station_delays" in self.correction[1:]:
            raise UserError("image.correction: station_delays can only be the first step")
        steps = () if isinstance(self.correction, str) else self.correction
        for earlier, later in combinations(steps, 2):
            if earlier in ("local", "shrinking", "touma2023") and later == "wave_delays":
                raise UserError(f"image.correction: wave_delays must come before {earlier}")
        guides = self.statics.guide_depths_m if isinstance(self.statics, Guides) else ()
        for name, depths in (("depths_m", self.depths_m), ("statics.guide_depths_m", guides)):
            if depths and min(depths) <= 0:
                raise UserError(
                    f"image.{name}: {min(depths):g} is not below the datum; depth is positive down"
                )


@dataclass(frozen=True)
class ScanSettings(Keys):
    """Focusing quality against trial velocity and echo time, `velocity_scan.nc`."""

    velocities_m_s: Range = ()
    """Trial velocities. Default: 0.7 to 1.6 times the top layer's, in steps of 3 %."""
    times_s: Range = ()
    """Two-way echo times. Default: those of `image.depths_m`, at most eight."""

    def __post_init__(self) -> None:
        for name in ("velocities_m_s", "times_s"):
            if min(getattr(self, name), default=1) <= 0:
                raise UserError(f"velocity_scan.{name}: must be positive")
