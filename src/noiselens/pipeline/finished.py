"""Tell, without starting Snakemake, that nothing has changed since a run that finished.

The record covers more than any job depends on: the settings, every file that they name, the results, and
noiselens itself. Any difference only means that Snakemake is asked.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import noiselens
from noiselens.base.files.atomic import write_text
from noiselens.base.files.finding import digest, find_files, fingerprint
from noiselens.base.keys.config import Config
from noiselens.base.keys.declare import to_plain
from noiselens.errors import UserError
from noiselens.layout import ROOT, SNAKEFILE, STATE

RECORD = STATE / "finished"


def inputs_state(settings: Config) -> str | None:
    """None if it cannot be told: a file is missing, or a data centre may have more by now."""
    plain = to_plain(settings)
    if any(isinstance(section, dict) and section.get("download") for section in plain.values()):
        return None
    named = _paths({key: value for key, value in plain.items() if key not in ("output", "project")})
    own = [str(SNAKEFILE), *_files(ROOT / "workflow"), *_files(Path(noiselens.__file__).parent)]
    try:
        return digest([plain, fingerprint(own + find_files(named, "", settings.output))])
    except (UserError, OSError):
        return None


def is_finished(output: Path, inputs: str) -> bool:
    with suppress(UserError, OSError):
        return (output / RECORD).read_text() == digest([inputs, fingerprint(_files(output))])
    return False


def record_finished(output: Path, inputs: str) -> None:
    """`inputs` is their state before the run, so that a file which came meanwhile counts as new."""
    with suppress(UserError, OSError):
        write_text(output / RECORD, digest([inputs, fingerprint(_files(output))]))


def _paths(value: Any) -> Iterator[str]:
    """The settings hold every file, folder and pattern as an absolute path."""
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _paths(item)
    elif isinstance(value, str) and os.path.isabs(value):
        yield value


def _files(root: Path) -> list[str]:
    return [path for path in find_files([str(root)], "") if "__pycache__" not in path]
