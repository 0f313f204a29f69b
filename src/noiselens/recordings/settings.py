"""The keys of `noise.download`."""

import datetime
from dataclasses import dataclass

from noiselens.base.keys.declare import Count, Keys
from noiselens.errors import UserError


@dataclass(frozen=True)
class DownloadSettings(Keys):
    service: str
    """A data centre as ObsPy names it, or a base URL."""
    network: str
    """Network codes; commas and wildcards as in FDSN requests."""
    start: str
    """The first UTC day, as YYYY-MM-DD."""
    end: str
    """The last UTC day, included."""
    station: str = "*"
    """Station codes. Default: all."""
    location: str = "*"
    """Location codes. Default: all."""
    channel: str = "?H?,?P?"
    """Channel codes. Default: high-gain seismometers and geophones."""
    attempts: Count = 5
    """Tries for each request."""

    def __post_init__(self) -> None:
        if "@" in self.service:
            raise UserError(
                "noise.download.service: must hold no user or password, since results record the config. "
                "Give them in the environment or in ~/.netrc (see docs/data.md)"
            )
        if not self.days:
            raise UserError(f"noise.download.end: {self.end} is before the start, {self.start}")

    @property
    def days(self) -> list[str]:
        try:
            first, last = (datetime.date.fromisoformat(day) for day in (self.start, self.end))
        except ValueError as error:
            raise UserError(f"noise.download: start and end must be days, as YYYY-MM-DD ({error})") from None
        return [str(first + datetime.timedelta(n)) for n in range((last - first).days + 1)]
