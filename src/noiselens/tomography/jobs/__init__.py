"""The jobs that make tomography.nc."""
