"""The `report` section."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ReportSettings:
    faults: Path | None = None
    hypocentres: Path | None = None
    truth: Path | None = None
