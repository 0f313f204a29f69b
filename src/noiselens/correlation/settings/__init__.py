"""The config sections `noise`, `events` and `correlations`, one of which supplies the responses."""

from typing import Any

from noiselens.base.keys.config import Config
from noiselens.correlation.settings.events import EventSettings
from noiselens.correlation.settings.faults import FaultSettings
from noiselens.correlation.settings.imports import ImportSettings
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.errors import UserError

SOURCES: dict[str, type] = {"noise": NoiseSettings, "events": EventSettings, "correlations": ImportSettings}
SECTIONS = SOURCES | {"station_faults": FaultSettings}


def source_of(config: Config) -> Any:
    """The section that supplies the responses, or None."""
    return next(filter(None, (getattr(config, name) for name in SOURCES)), None)


def require_source(config: Config, section: str) -> None:
    if getattr(config, section) and not source_of(config):
        raise UserError(f"{section}: needs a source of responses: one of {', '.join(SOURCES)}")


def check(config: Config) -> None:
    given = [name for name in SOURCES if getattr(config, name)]
    if len(given) > 1:
        raise UserError(f"{' and '.join(given)}: give one source of responses only")
    if config.station_faults and not (config.noise or config.correlations):
        raise UserError(
            "station_faults: needs noise or correlations. An earthquake's delays look like clocks"
        )
