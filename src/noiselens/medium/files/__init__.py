"""Velocity models, tables of delays, and the media that the imaging reads."""
