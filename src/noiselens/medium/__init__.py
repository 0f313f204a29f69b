"""How waves cross the ground: layers, 3-D models, station delays and propagators."""
