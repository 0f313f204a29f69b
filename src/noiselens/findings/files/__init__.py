"""findings.csv, horizons.nc, and what they are read from."""
