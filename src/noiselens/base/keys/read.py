"""Check a user's values against declared keys with Pydantic, and word its objections plainly."""

import ast
import difflib
import inspect
import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import MISSING, dataclass, fields, is_dataclass
from functools import cache
from itertools import pairwise
from types import NoneType
from typing import Any, get_args

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails, PydanticCustomError, core_schema

from noiselens.errors import UserError

# By Pydantic's type of error. These say that a value is of the right kind, and out of bounds.
OUT_OF_BOUNDS = {
    "greater_than": "{input} is less than or equal to the minimum of {gt:g}",
    "greater_than_equal": "{input} is less than the minimum of {ge:g}",
    "less_than": "{input} is greater than or equal to the maximum of {lt:g}",
    "less_than_equal": "{input} is greater than the maximum of {le:g}",
    "finite_number": "must be a finite number, not {input}",
    "too_short": "{input} is too short",
    "too_long": "{input} is too long",
    "string_too_short": "should be non-empty",
    "value_error": "{error}",
}
# By the first word of its type, for a value of the wrong kind.
KINDS = {"float": "a number", "int": "a whole number", "bool": "true or false", "string": "text"}
KINDS |= dict.fromkeys(("list", "tuple"), "a list. Write a list, in square brackets")


@dataclass(frozen=True, repr=False)
class _Truth:
    """Stands in for a misplaced true or false, which Pydantic would take for a number."""

    value: bool

    def __repr__(self) -> str:
        return str(self.value).lower()


def read_keys(kind: Any, given: Any, name: str = "") -> Any:
    """The settings of type `kind`, from parsed YAML. `name` is their own key, for the messages."""
    try:
        return adapter(kind).validate_python(given)
    except ValidationError as error:
        problems = error.errors()
    for problem in problems:
        if isinstance(cause := problem.get("ctx", {}).get("error"), UserError):
            raise cause from None
    # A key that may take several forms fails as each. Speak of the form that the value came nearest to.
    first = _place(problems[0], given)
    rivals = [own for own in problems if _place(own, given)[: len(first)] == first]
    problem = max(rivals, key=lambda own: (len(_place(own, given)), own["type"] in OUT_OF_BOUNDS))
    place = name + "".join(f"[{n}]" if isinstance(n, int) else f".{n}" for n in _place(problem, given))
    raise UserError(f"{place.lstrip('.') or 'the config'}: {_message(problem)}")


def descriptions(section: type) -> dict[str, str]:
    """Each key's docstring, with its default added unless that is derived and described there."""
    found = {}
    for base in filter(is_dataclass, section.__mro__):
        with suppress(OSError, TypeError):  # a class that was put together has no source
            for named, text in pairwise(ast.parse(inspect.getsource(base)).body[0].body):  # type: ignore[attr-defined]
                if isinstance(named, ast.AnnAssign) and isinstance(text, ast.Expr):
                    found[ast.unparse(named.target)] = " ".join(ast.literal_eval(text.value).split())
    for item in fields(section):
        if (
            item.name in found
            and item.default not in (MISSING, None, ())
            and "Default" not in found[item.name]
        ):
            found[item.name] += f" Default: `{json.dumps(item.default)}`.".replace('"', "")
    return found


@cache
def adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def forgiving(section: type, schema: Any) -> Any:
    """A section's schema, taking words in any case, and an empty key as absent. An empty section is on."""
    known = {item.name: item for item in fields(section)}

    def tidy(given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        for name in (name for name in given if name not in known):
            hint = _hint(name, known) or f". Known keys here: {', '.join(known)}"
            raise PydanticCustomError("key", "unknown key{hint}", {"key": name, "hint": hint})
        given = {
            name: {} if item is None and _is_section(known[name].type) else item
            for name, item in given.items()
        }
        for name, item in known.items():
            if given.get(name) is None and item.default is item.default_factory is MISSING:
                hint = descriptions(section).get(name, "")
                raise PydanticCustomError("key", "is missing. {hint}", {"key": name, "hint": hint})
        return {
            name: _as_meant(item, set(_parts(known[name].type)))
            for name, item in given.items()
            if item is not None
        }

    return core_schema.no_info_before_validator_function(tidy, schema, ref=schema.pop("ref", None))


def _is_section(hint: Any) -> bool:
    options = [option for option in get_args(hint) or [hint] if option is not NoneType]
    return len(options) == 1 and hasattr(options[0], "__dataclass_fields__")


def _parts(hint: Any) -> Iterator[Any]:
    """The plain types and the words that a key's type is made of."""
    if isinstance(hint, type | str):
        yield hint
    for part in get_args(hint):
        yield from _parts(getattr(part, "form", part))


def _as_meant(value: Any, allowed: set[Any]) -> Any:
    """Mend what YAML makes of a value, given the types and words that its key takes."""
    if isinstance(value, list | tuple):
        return [_as_meant({} if item is None else item, allowed) for item in value]
    if isinstance(value, dict):
        return {str(name): item for name, item in value.items()}
    if isinstance(value, bool) and bool not in allowed:
        return _Truth(value)
    if isinstance(value, str) and int in allowed:
        with suppress(ValueError):
            return float(value)  # YAML leaves 1e3 as text
    return next(
        (word for word in allowed if isinstance(word, str) and word.lower() == str(value).lower()), value
    )


def _place(problem: ErrorDetails, value: Any) -> list[str | int]:
    """The keys and indices that lead to a problem. Pydantic's own path also names the forms that it tried."""
    place = []
    for step in problem["loc"]:
        if step in (
            range(len(value)) if isinstance(value, list) else value if isinstance(value, dict) else ()
        ):
            place.append(step)
            value = value[step]
    return [*place, problem["ctx"]["key"]] if problem["type"] == "key" else place


def _message(problem: ErrorDetails) -> str:
    kind, given, context = problem["type"], problem["input"], problem.get("ctx", {})
    if kind == "key":
        return problem["msg"].strip()
    if kind in OUT_OF_BOUNDS:
        return OUT_OF_BOUNDS[kind].format(input=given, **context)
    if kind == "literal_error":
        words = context["expected"].split("'")[1::2]
        return f"{given!r} is not one of {words}{_hint(given, words)}"
    return f"{given!r} is not {KINDS.get(kind.partition('_')[0], 'a section of keys and values')}"


def _hint(word: Any, known: Iterable[str]) -> str:
    names, given = {name.lower(): name for name in known}, str(word).lower()
    close = [2 * given] if 2 * given in names else difflib.get_close_matches(given, names, 1)  # Z for ZZ
    return f". Did you mean {names[close[0]]}?" if close else ""
