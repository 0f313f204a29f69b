"""A crust with known contents, from which the demo's survey is made."""
