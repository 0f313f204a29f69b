"""Find the files that a config names, and tell when they have changed."""

import glob
import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from noiselens.errors import UserError

CONFIGS = (".yaml", ".yml")
PRODUCTS = (".png", ".pdf", ".html", ".tif", ".vtr", ".ipynb")  # what users draw and export


def find_files(patterns: Iterable[str], key: str, exclude: Path | None = None) -> list[str]:
    """Every file under some folders, globs or names, sorted. A pattern that finds nothing is an error.

    `exclude` is a folder not to walk into, so that results may lie among the data. So may the config,
    which counts only where a pattern finds nothing else.
    """
    found: set[str] = set()
    for pattern in patterns:
        matches = [file for path in _expand(pattern) for file in _walk(path, exclude)]
        if not matches:
            raise UserError(f"{key}: no file matches {pattern}")
        found.update([file for file in matches if not file.endswith(CONFIGS)] or matches)
    return sorted(found)


def watched_files(patterns: Iterable[str], key: str, output: Path) -> list[str]:
    """The files whose change reruns a step: a figure saved among the data does not."""
    return [path for path in find_files(patterns, key, output) if not path.endswith(PRODUCTS)]


def _expand(pattern: str) -> list[str]:
    """Leading parts that exist are taken literally, so a folder's name may hold brackets."""
    root, rest = Path(), list(Path(pattern).parts)
    while rest and os.path.exists(root / rest[0]):
        root /= rest.pop(0)
    if not rest:
        return [str(root)]
    matches = glob.glob(os.path.join(*rest), root_dir=root, recursive=True)
    return [os.path.join(root, match) for match in matches]


def _walk(path: str, exclude: Path | None) -> list[str]:
    if not os.path.isdir(path):
        return [path]
    files, seen = [], {os.path.realpath(exclude)} - {os.path.realpath(path)} if exclude else set()
    for folder, subfolders, names in os.walk(path, followlinks=True):
        real = os.path.realpath(folder)
        subfolders[:] = [] if real in seen else sorted(n for n in subfolders if not n.startswith("."))
        if real not in seen:
            files += [os.path.join(folder, name) for name in names]
        seen.add(real)
    return files


def digest(value: Any) -> str:
    """A short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def fingerprint(paths: Iterable[str | Path | None]) -> str:
    """Changes when a file is added, removed or replaced, even by one with an older date.

    A folder stands for the files in it.
    """
    stamps = []
    for path in (file for given in filter(None, paths) for file in sorted(_walk(str(given), None))):
        try:
            status = os.stat(path)
        except OSError as error:
            raise UserError(f"{path}: cannot be read: {error.strerror}") from None
        stamps.append((str(path), status.st_size, status.st_mtime_ns))
    return digest(stamps)
