"""From correlations to dispersion curves and shear velocity, dispersion.nc (Hillers & Campillo 2018)."""
