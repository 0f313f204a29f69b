"""From image.nc to points and horizons."""
