"""Velocity models, and the methods that measure them."""
