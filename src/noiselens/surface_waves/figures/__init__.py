"""The report on the curves and the shear velocity."""
