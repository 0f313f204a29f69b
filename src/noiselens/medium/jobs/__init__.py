"""The jobs that turn velocities into the medium above each depth."""
