"""Show a run's stages: with live bars on a terminal, and as plain lines anywhere else."""

import os
import re
import sys
from contextlib import suppress
from typing import Any, TextIO

from noiselens.pipeline.stage_progress import RunProgress, StageProgress, duration

TITLE_WIDTH = 30
FIRST_LINE_S = 30.0  # a long stage then says how far it is, each time that its time has doubled
LINE_EVERY_S = 1800.0


def say(stream: TextIO, *lines: str) -> None:
    """A reader that has gone, as `head` does, must not end the run. No file's name may steer the terminal."""
    with suppress(OSError):
        for line in lines:
            print(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", line), file=stream, flush=True)


def done_line(stage: StageProgress) -> str:
    return f"{stage.title:<{TITLE_WIDTH}} done in {duration(stage.elapsed_s)}"


def _state(stage: StageProgress) -> str:
    left_s = stage.left_s()
    time = f"{duration(stage.elapsed_s)} so far" if left_s is None else f"about {duration(left_s)} left"
    return f"{stage.done} of {stage.total} jobs, " * (stage.total > 1) + time


class PlainDisplay:
    def __init__(self, progress: RunProgress) -> None:
        self.progress = progress
        self._due_s = {stage.title: FIRST_LINE_S for stage in progress.stages}

    def write(self, stream: TextIO, *lines: str) -> None:
        say(stream, *lines)

    def refresh(self) -> None:
        for stage in self.progress.stages:
            if stage.running and (elapsed_s := stage.elapsed_s) > self._due_s[stage.title]:
                self._due_s[stage.title] = elapsed_s + min(elapsed_s, LINE_EVERY_S)
                say(sys.stdout, f"{stage.title:<{TITLE_WIDTH}} {_state(stage)}")

    def close(self) -> None:
        pass


class LiveDisplay(PlainDisplay):
    """The stages that are going stand below the lines that are final."""

    def __init__(self, progress: RunProgress) -> None:
        from rich.live import Live

        super().__init__(progress)
        self._live = Live(auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False)
        self._live.start()

    def write(self, stream: TextIO, *lines: str) -> None:
        with suppress(OSError):
            self._live.update("", refresh=True)
        say(stream, *lines)

    def refresh(self) -> None:
        with suppress(OSError):
            self._live.update(self._bars(), refresh=True)

    def close(self) -> None:
        with suppress(OSError):
            self._live.update("")
            self._live.stop()

    def _bars(self) -> Any:
        from rich.progress_bar import ProgressBar
        from rich.table import Column, Table

        table = Table.grid(Column(no_wrap=True), Column(), Column(no_wrap=True), padding=(0, 1))
        for stage in self.progress.stages:
            if stage.began_s and not stage.ended_s:
                bar = ProgressBar(1.0, share := stage.share(), width=12, pulse=not share)
                table.add_row(f"{stage.title:<{TITLE_WIDTH}}", bar, _state(stage))
        return table


def display_for(progress: RunProgress) -> PlainDisplay:
    is_live = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
    return (LiveDisplay if is_live else PlainDisplay)(progress)
