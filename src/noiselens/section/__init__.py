"""Reflection sections under a line of stations: common midpoints, stack and migration."""
