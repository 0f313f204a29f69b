"""Sorting, stacking and migration, as functions of arrays."""
