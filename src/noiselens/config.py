"""From YAML to typed, frozen settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from noiselens.errors import UserError
from noiselens.formats.text import read_text
from noiselens.settings.convert import to_typed
from noiselens.settings.correlations import ImportSettings
from noiselens.settings.dispersion import DispersionSettings
from noiselens.settings.events import EventSettings
from noiselens.settings.image import ImageSettings, ScanSettings
from noiselens.settings.noise import NoiseSettings
from noiselens.settings.report import ReportSettings
from noiselens.settings.scales import check_lengths
from noiselens.settings.schema import load_schema, normalise
from noiselens.settings.section import SectionSettings
from noiselens.settings.tomography import TomographySettings
from noiselens.settings.velocity import VelocitySettings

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
    if config.image and config.velocity.layers and (band_hz := config.image.band_hz or config.source.band_hz):
        check_lengths(config.image, config.velocity.layers, band_hz)
    return config


class _Loader(yaml.SafeLoader):
    """Refuses a key given twice, and leaves to the schema what YAML 1.1 would misread.

    That is 0400 (octal), 1:30 (base 60), the network code NO (false) and dates.
    """

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key.value, str) and key.value in seen:
                raise yaml.MarkedYAMLError(problem=f"{key.value} is given twice", problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)

    def number(self, node: Any) -> Any:
        digits = node.value.lstrip("+-")
        if ":" in digits or (digits[0] == "0" and digits[1:2] not in ("", ".")):
            return node.value
        return self.construct_yaml_int(node) if node.tag.endswith("int") else self.construct_yaml_float(node)

    def boolean(self, node: Any) -> Any:
        return node.value if node.value in ("NO", "ON") else self.construct_yaml_bool(node)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.number)
_Loader.add_constructor("tag:yaml.org,2002:float", _Loader.number)
_Loader.add_constructor("tag:yaml.org,2002:bool", _Loader.boolean)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


def read_config(path: Path) -> tuple[dict[str, Any], Config]:
    """A config file as parsed, and as settings."""
    text = read_text(path).expandtabs(2)
    try:
        raw = yaml.load(text, _Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}: " if mark else ""
        raise UserError(f"{path}: {place}not valid YAML: {getattr(error, 'problem', error)}") from None
    if not isinstance(raw, dict):
        raise UserError(f"{path}: should hold keys and values, such as `output: results`")
    try:
        return raw, to_config(raw)
    except UserError as error:
        raise UserError(f"{path}: {error}") from None
