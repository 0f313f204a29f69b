"""Correlating and stacking, as functions of arrays."""
