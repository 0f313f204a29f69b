"""The report on the correlations and the earthquakes."""
