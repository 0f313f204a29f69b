"""The config sections `noise`, `events`, `shots` and `correlations`, one of which supplies the responses."""

from typing import Any, Literal

from noiselens.base.keys.config import Config
from noiselens.correlation.settings.events import EventSettings
from noiselens.correlation.settings.faults import FaultSettings
from noiselens.correlation.settings.imports import ImportSettings
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.correlation.settings.shots import ShotSettings
from noiselens.errors import UserError

SOURCES: dict[str, type] = {
    "noise": NoiseSettings,
    "events": EventSettings,
    "shots": ShotSettings,
    "correlations": ImportSettings,
}
SECTIONS = SOURCES | {"station_faults": FaultSettings}

# What becomes of a station that records while no other does. A survey of one station is always accepted.
# `refuse` and `accept` skip such recordings, and differ where no others are left. `keep` uses them all.
Lone = Literal["refuse", "accept", "keep"]


def source_of(config: Config) -> Any:
    """The section that supplies the responses, or None."""
    return next(filter(None, (getattr(config, name) for name in SOURCES)), None)


def require_source(config: Config, section: str) -> None:
    if getattr(config, section) and not source_of(config):
        raise UserError(f"{section}: needs a source of responses: one of {', '.join(SOURCES)}")


def array_sections(config: Config) -> list[str]:
    """The sections of this config that work on pairs of stations."""
    return [name for name in ("image", "section", "dispersion") if getattr(config, name)]


def lone_stations(config: Config) -> Lone:
    """Stations need not record together if only their own echoes are asked for."""
    return "accept" if config.zero_offset and not array_sections(config) else "refuse"


def require_array(names: tuple[str, ...], *sections: str) -> None:
    if sections and len(names) == 1:
        raise UserError(
            f"{sections[0]}: needs an array, and the survey has one station, {names[0]}. "
            "`zero_offset: {}` gives a single station's echoes"
        )


def check(config: Config) -> None:
    given = [name for name in SOURCES if getattr(config, name)]
    if len(given) > 1:
        raise UserError(f"{' and '.join(given)}: give one source of responses only")
    if config.station_faults and not (config.noise or config.correlations):
        raise UserError(
            "station_faults: needs noise or correlations. An earthquake's or a shot's delays look like clocks"
        )
