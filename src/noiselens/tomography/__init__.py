"""From first-arrival picks to a velocity model, tomography.nc (Bayrakci et al. 2013)."""
