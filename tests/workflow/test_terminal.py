"""What a user reads while a run goes: through a pipe, and on a pseudo-terminal."""

import fcntl
import os
import pty
import re
import signal
import struct
import subprocess
import sys
import termios
import time
from contextlib import suppress

import pytest
from driving import noiselens, python, run, write_config
from recordings import archive

IMAGE = {
    "velocity": {"layers": [{"top_m": 0, "velocity_m_s": 3000}]},
    "image": {"depths_m": [3000, 8000, 9000], "statics": "none", "correction": "none"},
}
HIDE_CURSOR, SHOW_CURSOR = "\x1b[?25l", "\x1b[?25h"


class Session:
    """`noiselens run` as the foreground job of a pseudo-terminal, or of a pipe."""

    def __init__(self, program, arguments, has_terminal):
        self.near, far = pty.openpty() if has_terminal else os.pipe()
        self.has_terminal = has_terminal
        if has_terminal:
            fcntl.ioctl(far, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))

        def foreground():
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            if has_terminal:
                fcntl.ioctl(1, termios.TIOCSCTTY, 0)

        self.process = subprocess.Popen(
            [program, "-m", "noiselens", "run", *arguments],
            stdin=far if has_terminal else subprocess.DEVNULL,
            stdout=far,
            stderr=far,
            env=os.environ | {"TERM": "xterm"},
            start_new_session=True,
            preexec_fn=foreground,
        )
        os.close(far)
        self.shown = b""

    def read(self, until=None):
        with suppress(OSError):  # a terminal's way to say that it has closed
            while not (until and until in self.shown) and (more := os.read(self.near, 4096)):
                self.shown += more
        return self.shown.decode(errors="replace")

    def press_ctrl_c(self):
        os.write(self.near, b"\x03") if self.has_terminal else os.killpg(self.process.pid, signal.SIGINT)


def screen(shown):
    """The lines that stay, after the codes that erase a line or go up one."""
    lines, row = [""], 0
    for piece in re.split(r"(\x1b\[[\d;?]*[A-Za-z]|\r?\n|\r)", shown):
        if piece.endswith("\n"):
            row += 1
            lines += [""] * (row == len(lines))
        elif piece == "\x1b[1A":
            row -= 1
        elif piece == "\x1b[2K":
            lines[row] = ""
        elif not piece.startswith(("\x1b", "\r")):
            lines[row] += piece
    return "\n".join(lines).strip().split("\n")


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    folder = tmp_path_factory.mktemp("[red]survey")
    config = archive(folder) | IMAGE
    result = noiselens("run", write_config(folder, config), cwd=folder)
    assert result.returncode == 0, result.stdout
    return folder, config, result.stdout


def test_a_pipe_gets_a_plain_line_a_stage_and_then_the_outcome(survey):
    folder, _, shown = survey
    lines = shown.splitlines()
    assert [line.partition("  ")[0] for line in lines if " done in " in line] == [
        "Correlating the noise",
        "Preparing the spectra",
        "Imaging the depths",
        "Listing the findings",
        "Writing the report",
    ]
    assert len(lines) <= 40 and "\x1b" not in shown and "\r" not in shown and "rule " not in shown
    assert "\nVerdict: " in shown and lines[-1] == f"Report: {folder / 'results' / 'report.html'}"
    worst, *lesser = (line for line in lines if "warning: " in line)
    assert "cannot reach" in worst and "1 more like it" in worst and "aliases the band" in lesser[0]
    assert (folder / "results" / "logs" / "snakemake.log").read_text().count("rule redatum:") == 3

    again = noiselens("run", folder / "config.yaml").stdout
    assert again.startswith("Nothing to be done") and "\nVerdict: " in again


def test_a_terminal_gets_bars_that_leave_the_same_lines(survey):
    folder, _, _ = survey
    session = Session(python(), [folder / "config.yaml", "image.nc", "-R", "redatum", "-c1"], True)
    shown = session.read()
    assert session.process.wait() == 0, shown
    assert re.search(r"Imaging the depths .*━.* \d of 7 jobs, about \d+ s left", shown)
    assert shown.rindex(SHOW_CURSOR) > shown.rindex(HIDE_CURSOR)
    first, *rest = screen(shown)
    assert re.fullmatch(r"Imaging the depths +done in \d+ s", first) and "━" not in "".join(rest)
    assert "Verdict" not in shown  # the report is of the earlier image


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--verbose", "image.nc", "-R", "gather_image"], "rule gather_image:"),
        (["-n", "-R", "find"], "rule find:"),
        (["--unlock"], "Unlocked"),
    ],
)
def test_snakemakes_own_words_are_shown_where_they_are_asked_for(survey, arguments, words):
    result = noiselens("run", survey[0] / "config.yaml", *arguments)
    assert result.returncode == 0 and words in result.stdout and " done in " not in result.stdout


def test_a_dry_run_clears_nothing_however_its_flag_is_written(survey):
    (unfinished := survey[0] / "results" / "daily" / "folded-earlier").mkdir()
    assert noiselens("run", survey[0] / "config.yaml", "-np").returncode == 0 and unfinished.exists()


def test_a_failure_shows_its_cause_and_its_log(survey):
    results = survey[0] / "results"
    result = noiselens("run", survey[0] / "config.yaml", "--corse")
    assert result.stdout == "noiselens: error: unrecognized arguments: --corse\n"
    result = noiselens("run", survey[0] / "config.yaml", "nothing.nc")
    assert result.returncode == 1 and "No rule to produce nothing.nc" in result.stdout
    (results / "image.nc").write_text("not NetCDF")
    result = noiselens("run", survey[0] / "config.yaml", "-R", "find")
    cause, log = result.stdout.splitlines()
    assert result.returncode == 1 and cause.startswith("noiselens: error: ") and "image.nc" in cause
    assert log == f"  Its log: {results / 'logs' / 'findings.log'}"


@pytest.mark.parametrize("has_terminal", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_ctrl_c_says_that_the_same_command_carries_on_and_it_does(tmp_path, has_terminal):
    config = archive(tmp_path) | IMAGE
    session = Session(sys.executable, [write_config(tmp_path, config), "image.nc", "-c1"], has_terminal)
    session.read(until=b"Preparing the spectra          done")
    while not (tmp_path / "results" / "logs" / "focused").exists():
        assert session.process.poll() is None, session.read()
        time.sleep(0.01)
    session.press_ctrl_c()
    shown = session.read()
    assert session.process.wait() == 130
    *stages, last = screen(shown)
    assert last.endswith("Stopped. The same command carries on from the jobs that are done.")
    assert all(" done in " in line for line in stages), shown
    assert shown.count(HIDE_CURSOR) == shown.count(SHOW_CURSOR) == has_terminal
    jobs = run(tmp_path, config, "image.nc")
    assert "correlate_day" not in jobs and jobs["gather_image"] == 1
