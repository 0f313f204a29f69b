"""The figures and the page of report.html."""
