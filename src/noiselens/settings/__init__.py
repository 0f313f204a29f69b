"""Typed, frozen settings: one module for each section of the config."""
