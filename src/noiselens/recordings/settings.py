"""The keys of `noise.download`."""

import datetime
from dataclasses import dataclass

from noiselens.errors import UserError


@dataclass(frozen=True)
class DownloadSettings:
    service: str
    network: str
    start: str
    end: str
    station: str = "*"
    location: str = "*"
    channel: str = "?H?,?P?"
    attempts: int = 5

    def __post_init__(self) -> None:
        if not self.days:
            raise UserError(f"noise.download.end: {self.end} is before the start, {self.start}")

    @property
    def days(self) -> list[str]:
        try:
            first, last = (datetime.date.fromisoformat(day) for day in (self.start, self.end))
        except ValueError as error:
            raise UserError(f"noise.download: start and end must be days, as YYYY-MM-DD ({error})") from None
        return [str(first + datetime.timedelta(n)) for n in range((last - first).days + 1)]
