"""The jobs that make correlations.nc."""
