"""The keys at the top of a config, to which each stage adds its sections."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from noiselens.base.keys.declare import File, Keys, Words


@dataclass(frozen=True)
class Project(Keys):
    """With this section, relative paths start at the config's folder, which can then be moved or copied."""

    data: Words = ()
    """The folder that a path means by `data/`, or several, of which the first that exists is taken.
    Default: `data` in the project."""
    folder: str = "."
    """Where the paths start, from the config's folder."""


@dataclass(frozen=True, kw_only=True)
class Config(Keys):
    """A stage's section is an attribute by its name, and None where the config lacks it."""

    output: File
    """The folder for the results."""
    stations: File | None = None
    """A station table, StationXML, FDSN text or KML. Optional where the files' headers hold coordinates."""
    project: Project | None = None

    if TYPE_CHECKING:

        def __getattr__(self, section: str) -> Any: ...
