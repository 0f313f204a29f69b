"""The `section` section."""

import re
from dataclasses import dataclass, field

from noiselens.base.plausible import check_speed
from noiselens.errors import UserError
from noiselens.section.method.recipe import Recipe


@dataclass(frozen=True)
class SectionSettings(Recipe):
    component: str | None = None
    lines: dict[str, tuple[str, ...]] = field(default_factory=dict)
    segy: bool = True

    def __post_init__(self) -> None:
        for name in self.lines:
            if not re.fullmatch(r"\w[\w-]*", name):
                raise UserError(f"section.lines: {name!r} names a file, so use only letters, digits, _ and -")
        check_speed("section.mute_velocity_m_s", self.mute_velocity_m_s)
