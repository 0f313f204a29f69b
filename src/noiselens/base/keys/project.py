"""Where a config's relative paths start: at the working directory, or in a project that can be moved."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from noiselens.errors import UserError

DATA = "data"
_starts: ContextVar[tuple[str, str | None]] = ContextVar("starts", default=("", None))


def absolute(path: str) -> str:
    (folder, data), path = _starts.get(), os.path.expanduser(path)
    first, _, rest = path.partition("/")
    return os.path.abspath(os.path.join(data, rest) if data and first == DATA else os.path.join(folder, path))


@contextmanager
def within(folder: str, data: Sequence[str]) -> Iterator[None]:
    """Meanwhile paths start at `folder`, and those under `data/` at the first of `data` that exists."""
    places = [os.path.abspath(os.path.join(folder, os.path.expanduser(place))) for place in data]
    found = next(filter(os.path.isdir, places), None)
    if places and not found:
        raise UserError(f"project.data: no folder is at {' or '.join(dict.fromkeys(places))}")
    token = _starts.set((folder, found))
    try:
        yield
    finally:
        _starts.reset(token)
