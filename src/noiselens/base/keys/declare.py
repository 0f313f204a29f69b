"""Declare a config key once: its type, bounds, default and description.

A section is a frozen dataclass that inherits `Keys`, with a docstring under each field. Pydantic checks a
user's values against it, and writes the JSON schema from it. This module imports no Pydantic, because every
job loads the settings and only the main process checks them.
"""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

from annotated_types import Ge, Gt, Len, Lt

from noiselens.base.keys.project import absolute

MOST_IN_RANGE = 100_000


class Keys:
    """A config section. Rules that join several keys go in `__post_init__`, and raise `UserError`."""

    __pydantic_config__: ClassVar = {"extra": "forbid", "allow_inf_nan": False, "coerce_numbers_to_str": True}

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        from noiselens.base.keys.read import forgiving

        return forgiving(cls, handler(source))


def to_plain(value: Any) -> Any:
    """Settings as the lists, dicts and text that JSON holds."""
    return json.loads(
        json.dumps(value, default=lambda item: str(item) if isinstance(item, Path) else vars(item))
    )


def part_of(settings: Any, base: type) -> Any:
    """The keys that a section inherits from `base`, so that a job reruns only for those that it uses."""
    return base(**{item.name: getattr(settings, item.name) for item in fields(base)})


@dataclass(frozen=True, eq=False)
class Written:
    """Marks a type that users write in another `form`, which `convert` turns into it."""

    form: Any
    convert: Callable[[Any], Any]

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_after_validator_function(self.convert, handler.generate_schema(self.form))


Positive = Annotated[float, Gt(0)]
NotNegative = Annotated[float, Ge(0)]
Share = Annotated[float, Gt(0), Lt(1)]
Count = Annotated[int, Ge(1)]
Text = Annotated[str, Len(1)]
ComponentName = Literal[
    "EE", "EN", "EZ", "NE", "NN", "NZ", "ZE", "ZN", "ZZ", "RR", "RT", "RZ", "TR", "TT", "TZ", "ZR", "ZT"
]


@dataclass(frozen=True)
class Steps(Keys):
    """Evenly spaced values, with both ends included."""

    start: float
    stop: float
    step: Positive

    def values(self) -> list[float]:
        if self.stop < self.start:
            raise ValueError(f"stop ({self.stop:g}) is below start ({self.start:g})")
        count = (self.stop - self.start) / self.step + 1 + 1e-6
        if count > MOST_IN_RANGE:
            raise ValueError(f"would have {count:,.0f} values, past the limit of {MOST_IN_RANGE:,}")
        digits = 9 - math.floor(math.log10(self.step))
        return [round(self.start + n * self.step, digits) for n in range(int(count))]


def _sorted_values(given: Steps | list[float]) -> tuple[float, ...]:
    return tuple(sorted({value + 0.0 for value in (given.values() if isinstance(given, Steps) else given)}))


def _one_or_more(given: str | list[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)


def distinct(item: Any, least: int = 1) -> Written:
    """A list in which no item stands twice."""

    def check(items: list[Any]) -> tuple[Any, ...]:
        if len(set(items)) < len(items):
            raise ValueError(f"{items} has non-unique elements")
        return tuple(items)

    return Written(Annotated[list[item], Len(least)], check)


def ascending(item: Any) -> Written:
    """A lower and an upper limit."""

    def check(limits: list[float]) -> tuple[float, ...]:
        if limits[0] >= limits[1]:
            raise ValueError(f"the first value must be below the second, not [{limits[0]:g}, {limits[1]:g}]")
        return tuple(limits)

    return Written(Annotated[list[item], Len(2, 2)], check)


_TEXTS = Text | Annotated[list[Text], Len(1)]
Range = Annotated[tuple[float, ...], Written(Steps | Annotated[list[float], Len(1)], _sorted_values)]
Limits = Annotated[tuple[float, float], ascending(Positive)]
Components = Annotated[tuple[str, ...], distinct(ComponentName)]
Words = Annotated[tuple[str, ...], Written(str | Annotated[list[str], Len(1)], _one_or_more)]
# Paths are absolute from here on.
File = Annotated[Path, Written(Text, lambda path: Path(absolute(path)))]
Patterns = Annotated[
    tuple[str, ...], Written(_TEXTS, lambda given: tuple(map(absolute, _one_or_more(given))))
]
