"""From YAML to typed, frozen settings: the top-level keys, and every stage's sections."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, make_dataclass
from pathlib import Path
from typing import Any

from noiselens.base.files.finding import find_files, fingerprint
from noiselens.base.files.yaml_text import read_yaml
from noiselens.base.keys.config import Config, Project
from noiselens.base.keys.declare import File, Keys, to_plain
from noiselens.base.keys.project import within
from noiselens.base.keys.read import read_keys
from noiselens.correlation.settings import source_of
from noiselens.errors import UserError
from noiselens.pipeline.stages import offered


@dataclass(frozen=True)
class ReportSettings(Keys):
    """What the report draws on top of the image."""

    faults: File | None = None
    """Fault traces as GeoJSON, in degrees or metres as the stations are. Default: none."""
    hypocentres: File | None = None
    """An earthquake catalogue, as a table or QuakeML. Default: none."""
    truth: File | None = None
    """A NetCDF file with `reflectivity(depth, y, x)` to show beside the image, as the demo does."""


SECTIONS = {name: kind for own in offered("settings", "SECTIONS").values() for name, kind in own.items()}
WholeConfig = make_dataclass(
    "WholeConfig",
    [
        *((name, kind | None, None) for name, kind in SECTIONS.items()),
        ("report", ReportSettings, ReportSettings()),
    ],
    bases=(Config,),
    namespace={"__doc__": "A noiselens config. Each section that is present turns its output on."},
    frozen=True,
    kw_only=True,
)


def placed(raw: Mapping[str, Any], path: Path | None) -> dict[str, Any]:
    """A parsed config that no longer depends on the `path` of its file."""
    if not path or not isinstance(project := raw.get("project"), dict):
        return dict(raw)
    folder = os.path.join(path.absolute().parent, str(project.get("folder", ".")))
    return {**raw, "project": project | {"folder": os.path.abspath(folder)}}


def to_config(raw: Mapping[str, Any]) -> Config:
    """Check a parsed config, and type it. But for a project's, relative paths start at the working folder."""
    project = read_keys(Config, {"output": ".", "project": raw.get("project")}).project or Project()
    with within(project.folder, project.data):
        config = read_keys(WholeConfig, dict(raw))
    for check in offered("settings", "check").values():
        check(config)
    if not source_of(config) and not config.tomography:
        raise UserError(
            "nothing to do: the config has none of noise, events, shots, correlations, tomography"
        )
    return config


def read_config(path: Path) -> tuple[dict[str, Any], Config]:
    """A config file as parsed, and as settings."""
    raw = read_yaml(path)
    if not isinstance(raw, dict):
        raise UserError(f"{path}: should hold keys and values, such as `output: results`")
    try:
        raw = placed(raw, path)
        return raw, to_config(raw)
    except UserError as error:
        raise UserError(f"{path}: {error}") from None


def require_inputs(settings: Config, config: Path) -> None:
    """Refuse a config that names a missing file. `config` is the file that the settings came from."""
    patterns = {
        "noise.waveforms": settings.noise and settings.noise.waveforms,
        "events.waveforms": settings.events and settings.events.waveforms,
        "shots.files": settings.shots and settings.shots.files,
        "shots.geometry": settings.shots and settings.shots.geometry,
        "correlations.files": settings.correlations and settings.correlations.files,
    }
    try:
        fingerprint([settings.stations, *to_plain(settings.report).values()])
        fingerprint(settings.tomography.files if settings.tomography else [])
        for key, given in patterns.items():
            find_files(given or (), key, settings.output)
    except UserError as error:
        if settings.project or config.resolve().parent == Path.cwd() or str(Path.cwd()) not in str(error):
            raise
        raise UserError(f"{error}. Relative paths start at the working folder, not the config's") from None
