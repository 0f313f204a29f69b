"""Sensors with a wrong clock, polarity or heading, found from their correlations with their neighbours."""
