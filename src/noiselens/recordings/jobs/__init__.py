"""The jobs that fetch recordings."""
