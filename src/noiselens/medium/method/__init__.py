"""Propagation and the estimation of delays, as functions of arrays."""
