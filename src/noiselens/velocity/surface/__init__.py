"""Velocities from surface waves (Hillers and Campillo 2018), and the station delays they imply."""
