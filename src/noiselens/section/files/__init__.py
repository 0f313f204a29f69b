"""A line's correlations, section.nc and SEG-Y."""
