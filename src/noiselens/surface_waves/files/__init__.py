"""The pairs that are measured, and the files of curves and profiles."""
