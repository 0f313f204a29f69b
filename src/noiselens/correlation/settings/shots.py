"""The `shots` section."""

from dataclasses import dataclass
from typing import Literal

from noiselens.base.keys.declare import Keys, Limits, Patterns, Positive
from noiselens.base.keys.plausible import check_speed


@dataclass(frozen=True)
class ShotSettings(Keys):
    """Active-source records, each a measured response."""

    files: Patterns
    """SEG-Y, SU or SEG-2 files, of one shot each or of many: a glob, a folder, or a list of them."""
    band_hz: Limits
    """The band that is kept."""
    max_lag_s: Positive
    """The time after each shot that is kept."""
    geometry: Patterns = ()
    """Tables of positions, shot depths, uphole times and delays by file, record or channel, which override
    the headers: see docs/shots.md. Default: the headers alone."""
    length_unit: Literal["m", "ft"] | None = None
    """The unit of the lengths in the headers. Default: what each file says, or metres. SU cannot say."""
    uphole_velocity_m_s: Positive | None = None
    """The speed above buried shots that have no uphole time. Default: that above the other shots, or else the
    top layer's, or else the first breaks'."""

    def __post_init__(self) -> None:
        check_speed("shots.uphole_velocity_m_s", self.uphole_velocity_m_s)
