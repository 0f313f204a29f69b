"""The config sections `image` and `velocity_scan`."""
