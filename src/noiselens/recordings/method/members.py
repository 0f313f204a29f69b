"""Which stations belong to a named line."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np

from noiselens.errors import UserError

FEWEST_STATIONS = 3


def matching(names: Sequence[str], pattern: str) -> set[int]:
    """Indices of the stations that match, with or without their network, in any letter case."""
    return {
        index
        for index, name in enumerate(names)
        if any(fnmatchcase(form.upper(), pattern.upper()) for form in (name, name.rpartition(".")[2]))
    }


def members(names: Sequence[str], line: str, patterns: Sequence[str]) -> np.ndarray:
    """Indices of a line's stations."""
    found: set[int] = set()
    for pattern in patterns:
        matched = matching(names, pattern)
        # One station of a list may be dead, which has its own note; a pattern that finds none is a mistake.
        if not matched and set(pattern) & set("*?["):
            raise UserError(f"section.lines.{line}: {pattern} matches no station, such as {names[0]}")
        found |= matched
    if len(found) < FEWEST_STATIONS:
        raise UserError(
            f"section.lines.{line}: names {len(found)} of the stations, such as {names[0]}, "
            f"and a line needs {FEWEST_STATIONS}"
        )
    return np.array(sorted(found))
