"""The job that writes report.html and summary.txt from whichever results the run has."""

from noiselens.base.jobs import BYTES_A_SECOND, Cost, Job, Run


def _cost(run: Run) -> Cost:
    """It holds the volume, and reads the correlations once."""
    size = run.size()
    seconds = 3 + 4 * bool(size.depths) + size.stack_bytes / size.components / BYTES_A_SECOND
    return Cost.of_work(seconds, 2e8 + 300.0 * size.depths * size.points + 100.0 * size.stations**2)


WRITE_REPORT = Job("report", "report.writing:write_report", _cost, lambda run: run.threads_each(1), version=7)
