"""The jobs that make image.nc."""
