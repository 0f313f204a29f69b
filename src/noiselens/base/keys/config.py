"""The keys at the top of a config, to which each stage adds its sections."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from noiselens.base.keys.declare import File, Keys


@dataclass(frozen=True, kw_only=True)
class Config(Keys):
    """A stage's section is an attribute by its name, and None where the config lacks it."""

    output: File
    """The folder for the results."""
    stations: File | None = None
    """A station table, StationXML, FDSN text or KML. Optional where the files' headers hold coordinates."""

    if TYPE_CHECKING:

        def __getattr__(self, section: str) -> Any: ...
