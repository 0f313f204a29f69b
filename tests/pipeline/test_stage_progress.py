import logging
import re

import pytest

from noiselens.base import log
from noiselens.layout import ROOT
from noiselens.pipeline import display, outcome
from noiselens.pipeline.stage_progress import TITLE_OF, RunProgress


def test_every_rule_has_a_title():
    text = "".join(path.read_text() for path in (ROOT / "workflow" / "rules").glob("*.smk"))
    assert set(TITLE_OF) == set(re.findall(r"use rule job as (\w+) ", text))


def test_a_long_stage_tells_a_pipe_its_time_left_from_its_jobs_own_counts(
    tmp_path, monkeypatch, caplog, capsys
):
    now = [100.0]
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    caplog.set_level(logging.INFO, "noiselens")
    progress = RunProgress({"all": 1, "correlate_day": 2, "stack_days": 1, "total": 4})
    shown = display.PlainDisplay(progress)
    progress.start(1, "correlate_day", None)
    progress.start(2, "correlate_day", tmp_path / "day.log")
    assert progress.finish(1) is None
    for _ in log.progress(range(2), 4, "tiles"):
        now[0] += 300
    (tmp_path / "day.log").write_text("\n".join(caplog.messages) + "\n")
    shown.refresh(), shown.refresh()
    assert progress.stages[0].share() == pytest.approx(0.5)
    assert capsys.readouterr().out == "Correlating the noise          1 of 3 jobs, about 10 min left\n"


def test_a_crash_and_a_killed_job_each_take_two_lines(tmp_path):
    (logs := tmp_path / "logs").mkdir()
    crash = "noiselens: error: a failed; this is a fault in noiselens\nTraceback (most\n  File\nKeyError: 1\n"
    for name, text in (("a", crash), ("b", crash), ("c", "redatum: {}\n")):
        (logs / f"{name}.log").write_text(text)
    crashed, killed = outcome.failures(tmp_path, sorted(logs.iterdir()))
    assert crashed.endswith(f"noiselens: KeyError: 1\n  Its log: {logs / 'a.log'}") and "memory" in killed


def test_a_files_name_cannot_steer_the_terminal(capsys):
    display.say(display.sys.stdout, "é\x1b[2J.mseed")
    assert capsys.readouterr().out == "é?[2J.mseed\n"
