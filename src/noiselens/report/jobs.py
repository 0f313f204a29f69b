"""The job that writes report.html and summary.txt from whichever results the run has."""

from noiselens.base.jobs import Cost, Job

WRITE_REPORT = Job("report", "report.writing:write_report", lambda run: Cost(2000, 10), version=7)
