"""The jobs that make dispersion.nc."""
