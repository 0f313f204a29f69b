"""Dispersion and its inversion, as functions of arrays."""
