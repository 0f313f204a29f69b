"""Messages to the user: one logger, and one form for warnings and errors."""

import logging
import time
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from typing import TypeVar

Item = TypeVar("Item")
ERROR_MARK = "noiselens: error: "
VERDICT_MARK = "Verdict: "
MOST_WARNINGS = 8
PROGRESS_EVERY_S = 15.0

log = logging.getLogger("noiselens")


class _Marked(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        mark = {logging.WARNING: "noiselens: warning: ", logging.ERROR: ERROR_MARK}.get(record.levelno, "")
        return mark + super().format(record)


def log_to_terminal() -> None:
    """Progress, warnings and errors. A notebook keeps its own handlers, since it never calls this."""
    log.handlers.clear()
    log.setLevel(logging.DEBUG)
    _attach(logging.StreamHandler(), logging.INFO)


def log_to_file(path: str) -> None:
    """A job's log, which also takes the details."""
    _attach(logging.FileHandler(path, "w", "utf-8", errors="backslashreplace"), logging.DEBUG)


def _attach(handler: logging.Handler, level: int) -> None:
    handler.setFormatter(_Marked())
    handler.setLevel(level)
    log.addHandler(handler)


def warn(notes: Sequence[str]) -> None:
    """Show the first few notes."""
    for note in notes[:MOST_WARNINGS]:
        log.warning(note)
    if len(notes) > MOST_WARNINGS:
        log.warning("and %d more, which the report lists", len(notes) - MOST_WARNINGS)


def progress(items: Iterable[Item], total: int, what: str) -> Iterator[Item]:
    """Yield the items, and now and then show the count and the time left."""
    start = shown = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        now = time.monotonic()
        if now - shown >= PROGRESS_EVERY_S and done < total:
            shown, left = now, timedelta(seconds=round((now - start) * (total - done) / done))
            log.info("%s: %d of %d, %s left", what, done, total, left)
