"""Passive seismic matrix imaging. The public Python API is `noiselens.api`."""

__version__ = "0.1.0"
