"""Run Snakemake with its own words in a log, and tell the user the stages and the outcome."""

import logging
import os
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from noiselens.base.log import ERROR_MARK, NOTE_MARK, log, log_to_terminal
from noiselens.layout import RUN_LOG
from noiselens.pipeline import outcome
from noiselens.pipeline.display import PlainDisplay, display_for, done_line, say
from noiselens.pipeline.stage_progress import RunProgress

NOTHING = "Nothing to be done: all that was asked for is up to date."
STOPPED = "Stopped. The same command carries on from the jobs that are done."
INTERRUPTED = 130
REFRESH_S = 0.25
LONG_RUN_S = 120.0  # after which the warnings so far are shown, while it is not too late to act on them


class Terminal(logging.Handler):
    """Hears noiselens's log as a handler, and Snakemake's as a filter, which Snakemake leaves in place.

    All that is written to stderr, by jobs too, is held back. It goes to the run's log once jobs are planned.
    A command that plans none, such as `--unlock`, has it shown at the end.
    """

    def __init__(self, output: Path, shows_stages: bool) -> None:
        super().__init__()
        self.output, self.shows_stages = output, shows_stages
        self.stderr = os.fdopen(os.dup(2), "w", errors="backslashreplace")
        self.progress = RunProgress({})
        self.display = PlainDisplay(self.progress)
        self.notes: list[str] = []
        self.errors: list[str] = []
        self.failed: dict[int, Path] = {}
        self.is_running = self.is_stopped = False
        self._ended = threading.Event()
        self._showing = threading.RLock()

    def run(self, snakemake: Callable[[], bool]) -> int:
        """Returns the exit status."""
        source = logging.getLogger("snakemake.logging")
        with tempfile.TemporaryFile() as self._held:
            os.dup2(self._held.fileno(), 2)
            log.handlers[:] = [self]
            source.addFilter(self.hear)
            if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
                signal.signal(signal.SIGINT, self._interrupt)
            threading.Thread(target=self._tick, daemon=True).start()
            succeeded = False
            try:
                with suppress(KeyboardInterrupt):
                    succeeded = snakemake()
            finally:
                self._close_display()
                source.removeFilter(self.hear)
                sys.stderr.flush()
                os.dup2(self.stderr.fileno(), 2)
                log_to_terminal()
            if not self.is_running and not self.is_stopped:
                self._held.seek(0)
                shutil.copyfileobj(self._held, sys.stderr.buffer)
                return int(not succeeded)
        return self._end(succeeded)

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.levelno >= logging.ERROR:  # the process ends at once
            self._close_display()
            say(self.stderr, ERROR_MARK + message)
        elif message.startswith(NOTE_MARK):
            self.notes.append(message.removeprefix(NOTE_MARK))
        elif record.levelno == logging.INFO:
            self._write(message, stream=self.stderr)

    def hear(self, record: logging.LogRecord) -> bool:
        event, fields = str(getattr(record, "event", "")), record.__dict__
        if event == "workflow_started":
            self._open_log()
        elif event == "run_info" and "stats" in fields:
            with self._showing:
                self.progress = RunProgress(fields["stats"])
                if self.shows_stages:
                    self.display = display_for(self.progress)
        elif event == "job_info":
            self.failed.pop(fields["jobid"], None)
            self.progress.start(fields["jobid"], fields["rule_name"], self._log_of(fields))
        elif event == "job_finished":
            if (stage := self.progress.finish(fields["job_id"])) and self.shows_stages:
                self._write(done_line(stage))
        elif event == "job_error":
            self.failed[fields["jobid"]] = self._log_of(fields) or self.output / RUN_LOG
        elif record.levelno >= logging.ERROR:
            self.errors.append(str(record.msg).strip())
        elif str(record.msg).startswith("Will exit after finishing"):  # its answer to SIGTERM
            self.is_stopped = True
        return True

    def _log_of(self, fields: dict[str, Any]) -> Path | None:
        return next((self.output / name for name in fields.get("log") or ()), None)

    def _open_log(self) -> None:
        """The folder is locked by now, so this is no other run's log."""
        with suppress(OSError):
            (self.output / RUN_LOG).parent.mkdir(exist_ok=True)
            with (self.output / RUN_LOG).open("wb") as file:
                self._held.seek(0)
                shutil.copyfileobj(self._held, file)
                file.flush()
                os.dup2(file.fileno(), 2)
        self.is_running = True

    def _interrupt(self, *_: object) -> NoReturn:
        self.is_stopped = True
        raise KeyboardInterrupt

    def _write(self, *lines: str, stream: Any = None) -> None:
        with self._showing:
            self.display.write(stream or sys.stdout, *lines)

    def _tick(self) -> None:
        warn_at_s = time.monotonic() + LONG_RUN_S
        while not self._ended.wait(REFRESH_S):
            if self.is_running and time.monotonic() > warn_at_s:
                warn_at_s = float("inf")
                with suppress(OSError):  # a log may go as its job starts again
                    self._write(*outcome.warnings(self.output, self.notes), stream=self.stderr)
            with self._showing:
                self.display.refresh()

    def _close_display(self) -> None:
        self._ended.set()
        with self._showing:
            self.display.close()
            self.display = PlainDisplay(RunProgress({}))

    def _end(self, succeeded: bool) -> int:
        if succeeded:
            say(sys.stdout, *[NOTHING] * (not self.progress.stages), *outcome.findings(self.output))
            say(sys.stderr, *outcome.warnings(self.output, self.notes))
            say(sys.stdout, *outcome.places(self.output))
            return 0
        if self.is_stopped:
            say(sys.stderr, STOPPED)
            return INTERRUPTED
        first = "\n".join((self.errors or ["Snakemake failed"])[0].split("\n")[: outcome.MOST_LINES])
        own = f"{ERROR_MARK}{first}\n  Snakemake's log: {self.output / RUN_LOG}"
        say(sys.stderr, *(outcome.failures(self.output, self.failed.values()) or [own]))
        return 1
