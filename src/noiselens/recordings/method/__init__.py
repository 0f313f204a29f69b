"""Sound samples, oriented channels and spans of time, as functions of arrays."""
