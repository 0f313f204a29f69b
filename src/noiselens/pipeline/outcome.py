"""How a run ends for its user: what it found, what to mind, and where to look. Read from the jobs' logs."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from noiselens.base.log import ERROR_MARK, MOST_WARNINGS, NOTE_MARK, WARNING_MARK
from noiselens.layout import RUN_LOG, STATE, SUMMARY

MOST_FAILURES = 3
MOST_LINES = 8  # of one failure


def _logs(output: Path) -> Iterator[tuple[Path, str]]:
    """Those of the jobs that ran since the folder was last locked."""
    lock = output / STATE / "lock"
    start = lock.stat().st_mtime if lock.exists() else 0
    for path in sorted((output / "logs").rglob("*.log")):
        if path != output / RUN_LOG and path.stat().st_mtime >= start:
            yield path, path.read_text("utf-8", "replace")


def warnings(output: Path, planned: Iterable[str] = ()) -> list[str]:
    from noiselens.base.notes import raised

    lines = (line for _, text in _logs(output) for line in text.split("\n"))
    notes = [*planned, *(line.removeprefix(NOTE_MARK) for line in lines if line.startswith(NOTE_MARK))]
    return [WARNING_MARK + line for line in raised(notes, MOST_WARNINGS)]


def findings(output: Path, is_current: bool = False) -> list[str]:
    """The report's first words, if it is known to be current, or this run wrote it."""
    is_current = is_current or any(path == output / "logs" / "report.log" for path, _ in _logs(output))
    path = output / SUMMARY
    return path.read_text("utf-8", "replace").splitlines() if is_current and path.exists() else []


def places(output: Path) -> list[str]:
    page = output / "report.html"
    return [f"Results: {output}", *[f"Report: {page}"] * page.exists()]


def failures(output: Path, failed: Iterable[Path] = ()) -> list[str]:
    """Each cause once, with a log that has it. `failed` are logs of jobs that are known to have failed."""
    texts, causes = dict(_logs(output)), dict[str, Path]()
    for path, text in texts.items():
        if ERROR_MARK in text:
            causes.setdefault(_cause(text[text.index(ERROR_MARK) :]), path)
    for path in failed:
        if ERROR_MARK not in texts.get(path, ""):
            message = "a job ended without a message, as one does that is killed. Did memory run out?"
            causes.setdefault(ERROR_MARK + message, output / RUN_LOG)
    return [f"{cause}\n  Its log: {path}" for cause, path in causes.items()][:MOST_FAILURES]


def _cause(message: str) -> str:
    """Of a traceback, the last line is enough."""
    first, *rest = message.strip().split("\n")
    if rest and rest[0].startswith("Traceback"):
        return f"{first}: {rest[-1]}"
    return "\n".join([first, *rest][:MOST_LINES])
