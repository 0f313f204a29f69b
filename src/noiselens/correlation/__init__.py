"""From noise, earthquakes or other tools' stacks to correlations.nc."""
