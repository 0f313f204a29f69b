"""From recordings or other tools' stacks to correlations.nc."""
