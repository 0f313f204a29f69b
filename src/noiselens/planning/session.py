"""Open and close a run: the config, the output folder's lock, and what a killed run left behind."""

import fcntl
import json
import logging
import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from noiselens.config import Config, to_config
from noiselens.errors import UserError
from noiselens.formats.atomic import PARTIAL, write_text
from noiselens.formats.files import digest
from noiselens.layout import STATE
from noiselens.steps.__main__ import ERROR_MARK

MOST_WARNINGS = 8


@contextmanager
def plain_errors() -> Iterator[None]:
    """End the process with a user's error as one message; Snakemake would add a traceback."""
    try:
        yield
    except (UserError, OSError) as error:
        print(f"{ERROR_MARK}{error}", file=sys.stderr, flush=True)
        os._exit(2)


def open_run(config: Mapping[str, Any], workflow: Any) -> Config:
    """The settings of a run, with its output folder made and, if this process will write there, locked."""
    with plain_errors():
        settings = to_config(config)
        try:
            (settings.output / STATE).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise UserError(f"output: cannot make the folder {settings.output}: {error.strerror}") from None
        if workflow.is_main_process and not {"-n", "--dry-run", "--dryrun"} & set(sys.argv):
            _lock(settings.output)
    log = logging.getLogger("noiselens")  # for the progress of indexing
    log.setLevel(logging.INFO)
    log.addHandler(logging.StreamHandler())
    return settings


def _lock(output: Path) -> None:
    """Hold a lock that the system drops when this process ends, however it ends.

    Whoever gets it knows that Snakemake's own lock and any partial files belong to a dead run.
    """
    handle = os.open(output / STATE / "lock", os.O_RDWR | os.O_CREAT)
    try:
        fcntl.lockf(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        holder = os.read(handle, 200).decode()
        raise UserError(f"{output}: is locked by a run that is still going ({holder})") from None
    except OSError:
        return  # a file system without locks: Snakemake's lock alone guards the folder
    os.ftruncate(handle, 0)
    os.write(handle, f"process {os.getpid()} on {os.uname().nodename}".encode())
    shutil.rmtree(output / ".snakemake" / "locks", ignore_errors=True)
    for leftover in (path for depth in ("", "*/", "*/*/") for path in output.glob(f"{depth}.*{PARTIAL}")):
        if leftover.is_dir():
            shutil.rmtree(leftover, ignore_errors=True)
        else:
            leftover.unlink(missing_ok=True)


def keep_notes(notes: list[str]) -> str:
    """Write planning's notes for the report, to a file whose name changes with them, and show new ones."""
    path = STATE / "plan" / f"notes-{digest(notes)}.json"
    if not path.exists():
        write_text(path, json.dumps(notes))
        more = [f"and {len(notes) - MOST_WARNINGS} more, which the report lists"] * (
            len(notes) > MOST_WARNINGS
        )
        for note in notes[:MOST_WARNINGS] + more:
            print(f"noiselens: warning: {note}", file=sys.stderr)
    return str(path)


def repeat_errors() -> None:
    """Show this run's failed jobs' messages once more, below Snakemake's own lines."""
    lock = STATE / "lock"
    start = lock.stat().st_mtime if lock.exists() else 0
    logs = [path for path in Path("logs").rglob("*.log") if path.stat().st_mtime >= start]
    texts = (path.read_text("utf-8", "replace") for path in logs)
    for message in sorted({text[text.index(ERROR_MARK) :] for text in texts if ERROR_MARK in text})[:5]:
        print(message, end="", file=sys.stderr)
