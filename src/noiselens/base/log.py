"""Messages to the user: one logger, and one form for warnings and errors."""

import logging
import time
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from typing import TypeVar

Item = TypeVar("Item")
ERROR_MARK = "noiselens: error: "
WARNING_MARK = "noiselens: warning: "
NOTE_MARK = "note: "
MOST_WARNINGS = 6
PROGRESS_EVERY_S = 5.0, 30.0  # at first, and at last

log = logging.getLogger("noiselens")


class _Marked(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        mark = {logging.WARNING: WARNING_MARK, logging.ERROR: ERROR_MARK}.get(record.levelno, "")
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


def record(notes: Sequence[str]) -> None:
    """Keep notes in a job's log, from which the run's last lines raise those that matter."""
    for note in notes:
        log.debug("%s%s", NOTE_MARK, note.replace("\n", " "))


def warn(notes: Sequence[str]) -> None:
    """Record notes, and show the worst of their causes."""
    from noiselens.base.notes import raised  # which loads NumPy, and a job must set its threads first

    record(notes)
    for line in raised(notes, MOST_WARNINGS):
        log.warning(line)


def progress(items: Iterable[Item], total: int, what: str) -> Iterator[Item]:
    """Yield the items, and now and then show the count and the time left."""
    start = shown = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        now = time.monotonic()
        if now - shown >= min(PROGRESS_EVERY_S[0] + (now - start) / 10, PROGRESS_EVERY_S[1]) and done < total:
            shown, left = now, timedelta(seconds=round((now - start) * (total - done) / done))
            log.info("%s: %d of %d, %s left", what, done, total, left)
