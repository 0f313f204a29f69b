"""The config sections `noise`, `events` and `correlations`."""
