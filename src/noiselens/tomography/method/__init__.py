"""Rays, the inversion and its appraisal, as functions of arrays."""
