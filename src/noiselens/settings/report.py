"""The `report` section."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ReportSettings:
    truth: Path | None = None
