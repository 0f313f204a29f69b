"""Check a config against workflow/schemas, and bring its values to one form."""

import difflib
import math
import os
import re
from functools import cache
from typing import Any

import jsonschema
import yaml

from noiselens.errors import UserError
from noiselens.layout import SCHEMAS

MAX_RANGE = 100_000
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
KINDS = {"object": dict, "array": list, "string": str, "boolean": bool, "number": float, "integer": float}


@cache
def load_schema(reference: str = "config.schema.yaml") -> dict[str, Any]:
    """A schema with every `$ref` replaced by what it names."""
    name, _, pointer = reference.partition("#/")
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    node = yaml.load((SCHEMAS / name).read_text(encoding="utf-8"), loader)
    for key in filter(None, pointer.split("/")):
        node = node[key]
    return _inline(node)


def _inline(node: Any) -> Any:
    if isinstance(node, list):
        return [_inline(item) for item in node]
    if not isinstance(node, dict):
        return node
    own = {key: _inline(item) for key, item in node.items() if key != "$ref"}
    return load_schema(node["$ref"]) | own if "$ref" in node else own


def normalise(value: Any, schema: dict[str, Any], key: str = "") -> Any:
    """Validate a value. Numbers in text become numbers, paths absolute, and ranges lists."""
    if "anyOf" in schema:
        value = normalise(value, _branch(value, schema["anyOf"]), key)
        return _expand(value, key) if schema.get("format") == "range" else value
    kind = schema.get("type")
    if kind == "object" and "properties" in schema and isinstance(value, dict | None):
        return _normalise_keys(value or {}, schema, key)
    if kind == "array" and isinstance(value, list | tuple):
        value = [normalise(item, schema.get("items", {}), f"{key}[{n}]") for n, item in enumerate(value)]
        schema = {name: rule for name, rule in schema.items() if name != "items"}
    elif (
        kind == "object" and isinstance(value, dict) and isinstance(schema.get("additionalProperties"), dict)
    ):
        each = schema["additionalProperties"]
        return {str(name): normalise(item, each, f"{key}.{name}") for name, item in value.items()}
    elif kind in ("number", "integer") and isinstance(value, str) and NUMBER.fullmatch(value.strip()):
        value = float(value)
    elif kind == "string" and not isinstance(value, str | list | dict | bool | None):
        value = str(value)
    if "enum" in schema and isinstance(value, str):
        value = next((word for word in schema["enum"] if str(word).lower() == value.lower()), value)
    if isinstance(value, float) and not math.isfinite(value):
        raise UserError(f"{key}: must be a finite number, not {value}")
    error = jsonschema.exceptions.best_match(jsonschema.Draft202012Validator(schema).iter_errors(value))
    if error is not None:
        hint = _hint(value, schema.get("enum", []))
        if kind == "array" and not isinstance(value, list):
            hint = ". Write a list, in square brackets"
        raise UserError(f"{key or 'the config'}: {error.message}{hint}")
    if schema.get("format") == "band" and value[0] >= value[1]:
        raise UserError(f"{key}: the first value must be below the second, not {value}")
    return os.path.abspath(os.path.expanduser(value)) if schema.get("format") == "path" else value


def _normalise_keys(value: dict[Any, Any], schema: dict[str, Any], key: str) -> dict[str, Any]:
    known, prefix = schema["properties"], f"{key}." if key else ""
    for name in value:
        if name not in known:
            hint = _hint(name, known) or f". Known keys here: {', '.join(known)}"
            raise UserError(f"{prefix}{name}: unknown key{hint}")
    # A key left empty takes its default, but an empty section still turns its output on.
    given = {n: item for n, item in value.items() if item is not None or known[n].get("type") == "object"}
    for name in schema.get("required", []):
        if name not in given:
            raise UserError(f"{prefix}{name}: is missing. {known[name].get('description', '')}".strip())
    return {name: normalise(item, known[name], prefix + name) for name, item in given.items()}


def _branch(value: Any, options: list[dict[str, Any]]) -> dict[str, Any]:
    """The alternative that a value was meant as, so that an error can speak of that one alone."""
    words = [option for option in options if "enum" in option]
    for option in words:
        if str(value).lower() in (str(word).lower() for word in option["enum"]):
            return option
    numeric = type(value) in (int, float) or (isinstance(value, str) and NUMBER.fullmatch(value))
    for wanted in (float, str) if numeric else (list if isinstance(value, tuple) else type(value),):
        for option in options:
            if "enum" not in option and KINDS.get(option.get("type", "")) is wanted:
                return option
    return (words or options)[0]


def _hint(word: Any, known: Any) -> str:
    names, given = {str(name).lower(): name for name in known}, str(word).lower()
    close = [2 * given] if 2 * given in names else difflib.get_close_matches(given, names, 1)  # Z for ZZ
    return f". Did you mean {names[close[0]]}?" if close else ""


def _expand(value: Any, key: str) -> list[float]:
    if isinstance(value, dict):
        start, stop, step = value["start"], value["stop"], value["step"]
        if stop < start:
            raise UserError(f"{key}: stop ({stop:g}) is below start ({start:g})")
        count = (stop - start) / step + 1 + 1e-6
        if count > MAX_RANGE:
            raise UserError(f"{key}: would have {count:,.0f} values, past the limit of {MAX_RANGE:,}")
        value = [round(start + n * step, 9 - math.floor(math.log10(step))) for n in range(int(count))]
    return sorted({float(item) + 0.0 for item in value})
