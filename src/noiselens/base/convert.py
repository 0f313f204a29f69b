"""Between typed settings and the plain values that JSON and Snakemake's params can hold."""

import dataclasses
import types
import typing
from pathlib import Path
from typing import Any


def to_typed(hint: Any, value: Any) -> Any:
    """Build the value that a type hint describes. Where a tuple is wanted, one value stands for a list."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if value is None:
        return None
    if origin in (types.UnionType, typing.Union):
        options = [option for option in arguments if option is not type(None)]
        return to_typed(next((option for option in options if _fits(option, value)), options[0]), value)
    if dataclasses.is_dataclass(hint):
        hints = typing.get_type_hints(hint)
        return typing.cast(type, hint)(**{key: to_typed(hints[key], item) for key, item in value.items()})
    if origin in (tuple, list):
        items = value if isinstance(value, list | tuple) else [value]
        uniform = origin is list or arguments[-1] is Ellipsis
        return origin(to_typed(arguments[0 if uniform else n], item) for n, item in enumerate(items))
    if origin is dict:
        return {key: to_typed(arguments[1], item) for key, item in value.items()}
    return hint(value) if hint in (Path, float, int) else value


def _fits(hint: Any, value: Any) -> bool:
    origin = typing.get_origin(hint)
    if origin is typing.Literal:
        return value in typing.get_args(hint)
    if isinstance(value, dict):
        return dataclasses.is_dataclass(hint) or origin is dict
    if isinstance(value, list | tuple):
        return origin in (tuple, list)
    if isinstance(value, str):
        return hint in (str, Path)
    return hint is type(value) or (hint is float and type(value) is int)
