"""From YAML to typed, frozen settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from noiselens.base.convert import to_typed
from noiselens.base.files.yaml_text import read_yaml
from noiselens.base.schema import load_schema, normalise
from noiselens.correlation.settings.events import Borrowed, EventSettings
from noiselens.correlation.settings.imports import ImportSettings
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.errors import UserError
from noiselens.imaging.settings.image import ImageSettings, ScanSettings
from noiselens.imaging.settings.scales import check_lengths
from noiselens.medium.settings import VelocitySettings
from noiselens.pipeline.report_settings import ReportSettings
from noiselens.section.settings import SectionSettings
from noiselens.surface_waves.settings import DispersionSettings
from noiselens.tomography.settings import TomographySettings

SOURCES = ("noise", "events", "correlations")
NEED_RESPONSES = ("image", "velocity_scan", "dispersion", "section")


@dataclass(frozen=True)
class Config:
    """One field a top-level key; a section that is absent is None. Paths are absolute."""

    output: Path
    stations: Path | None = None
    noise: NoiseSettings | None = None
    events: EventSettings | None = None
    correlations: ImportSettings | None = None
    velocity: VelocitySettings | None = None
    image: ImageSettings | None = None
    velocity_scan: ScanSettings | None = None
    dispersion: DispersionSettings | None = None
    tomography: TomographySettings | None = None
    section: SectionSettings | None = None
    report: ReportSettings = field(default_factory=ReportSettings)

    @property
    def source(self) -> Any:
        """The section that supplies the responses, if any."""
        return next(filter(None, (getattr(self, name, None) for name in SOURCES)), None)

    @property
    def shear_key(self) -> str | None:
        """The key of `velocity` that asks for the surface waves' shear velocities, if any."""
        return next(
            (key for key in ("shallow", "model") if getattr(self.velocity, key, "") == "dispersion"), None
        )

    @property
    def borrowed(self) -> Borrowed:
        """Only what the events use of other sections, so that no other change makes them run again."""
        events, velocity, section, taken = self.events, self.velocity, self.section, Borrowed()
        if events and events.catalogue and velocity:
            taken = Borrowed(() if events.travel_times else velocity.layers, velocity.datum_m)
        if events and events.method == "mdd" and section:
            mute_m_s = None if events.mdd.velocity_m_s else section.mute_velocity_m_s
            taken = replace(taken, mute_velocity_m_s=mute_m_s, lines=section.lines)
        return taken


def to_config(raw: Mapping[str, Any]) -> Config:
    """Check a parsed config, and type it. Relative paths start at the working directory."""
    plain = normalise(dict(raw), load_schema())
    sources = [name for name in SOURCES if name in plain]
    if len(sources) > 1:
        raise UserError(f"{' and '.join(sources)}: give one source of responses only")
    for name in NEED_RESPONSES:
        if name in plain and not sources:
            raise UserError(f"{name}: needs a source of responses: one of {', '.join(SOURCES)}")
    if not sources and "tomography" not in plain:
        raise UserError(f"nothing to do: the config has none of {', '.join(SOURCES)}, tomography")
    for name, needed in (("image", "velocity"), ("velocity_scan", "image")):
        if name in plain and needed not in plain:
            raise UserError(f"{needed}: is missing, and {name} needs it")
    config = to_typed(Config, plain)
    if config.velocity and config.velocity.model == "tomography" and not config.tomography:
        raise UserError("velocity.model: is `tomography`, but the config has no such section")
    if config.shear_key and not sources:
        raise UserError(f"velocity.{config.shear_key}: `dispersion` needs a source of responses")
    if config.shear_key and config.dispersion and config.dispersion.shear == "none":
        raise UserError(f"velocity.{config.shear_key}: needs shear velocities, but dispersion.shear is none")
    if config.image and config.velocity.layers and (band_hz := config.image.band_hz or config.source.band_hz):
        check_lengths(config.image, config.velocity.layers, band_hz[1], config.image.depths_m)
    return config


def read_config(path: Path) -> tuple[dict[str, Any], Config]:
    """A config file as parsed, and as settings."""
    raw = read_yaml(path)
    if not isinstance(raw, dict):
        raise UserError(f"{path}: should hold keys and values, such as `output: results`")
    try:
        return raw, to_config(raw)
    except UserError as error:
        raise UserError(f"{path}: {error}") from None
