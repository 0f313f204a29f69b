"""From recordings to stacked correlations."""
