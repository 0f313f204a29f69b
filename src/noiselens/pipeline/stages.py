"""The stages, each a package with a rules file of its name. A stage may import those before it."""

import importlib.util
from typing import Any

from noiselens.base.keys.config import Config

STAGES = (
    "recordings",
    "correlation",
    "tomography",
    "surface_waves",
    "medium",
    "section",
    "imaging",
    "findings",
)


def offered(part: str, name: str) -> dict[str, Any]:
    """By stage, whatever its `settings`, `jobs` or `figures` defines under a name."""
    stages = (stage for stage in STAGES if importlib.util.find_spec(f"noiselens.{stage}.{part}"))
    modules = {stage: importlib.import_module(f"noiselens.{stage}.{part}") for stage in stages}
    return {stage: getattr(module, name) for stage, module in modules.items() if hasattr(module, name)}


def results_of(config: Config) -> dict[str, list[str]]:
    """Every kind of result, with the files of it that this config asks for."""
    return {name: files for own in offered("jobs", "results").values() for name, files in own(config).items()}
