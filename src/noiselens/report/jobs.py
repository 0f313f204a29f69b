"""The job that writes report.html and summary.txt from whichever results the run has."""

from noiselens.base.jobs import Cost, Job, Run


def _cost(run: Run) -> Cost:
    """It holds the volume, and samples the correlations. Models of velocity get a flat allowance."""
    size = run.size()
    seconds = 1.5 + 3 * bool(size.depths) + 1e-5 * size.stations**2
    unsized = 2e8 * bool(run.config.tomography or run.config.dispersion)
    return Cost.of_work(seconds, unsized + 300.0 * size.depths * size.points + 100.0 * size.stations**2)


WRITE_REPORT = Job("report", "report.writing:write_report", _cost, lambda run: run.threads_each(1), version=7)
